"""How far off an estimate is, and whether that matters: bias, sweeps, hearing."""
