"""How far an estimator is off, and how much padding cures that."""
