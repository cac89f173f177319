"""The Recording view: the same estimators on a real sound."""
