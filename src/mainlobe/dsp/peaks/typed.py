"""The offset of a peak by a formula that the user types, and the built-in estimators' formulas.

The formula may use the levels alpha, beta and gamma in dB, or the complex samples left, middle and
right, whose phases are those at the middle of the frame.
"""

from functools import lru_cache

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats
from mainlobe.dsp.formula import parse_formula
from mainlobe.dsp.peaks.calibration import LoneTones, best_power, jacobsen_gain
from mainlobe.dsp.peaks.parabola import NEGLIGIBLE
from mainlobe.dsp.windows.shapes import FORMULA, Window
from mainlobe.errors import SettingError

VARIABLES = ("alpha", "beta", "gamma", "left", "middle", "right")
# Not 0: there a good formula may be 0/0, and the offset 0 that it then gets is right.
_TRIED_OFFSETS = np.linspace(-0.49, 0.49, 20)
_PARABOLA = "({0} - {2}) / (2*({0} - 2*{1} + {2}))"


def typed_offset(formula: str, values: Complexes) -> Floats:
    """Return the offsets for three rows of samples, between the two neighbours.

    Where the formula gives no number, the offset is 0, as it is where a parabola has no top.

    >>> typed_offset("abs(right/middle)", np.array([[0.1], [2], [0.5]]))
    array([0.25])
    """
    offset = _raw_offset(formula, values)
    return np.clip(np.where(np.isfinite(offset), offset, 0), -1, 1)


@lru_cache(maxsize=16)
def check_offset_formula(formula: str) -> None:
    """Raise a SettingError unless the formula gives one real offset at any level and phase.

    Without that, no curve of the bias would hold for the tones on show.
    """
    values = LoneTones(Window("hann", 64), 0.7, _TRIED_OFFSETS).values * np.exp(0.4j)
    offset = typed_offset(formula, values)
    for gain, change, remedy in (
        (0.13, "level", "use differences of levels, or ratios of samples"),
        (1700, "level", "use differences of levels, or ratios of samples"),
        (np.exp(2j), "phase", "use ratios of samples, or abs(…)"),
    ):
        if np.abs(typed_offset(formula, gain * values) - offset).max() > 1e-6:
            raise SettingError(
                "estimator",
                f"the offset changes with the tone's {change}, though its frequency does not; "
                f"{remedy}.",
            )


def check_offsets_exist(formula: str, window: Window, step_bins: float) -> None:
    """Raise a SettingError unless the formula gives a number for a lone tone with this analysis."""
    offset = _lone_offsets(formula, window, step_bins)
    if (bad := _TRIED_OFFSETS[~np.isfinite(offset)]).size:
        raise SettingError(
            "estimator",
            f"the offset is not a number for a tone {bad[-1]:.2f} FFT samples from the highest "
            f"one, at padding {1 / step_bins:.3g}; look for a division by zero, or the root or "
            "logarithm of a negative number.",
        )


def points_away(formula: str, window: Window, step_bins: float) -> bool:
    """Tell whether the offset has the wrong sign for a lone tone, wherever that lies."""
    return bool((_lone_offsets(formula, window, step_bins) * _TRIED_OFFSETS < 0).all())


def largest_offset(formula: str, window: Window, step_bins: float) -> float:
    """Return the largest size of the offset for a lone tone, before it is limited to 1."""
    return float(np.abs(_lone_offsets(formula, window, step_bins)).max())


def estimator_formula(name: str, window: Window, step_bins: float) -> str:
    """Return the formula of an estimator's offset, or the QIFFT's if it has none."""
    if name.startswith(f"{FORMULA}:"):
        return name.partition(":")[2]
    if name == "bin":
        return "0"
    if name == "jacobsen":
        gain = jacobsen_gain(window, step_bins)
        return f"{gain:.9g} * real((right - left) / (left + 2*middle + right))"
    if name == "qifft-linear":
        return _PARABOLA.format(*(f"abs({one})" for one in VARIABLES[3:]))
    if name == "qifft-power" and (power := best_power(window, step_bins)):
        return _PARABOLA.format(*(f"abs({one})^{power:.6g}" for one in VARIABLES[3:]))
    return _PARABOLA.format(*VARIABLES[:3])


@lru_cache(maxsize=64)
def _lone_offsets(formula: str, window: Window, step_bins: float) -> Floats:
    return _raw_offset(formula, LoneTones(window, step_bins, _TRIED_OFFSETS).values)


def _raw_offset(formula: str, values: Complexes) -> Floats:
    magnitudes = np.abs(values)
    with np.errstate(divide="ignore"):  # only silence has no level
        levels_db = 20 * np.log10(np.maximum(magnitudes, NEGLIGIBLE * magnitudes[1]))
    named = dict(zip(VARIABLES, [*levels_db, *values], strict=True))
    offset = parse_formula(formula, VARIABLES, "estimator")(named)
    if np.iscomplexobj(offset):
        raise SettingError(
            "estimator", "the offset is complex; put real(…) around the formula, or use abs(…)."
        )
    return np.broadcast_to(offset, values.shape[1:])
