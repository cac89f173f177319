"""Measure the sinusoids in a spectrum, and compare them with the true tones."""
