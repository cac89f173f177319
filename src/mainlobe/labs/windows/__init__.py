"""The comparison of windows, and the planner."""
