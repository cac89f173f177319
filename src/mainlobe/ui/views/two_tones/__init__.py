"""The opening view: two tones, their lobes, and an estimator's results for them."""
