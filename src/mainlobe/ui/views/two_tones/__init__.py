"""The opening view: two tones, their lobes, and what an estimator makes of them."""
