"""Settings shared by all tests."""

import os

import pytest
from hypothesis import settings

# The matrices are tiny, and the test workers already fill the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# The same examples on every run and no time limit: a failure always means a bug.
settings.register_profile(
    "mainlobe", derandomize=True, deadline=None, database=None, max_examples=50
)
settings.load_profile("mainlobe")


@pytest.fixture(autouse=True)
def no_part_of_the_page_fails(caplog):
    """The page only logs a card that fails. A test that expects one must clear `caplog`."""
    yield
    failures = [one for one in caplog.get_records("call") if one.name == "mainlobe"]
    assert not failures, failures[0].exc_text
