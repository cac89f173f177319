"""Ways to refine a local maximum of the FFT. None of them sees the true tones."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats
from mainlobe.dsp.peaks.calibration import best_power, bias_curve, jacobsen_gain, jacobsen_ratio
from mainlobe.dsp.peaks.maxima import Summits
from mainlobe.dsp.peaks.parabola import fit_peak, parabola_at
from mainlobe.dsp.roots import find_root
from mainlobe.dsp.units import wrap
from mainlobe.dsp.windows.shapes import Window, window_transform

PhaseRule = Callable[[Complexes, Floats], Floats]  # (three samples, offset) -> radians


class Refined(NamedTuple):
    """Where a peak lies, in FFT samples from its maximum, and its two-sided complex height."""

    offset: Floats
    value: Complexes


def _linear_phase(values: Complexes, offset: Floats) -> Floats:
    left, center, right = values
    step = np.angle(np.where(offset < 0, left, right) * np.exp(-1j * np.angle(center)))
    return np.asarray(np.angle(center) + np.abs(offset) * step)


def _quadratic_phase(values: Complexes, offset: Floats) -> Floats:
    phases = np.angle(values)
    # Unwrapped by half turns: the far neighbour may lie past a zero, where the sign changes.
    return np.asarray(phases[1] + parabola_at(offset, *wrap(phases - phases[1], np.pi)))


def _real_imaginary_phase(values: Complexes, offset: Floats) -> Floats:
    return np.asarray(np.angle(parabola_at(offset, *values)))


PHASE_INTERPOLATIONS: dict[str, PhaseRule] = {
    "linear": _linear_phase,
    "quadratic": _quadratic_phase,
    "real-imaginary": _real_imaginary_phase,
}


def _nearest_sample(summits: Summits) -> Refined:
    return Refined(np.zeros(summits.values.shape[1]), summits.values[1])


def _with_exact_height(summits: Summits, offset: Floats) -> Refined:
    """Given the offset, the highest sample is the tone times a known point of the transform."""
    seen = window_transform(summits.window)(-np.clip(offset, -0.5, 0.5) * summits.step_bins)
    return Refined(offset, summits.values[1] / seen)


def _corrected(summits: Summits) -> Refined:
    curve = bias_curve(summits.window, summits.step_bins)
    if curve is None:
        return _with_exact_height(summits, fit_peak(summits.magnitudes).offset)
    power, reported, true = curve
    offset = fit_peak(summits.magnitudes, power=power).offset
    return _with_exact_height(summits, np.sign(offset) * np.interp(np.abs(offset), reported, true))


def _jacobsen(summits: Summits) -> Refined:
    offset = jacobsen_gain(summits.window, summits.step_bins) * jacobsen_ratio(summits.values)
    return _with_exact_height(summits, np.clip(offset, -1, 1))


def _dtft_peak(summits: Summits) -> Refined:
    def rise(offset: Floats) -> Floats:
        value, slope = summits.transform(offset)
        return np.asarray((np.exp(-1j * np.angle(value)) * slope).real)  # of the magnitude

    grid = np.linspace(-1, 1, 9)
    start = grid[np.abs(summits.transform(grid[:, None])[0]).argmax(axis=0)]
    offset = find_root(rise, start - 0.25, start + 0.25)
    return Refined(offset, summits.transform(offset)[0])


@dataclass(frozen=True)
class Estimator:
    """One row of the table of estimators: a way to `refine`, or the `power` of a parabola."""

    label: str
    refine: Callable[[Summits], Refined] | None = None
    power: Callable[[Window, float], float] | None = None  # for a window and a step; 0 means dB
    is_joint: bool = (
        False  # fits all tones at once to the unwindowed samples: see dsp/fit/least_squares.py
    )

    def __call__(self, summits: Summits, phase_interpolation: str = "linear") -> Refined:
        if self.refine:
            return self.refine(summits)
        assert self.power
        offset, height = fit_peak(
            summits.magnitudes, power=self.power(summits.window, summits.step_bins)
        )
        phase = PHASE_INTERPOLATIONS[phase_interpolation](summits.values, offset)
        return Refined(offset, height * np.exp(1j * phase))


ESTIMATORS = {
    "qifft": Estimator("QIFFT", power=lambda *_: 0),
    "bin": Estimator("Nearest FFT sample", _nearest_sample),
    "qifft-linear": Estimator("QIFFT, linear scale", power=lambda *_: 1),
    "qifft-power": Estimator("QIFFT, best power", power=best_power),
    "qifft-corrected": Estimator("QIFFT, corrected", _corrected),
    "jacobsen": Estimator("Jacobsen", _jacobsen),
    "dtft-peak": Estimator("DTFT peak", _dtft_peak),
    # For one complex tone, least squares is the peak of the unwindowed DTFT.
    "least-squares": Estimator("Least squares", _dtft_peak, is_joint=True),
}


def suits(estimator: str, window: Window) -> bool:
    """Whether the estimator can tell frequency: a flat top's ripples are higher than its centre."""
    top = np.abs(window_transform(window)(np.linspace(0, 0.5, 11)))
    return ESTIMATORS[estimator].is_joint or bool(top.max() < top[0] * (1 + 1e-9))
