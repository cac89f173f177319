"""The parts that views are made of: markup, fields, cards and plots. It imports no view."""
