"""The Noise view: least squares, the bound, and counting tones."""
