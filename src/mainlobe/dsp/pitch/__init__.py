"""One note: its partials, its fundamental f0, its vibrato and the stiffness of its string."""
