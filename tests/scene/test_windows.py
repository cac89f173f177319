"""A window's parameter, as people type it."""

import pytest

from mainlobe import InputError
from mainlobe.scene.windows import parse_window


@pytest.mark.parametrize(
    ("text", "value"), [("chebyshev:60 dB", 60), ("taylor:60 dB", 60), ("dpss:3 bins", 3)]
)
def test_a_parameter_may_have_its_unit(text, value):
    assert parse_window(text, 64).parameter == value


@pytest.mark.parametrize("text", ["kaiser:8 dB", "taylor:60 Hz", "dpss:3 dB"])
def test_another_unit_is_refused(text):
    with pytest.raises(InputError, match="wrong unit"):
        parse_window(text, 64)
