"""The scene: the one validated value that every result is a function of, and its text form."""
