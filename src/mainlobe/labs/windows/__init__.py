"""Windows side by side, and the planner."""
