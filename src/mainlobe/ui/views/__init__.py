"""One package for each view, imported when it is first opened. No view imports another."""
