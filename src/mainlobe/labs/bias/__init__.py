"""The bias of each estimator, and how much zero padding reduces it."""
