"""Settings shared by all tests."""

from hypothesis import settings

# The same examples on every run and no time limit: a failure always means a bug.
settings.register_profile(
    "mainlobe", derandomize=True, deadline=None, database=None, max_examples=50
)
settings.load_profile("mainlobe")
