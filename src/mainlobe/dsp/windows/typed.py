"""A window that the user types as a formula, and the formulas of the built-in windows.

The formula may use x, from -1 to 1 across the frame, the index n, from 0, and the length M.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.formula import parse_formula
from mainlobe.dsp.windows.shapes import (
    FORMULA,
    WINDOWS,
    CosineSum,
    Window,
    WindowKind,
    is_symmetric,
    positions,
)
from mainlobe.errors import SettingError

VARIABLES = ("x", "n", "M")
_SHORT_LENGTHS = range(4, 33)  # so few samples can miss a narrow window altogether
_MOST_ENBW_BINS = 16  # the widest main lobe that the search in `lobes.py` is sure to cover
_LIMIT = 1e100  # the squares of heights within this ratio of 1 neither overflow nor vanish
_SHOWN_CHARACTERS = 72

_FORMULAS = {
    "bartlett": "1 - abs(x)",
    "general-hamming": "{0} + (1 - {0})*cos(pi*x)",
    "tukey": "0.5 + 0.5*cos(pi*(abs(x) - 1 + {0} + abs(abs(x) - 1 + {0})) / (2*{0}))",
    "kaiser": "i0({0}*sqrt(1 - x^2)) / i0({0})",
    "gaussian": "exp(-0.5*(x/{0})^2)",
    "hann-poisson": "(0.5 + 0.5*cos(pi*x)) * exp(-{0}*abs(x))",
}


class TypedWindow(Window):
    """A window whose heights come from a formula.

    >>> TypedWindow("formula", 4, formula="1 - abs(x)").samples
    array([0.25, 0.75, 0.75, 0.25])
    """

    @property
    def kind(self) -> WindowKind:
        formula = parse_formula(self.formula, VARIABLES, "window")

        def shape(x: Floats, _: float) -> Floats:
            values = {"x": x, "n": np.arange(float(len(x))), "M": float(self.length)}
            return np.broadcast_to(formula(values), x.shape)

        label = f"Your window {self.number}" if self.number else "Your window"
        return WindowKind(label, shape, on_samples=bool(formula.names & {"n", "M"}))

    @property
    def description(self) -> str:
        is_cut = len(self.formula) > _SHOWN_CHARACTERS
        return f"“{self.formula[:_SHOWN_CHARACTERS]}{'…' if is_cut else ''}”"

    @property
    def least_length(self) -> int:
        return _least_length(replace(self, length=0))

    @property
    def delay(self) -> float:
        return _heights_and_delay(self)[1]

    @property
    def samples(self) -> Floats:
        return _heights_and_delay(self)[0]

    def check(self) -> None:
        """Raise a SettingError unless the formula makes a usable window, here and at any length.

        The figures of merit, the rules and the planner all try other lengths.
        """
        _check_shape(self.formula)
        if self.length < self.least_length:
            raise SettingError(
                "window",
                f"the formula makes no usable window of {self.length} samples; "
                f"use a length of at least {self.least_length}.",
            )
        _heights_and_delay(self)


def is_upside_down(window: Window) -> bool:
    """Tell whether the ends are higher than the middle, as when n is taken to count from there."""
    heights = window.samples
    return bool(heights[-1] > heights[len(heights) // 2] + 1e-6 * heights.max())


def window_formula(window: Window) -> str:
    """Return a window's formula, or Hann's if it has none.

    >>> window_formula(Window("blackman", 64))
    '0.42 + 0.5*cos(pi*x) + 0.08*cos(2*pi*x)'
    """
    if window.formula:
        return window.formula
    if window.name == "tukey" and window.value < 1e-9:  # its formula would divide by zero
        return "1"
    if window.name in _FORMULAS:
        return _FORMULAS[window.name].format(f"{window.value:.12g}")
    shape = WINDOWS["hann"].shape if window.kind.on_samples else window.kind.shape
    assert isinstance(shape, CosineSum)
    cosines = ["", "*cos(pi*x)", *(f"*cos({k}*pi*x)" for k in range(2, len(shape.weights)))]
    return " + ".join(f"{weight:.12g}{cosines[k]}" for k, weight in enumerate(shape.weights))


@lru_cache(maxsize=16)
def _heights_and_delay(window: TypedWindow) -> tuple[Floats, float]:
    x = positions(window.length, window.sampling)
    heights = window.kind.shape(x, 0)
    if np.iscomplexobj(heights):
        raise SettingError(
            "window", "the heights are complex; put real(…) or abs(…) around the formula."
        )
    if (bad := np.flatnonzero(~(np.abs(heights) < _LIMIT))).size:
        where = x[bad[np.abs(x[bad]).argmin()]]
        if where == 0 and "sin" in window.formula:
            raise SettingError(
                "window",
                "the height at x = 0 is not a number; for sin(pi*x)/(pi*x), write sinc(x).",
            )
        raise SettingError(
            "window",
            f"the height at x = {where:.3g} is not a finite number; look for a division by zero, "
            "a huge power, or the root or logarithm of a negative number.",
        )
    is_centred = is_symmetric(heights)
    if not (is_centred or is_symmetric(heights[1:])):  # a periodic window has one odd sample
        remedy = "give x and -x the same height, as cos(pi*x) and abs(x) do"
        if window.kind.on_samples:
            remedy = "give n and M - 1 - n the same height, for every length M"
        raise SettingError("window", f"the window is lopsided; {remedy}.")
    if not heights.sum() > max(1e-6 * np.abs(heights).sum(), 1 / _LIMIT):
        raise SettingError(
            "window", "the heights add up to zero or less; make most of the window positive."
        )
    heights = heights.copy()
    heights.flags.writeable = False
    return heights, 0.0 if is_centred else 0.5


@lru_cache(maxsize=16)
def _least_length(window: TypedWindow) -> int:
    for length in reversed(_SHORT_LENGTHS):
        try:
            _heights_and_delay.__wrapped__(replace(window, length=length))
        except SettingError:
            return length + 1
    return 1


@lru_cache(maxsize=16)
def _check_shape(formula: str) -> None:
    """Check what does not depend on the length. The longer window has samples at x = 0 and ±1."""
    widths_bins = []
    for length, sampling in ((512, "midpoint"), (4097, "symmetric")):
        weights = TypedWindow(FORMULA, length, None, sampling, formula=formula).weights
        widths_bins.append(length * float(np.sum(weights**2)))
        if (top := np.abs(np.fft.rfft(weights, 8 * length)).argmax() / 8) >= 1:
            raise SettingError(
                "window",
                f"the window's transform is highest {top:.3g} bins from its centre, so a tone "
                "would show in the wrong place; make more of the window positive.",
            )
    if abs(widths_bins[1] / widths_bins[0] - 1) > 0.05:
        raise SettingError(
            "window",
            "the window's shape changes with its length; make its width a share of the frame, "
            "with x or n/M.",
        )
    if widths_bins[0] > _MOST_ENBW_BINS:
        raise SettingError(
            "window",
            f"the window's noise bandwidth is {widths_bins[0]:.3g} bins, and the limit is "
            f"{_MOST_ENBW_BINS}; make the window wider, or more of it positive.",
        )
