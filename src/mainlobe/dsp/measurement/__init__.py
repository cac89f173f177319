"""A model of unknown data: find its peaks, fit tones to each, and test what is left."""
