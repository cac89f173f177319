"""Generate noise, estimate its floor, whiten it, and compute the limits it sets on accuracy."""
