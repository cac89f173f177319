"""The Bias view: how far a peak estimate is off, and how to reduce that error."""
