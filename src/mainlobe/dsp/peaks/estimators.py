"""Ways to refine a local maximum of the FFT. None of them is given the true tones."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats, Indices
from mainlobe.dsp.fit.least_squares import fit_frames, stacked_frames
from mainlobe.dsp.peaks.calibration import best_power, bias_curve, jacobsen_gain, jacobsen_ratio
from mainlobe.dsp.peaks.ddm import changing_tones, ddm_window
from mainlobe.dsp.peaks.maxima import Maxima, Summits
from mainlobe.dsp.peaks.parabola import DECIBELS, LINEAR, fit_peak, parabola_at
from mainlobe.dsp.peaks.qifft import Vertex, qifft
from mainlobe.dsp.roots import find_root
from mainlobe.dsp.units import DB_PER_NEPER, wrap
from mainlobe.dsp.windows.lobes import main_lobe
from mainlobe.dsp.windows.shapes import FORMULA, Window, window_transform
from mainlobe.steps import Steps

PhaseRule = Callable[[Complexes, Floats], Floats]  # (three samples, offset) -> radians


class Refined(NamedTuple):
    """Where a peak lies, in FFT samples from its maximum, and its two-sided complex height."""

    offset: Floats
    value: Complexes


class Found(NamedTuple):
    """Sinusoids sorted by frame, each with its frequency and its A·e^(jφ) at the frame's middle.

    After pairing, each field has a row for each frame and a column for each true tone.
    """

    bins: Floats
    amplitude: Complexes
    frame: Indices
    glide_bins: Floats  # across the frame; NaN if it was not measured
    decay_db: Floats  # likewise

    @classmethod
    def steady(cls, bins: Floats, amplitude: Complexes, frame: Indices) -> "Found":
        """Return sinusoids whose glide and decay were not measured."""
        unknown = np.full(len(bins), np.nan)
        return cls(bins, amplitude, frame, unknown, unknown)

    def at(self, positions: Indices, nothing: float) -> "Found":
        """Return the sinusoids at a row of positions for each frame; `nothing` where one is -1."""
        found = Found(*(np.append(column, nothing)[positions] for column in self))
        return found._replace(frame=np.indices(positions.shape)[0])

    @classmethod
    def joined(cls, parts: Iterable[Iterable[Any]]) -> "Found":
        """Return the parts concatenated into one."""
        return cls(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _linear_phase(values: Complexes, offset: Floats) -> Floats:
    left, center, right = values
    step = np.angle(np.where(offset < 0, left, right) * np.sign(center).conj())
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
    """Return the tone at this offset: the highest sample divided by the window's response."""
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
    offset = jacobsen_gain(summits.window, summits.step_bins) * jacobsen_ratio(summits.values).real
    return _with_exact_height(summits, np.clip(offset, -1, 1))


def _typed(formula: str, summits: Summits) -> Refined:
    from mainlobe.dsp.peaks.typed import typed_offset  # not needed by the opening view

    return _with_exact_height(summits, typed_offset(formula, summits.values))


def _dtft_peak(summits: Summits) -> Refined:
    def rise(offset: Floats) -> Floats:
        value, slope = summits.transform(offset)
        return np.asarray((np.exp(-1j * np.angle(value)) * slope).real)  # of the magnitude

    grid = np.linspace(-1, 1, 9)
    start = grid[np.abs(summits.transform(grid[:, None])[0]).argmax(axis=0)]
    offset = find_root(rise, start - 0.25, start + 0.25)
    return Refined(offset, summits.transform(offset)[0])


def _decibels(window: Window, step_bins: float) -> float:
    return DECIBELS


def _linear(window: Window, step_bins: float) -> float:
    return LINEAR


@dataclass(frozen=True)
class Estimator:
    """One row of the table of estimators: a function to `refine`, or a `vertex` and its `scale`.

    The rest of Mainlobe uses an estimator only through these methods.
    """

    label: str
    refine: Callable[[Summits], Refined] | None = None
    vertex: Callable[..., Vertex] | None = None  # of a parabola through three magnitudes
    scale: Callable[[Window, float], float] = _decibels  # on which those are taken, as a power
    most_tones: float = math.inf  # in one frame
    fits_a_model: bool = False  # true if it fits a model, rather than finding the top of a lobe
    formula: str = ""  # of the offset, if the user typed it

    def __call__(self, summits: Summits, phase_interpolation: str = "linear") -> Refined:
        """Return each maximum refined as if it were the only tone."""
        if self.refine:
            return self.refine(summits)
        assert self.vertex
        power = self.scale(summits.window, summits.step_bins)
        offset, height = fit_peak(summits.magnitudes, power, self.vertex)
        phase = PHASE_INTERPOLATIONS[phase_interpolation](summits.values, offset)
        return Refined(offset, height * np.exp(1j * phase))

    def measure(
        self, maxima: Maxima, tones: Indices, phase_interpolation: str = "linear"
    ) -> Steps[Found]:
        """Return the sinusoids of some frames, from their maxima and their numbers of `tones`."""
        yield from ()  # only a joint fit is slow enough to need steps
        spectrum, length = maxima.spectrum, maxima.window.length
        offset, value = self(maxima, phase_interpolation)
        bins = (maxima.index + offset) * spectrum.step_bins
        # A real peak beyond DC or Nyquist is the image of one inside.
        if not spectrum.is_complex and (np.abs(bins - length / 4) > length / 4).any():
            value = np.where(bins < 0, value.conj(), value)
            value = np.where(bins > length / 2, value.conj() * (1 if length % 2 else -1), value)
            bins = np.minimum(np.abs(bins), length - bins)
        return Found.steady(bins, value * spectrum.sides(maxima.index), maxima.frame)

    def window_used(self, window: Window) -> Window:
        """Return the window that the estimator really applies when `window` is chosen."""
        return window

    def needed_bins(self, window: Window) -> float:
        """Return how far apart two equal tones must be, or 0 if they do not disturb each other."""
        return main_lobe(window).needed_bins

    def cost(self, length: int, fft_size: int, tones: int) -> int:
        """Return the work for one frame, as the size of an FFT that would take about as long."""
        return fft_size

    def quick_frames(self, length: int, tones: int) -> int:
        """Return the best number of noisy frames of well-separated tones to measure at once."""
        return 1

    def suits(self, window: Window) -> bool:
        """Tell whether the estimator can measure frequency well with this window.

        It cannot with a flat top, whose ripples are higher than its centre.
        """
        top = np.abs(window_transform(self.window_used(window))(np.linspace(0, 0.5, 11)))
        return bool(top.max() < top[0] * (1 + 1e-9))


class _LeastSquares(Estimator):
    """Fits all tones at once to the unwindowed samples, and ignores the maxima."""

    def measure(
        self, maxima: Maxima, tones: Indices, phase_interpolation: str = "linear"
    ) -> Steps[Found]:
        frames, counts = maxima.spectrum.frames, np.minimum(tones, int(self.most_tones))
        fits = yield from fit_frames(frames, counts)
        return Found.steady(*fits)

    def window_used(self, window: Window) -> Window:
        return Window("rectangular", window.length)

    def needed_bins(self, window: Window) -> float:
        return 0.0

    def cost(self, length: int, fft_size: int, tones: int) -> int:
        return 8192 * tones * math.ceil(length / 256)

    def quick_frames(self, length: int, tones: int) -> int:
        return stacked_frames(length, tones)


class _Ddm(Estimator):
    """Measures glide and decay too. For a peak that its model does not fit, it uses the QIFFT."""

    def measure(
        self, maxima: Maxima, tones: Indices, phase_interpolation: str = "linear"
    ) -> Steps[Found]:
        spectrum, length = maxima.spectrum, maxima.window.length
        tone = changing_tones(spectrum, maxima.frame, maxima.index)
        is_inside = spectrum.is_complex | (np.abs(tone.bins - length / 4) < length / 4 - 0.5)
        amplitude = tone.value * spectrum.sides(maxima.index)
        own = Found(tone.bins, amplitude, maxima.frame, tone.glide_bins, tone.nepers * DB_PER_NEPER)
        steady = yield from ESTIMATORS["qifft"].measure(maxima, tones, phase_interpolation)
        is_sound = tone.is_sound & is_inside
        found = Found(*(np.where(is_sound, *pair) for pair in zip(own, steady, strict=True)))
        # A wide lobe may have several maxima that all give the same tone. Keep only the first.
        is_same = (np.abs(np.diff(found.bins)) < 0.25) & (np.diff(found.frame) == 0)
        is_kept = np.append(True, ~is_same)[: len(found.bins)]
        return Found(*(column[is_kept] for column in found))

    def window_used(self, window: Window) -> Window:
        return ddm_window(window)

    def cost(self, length: int, fft_size: int, tones: int) -> int:
        return 4 * fft_size


ESTIMATORS = {
    "qifft": Estimator("QIFFT", vertex=qifft, scale=_decibels),
    "bin": Estimator("Nearest FFT sample", _nearest_sample),
    "qifft-linear": Estimator("QIFFT, linear scale", vertex=qifft, scale=_linear),
    "qifft-power": Estimator("QIFFT, best power", vertex=qifft, scale=best_power),
    "qifft-corrected": Estimator("QIFFT, corrected", _corrected),
    "jacobsen": Estimator("Jacobsen", _jacobsen),
    "dtft-peak": Estimator("DTFT peak", _dtft_peak),
    # For one complex tone, least squares is the peak of the unwindowed DTFT.
    "least-squares": _LeastSquares("Least squares", _dtft_peak, most_tones=16, fits_a_model=True),
    "ddm": _Ddm("DDM", _dtft_peak, fits_a_model=True),
}


def estimator_named(name: str) -> Estimator:
    """Return a row of the table of estimators, or the estimator for formula:TEXT."""
    kind, _, formula = name.partition(":")
    if kind == FORMULA:
        return Estimator("Your estimator", partial(_typed, formula), formula=formula)
    return ESTIMATORS[name]
