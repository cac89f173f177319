"""A scene in noise: least squares step by step, Monte Carlo trials, and counting tones."""
