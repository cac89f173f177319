"""Settings shared by all tests."""

import os

from hypothesis import settings

# The matrices are tiny, and the test workers already fill the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# The same examples on every run and no time limit: a failure always means a bug.
settings.register_profile(
    "mainlobe", derandomize=True, deadline=None, database=None, max_examples=50
)
settings.load_profile("mainlobe")
