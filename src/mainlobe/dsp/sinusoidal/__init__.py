"""The sinusoidal model: from frames to tracks of sinusoids, and from tracks back to sound."""
