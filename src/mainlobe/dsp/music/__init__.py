"""Real sounds: onsets, tracks, groups, partials, stiffness, notes and synthesis."""
