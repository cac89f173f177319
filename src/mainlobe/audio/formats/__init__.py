"""What each kind of file says about itself. The page has no library that could tell."""
