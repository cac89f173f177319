"""The Windows view: windows side by side, and the planner."""
