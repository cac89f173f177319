import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mainlobe.dsp.units import cents, wrap


def test_cents():
    assert cents(-880, -440) == pytest.approx(1200)
    assert cents(1, 2.0**-1074) == pytest.approx(1200 * 1074)  # their ratio would overflow
    assert cents(1, 0) is cents(-1, 1) is None


@settings(derandomize=True, deadline=None)
@given(st.floats(-1e6, 1e6) | st.integers(-9, 9).map(lambda halves: 180.0 * halves))
def test_wrap_names_the_same_angle_within_the_half_open_range(angle_deg):
    wrapped = float(wrap(angle_deg, 360))
    assert -180 <= wrapped < 180
    turns = (angle_deg - wrapped) / 360
    assert turns == pytest.approx(round(turns), abs=1e-9)
