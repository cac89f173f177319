"""Compiles ui/ and web/ into a static site, and serves it."""
