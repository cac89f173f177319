"""Fitting tones to unwindowed samples: projection, least squares, subspace starts, counting."""
