"""The scene, a validated value from which every result is computed, and its text form."""
