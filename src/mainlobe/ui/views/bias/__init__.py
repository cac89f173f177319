"""The Bias view: how far a peak estimate is off, and what cures that."""
