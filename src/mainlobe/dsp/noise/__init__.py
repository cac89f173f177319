"""Noise: making it, finding its floor, whitening it, and the bounds that it sets."""
