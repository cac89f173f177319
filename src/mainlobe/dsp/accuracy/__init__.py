"""How large the error of an estimate is, and whether a listener could notice it."""
