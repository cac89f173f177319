"""From a spectrum to measured sinusoids: maxima, side lobes, estimators, pairing with the truth."""
