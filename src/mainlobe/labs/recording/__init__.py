"""One's own samples: their peaks, their pitch, and their sinusoidal model."""
