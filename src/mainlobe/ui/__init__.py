"""The Panel app. A view describes cards and plots; it holds no mathematics and no state."""
