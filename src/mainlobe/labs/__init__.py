"""One pure function for each view: a scene goes in, and all that the view shows comes out."""
