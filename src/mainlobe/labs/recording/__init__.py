"""The analysis of a recording or a user's samples: peaks, pitch and the sinusoidal model."""
