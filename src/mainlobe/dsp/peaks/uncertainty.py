"""Standard errors of measured peaks: the nearby noise, times the estimator's sensitivity to it.

The noise is the median of the spectrum around a peak, once the clear peaks are subtracted. Where it
rises towards 0 Hz, a power law through two medians follows it. A lone tone's bias is added in
quadrature. To see whether neighbours shift a peak, the estimator is run again on the sum of the
clear peaks.
"""

from dataclasses import fields, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats, Indices, Mask, Samples
from mainlobe.dsp.fit.tone_model import sum_of_tones
from mainlobe.dsp.noise.bounds import tone_bounds
from mainlobe.dsp.noise.floor import STANDS_OUT, local_floor
from mainlobe.dsp.peaks.estimators import estimator_named
from mainlobe.dsp.peaks.finding import Peaks, locate_peaks
from mainlobe.dsp.peaks.maxima import Maxima
from mainlobe.dsp.peaks.truth import Truth
from mainlobe.dsp.spectrum import NEIGHBORS, FrameSpectra
from mainlobe.dsp.tones import Tone, center_time, centered_times, shifted
from mainlobe.dsp.units import DB_PER_NEPER, energy, from_db, wrap
from mainlobe.dsp.windows.shapes import Window
from mainlobe.steps import finish

_SIDE_BINS = 48  # the noise is estimated over this many bins to either side
_HUMP_BINS, _HUMP_SHARE = 12, 0.7  # a peak must also stand out from this share of the nearest noise
_COMB_BINS = 2.3, 6.0
_STANDS_OUT, _FAR_OUT = 1.2 * STANDS_OUT, 2.5 * STANDS_OUT  # an estimate from few bins is rough
_NEGLIGIBLE = 1e-5  # in bins, nepers or radians
_MISFIT = 4.0  # a tone that leaves this many times the noise in its lobe does not explain its peak
_SLIGHT = 0.03  # of the strongest peak
_TOLERATED = 0.7  # standard errors of bias from the other tones
_CLEAR = 3.5  # a peak this many times above the noise is subtracted before estimating the noise
_MOST_TAKEN = 200
_BLOCK_SAMPLES = 1 << 16  # many frames go through in blocks that fit the processor's cache
# This allows for the uncertainty of a noise estimate from few bins, as Student's t does.
_SPARE_BINS = 2.5
_PROBED_LENGTH, _PROBED_DEGREE, _NUDGE = 128, 6, 1e-5
_OFFSETS = np.linspace(0, 0.48, 9)  # in FFT samples


_NO_MASK = np.zeros(0, bool)  # for pickles of an earlier release, which had only the errors


class StandardErrors(NamedTuple):
    """The standard errors of every peak, which are NaN wherever they would not hold."""

    hz: Floats
    db: Floats
    deg: Floats
    is_noise: Mask = _NO_MASK  # whether the peak is only a maximum of the noise
    # Whether a neighbour, a merged tone or a change makes its errors wrong, and whether that is
    # more than a slight unsteadiness, such as a codec's.
    is_disturbed: Mask = _NO_MASK
    is_far_off: Mask = _NO_MASK


class _Surroundings(NamedTuple):
    """For each peak, the noise around it and what is left in its lobe without the clear tones.

    Each is the RMS value of white noise that would have that magnitude in the spectrum.
    """

    noise: Floats
    to_exceed: Floats  # another estimate of that noise, which tells whether the peak is a tone
    misfit: Floats


def standard_errors(
    peaks: Peaks, spectrum: FrameSpectra, sample_rate: float, estimator: str, phase_origin: str
) -> StandardErrors:
    """Return the standard errors of each peak's frequency, level and phase.

    They include the bias of interpolation. A real tone at 0 Hz or Nyquist has none.
    """
    rows, blocks = max(1, _BLOCK_SAMPLES // spectrum.window.length), []
    for start in range(0, len(spectrum.frames), rows):
        own = slice(*np.searchsorted(peaks.frame, [start, start + rows]))
        some = Peaks(*(getattr(peaks, field.name)[own] for field in fields(Peaks)))
        some = replace(some, frame=some.frame - start)
        block = replace(spectrum, frames=spectrum.frames[start : start + rows])
        blocks.append(_block_errors(some, block, sample_rate, estimator, phase_origin))
    return StandardErrors(*(np.concatenate(column) for column in zip(*blocks, strict=True)))


def _block_errors(
    peaks: Peaks, spectrum: FrameSpectra, sample_rate: float, estimator: str, phase_origin: str
) -> StandardErrors:
    """Return the `standard_errors` of frames that are few enough to handle together."""
    if not len(peaks):
        return StandardErrors(np.zeros(0), np.zeros(0), np.zeros(0))
    length, step_bins, frame = spectrum.window.length, spectrum.step_bins, peaks.frame
    bins = peaks.frequency_hz * length / sample_rate
    changes = np.nan_to_num([peaks.glide_hz_per_s, peaks.decay_db_per_s])
    values = np.array([peaks.frequency_hz, peaks.level_db, peaks.phase_deg, *changes]).T
    hann, amplitude = Window("hann", length), from_db(peaks.level_db)
    tones = [Tone(*row) for row in values.tolist()]
    truth = Truth.of(tones, hann, sample_rate, phase_origin, is_complex=spectrum.is_complex)

    (noise, to_exceed, misfit), clear, models = _surroundings(spectrum.frames, truth, frame)
    crowding, pushed = np.ones((3, len(bins))), np.zeros((3, len(bins)))
    if not estimator_named(estimator).needed_bins(spectrum.window):  # a joint fit
        for own in _by_frame(np.arange(len(bins)), frame):
            crowding[:, own] = _crowding(truth.bins[own], truth.amplitude[own], spectrum)
    elif not estimator_named(estimator).fits_a_model:
        if not spectrum.is_complex:  # an offset is subtracted before the others are read
            at_dc = clear[truth.bins[clear] == 0]
            models -= np.bincount(frame[at_dc], truth.amplitude.real[at_dc], len(models))[:, None]
        again = replace(spectrum, frames=models)
        pushed[:, clear] = _misreading(again, estimator, truth, clear, frame[clear])

    probed = replace(spectrum.window, length=min(length, _PROBED_LENGTH))
    size = round(probed.length / step_bins)
    reported, gains, biases = _response(probed, size, estimator, phase_origin)
    offset = np.abs(bins / step_bins - np.rint(bins / step_bins))
    if (np.diff(reported) > 0).all():
        gain, bias = (
            np.array([np.interp(offset, reported, row) for row in one]) for one in (gains, biases)
        )
    else:  # the estimate does not show where the tone lies between two samples, so average
        gain, bias = (np.sqrt(np.mean(one**2, axis=1, keepdims=True)) for one in (gains, biases))
    sides = 1 if spectrum.is_complex else 2
    relative = sides * noise / np.abs(amplitude) * np.sqrt(probed.length / length)
    errors = np.hypot(scatter := gain * crowding * relative, bias)

    # A steady tone of this size would have the same magnitude as white noise of RMS value 1.
    hann_unit, own_unit = (
        sides * np.sqrt(energy(one.weights))
        for one in (hann, estimator_named(estimator).window_used(spectrum.window))
    )
    is_edge = (sides == 2) & (bins % (length / 2) == 0)
    # The estimator's own bias, and the noise in its estimates, leave something in the lobe too.
    expected = noise * hann_unit + amplitude * (np.sum(errors, axis=0) / 2 + _NEGLIGIBLE)
    is_pushed = (pushed > 2 * np.abs(bias) + _TOLERATED * scatter + _NEGLIGIBLE).any(axis=0)
    is_disturbed = is_pushed | (misfit * hann_unit > _MISFIT * expected)
    # A maximum that no steady tone explains must be much higher not to be taken for noise.
    is_noise = amplitude < np.where(is_disturbed, _FAR_OUT, _STANDS_OUT) * own_unit * to_exceed
    is_disturbed &= ~(is_noise | is_edge)
    errors[:, is_edge | is_noise | is_disturbed] = np.nan
    is_large = misfit * hann_unit > _SLIGHT * amplitude[_strongest(amplitude, frame)]
    is_far_off = is_disturbed & (is_pushed | is_large)
    hz, db, deg = errors[0] * sample_rate / length, errors[1] * DB_PER_NEPER, np.degrees(errors[2])
    return StandardErrors(hz, db, deg, is_noise, is_disturbed, is_far_off)


def _strongest(heights: Floats, frame: Indices) -> Indices:
    """Return, for each peak, the position of the highest one in its frame."""
    return np.lexsort((-heights, frame))[np.searchsorted(frame, frame)]


def _by_frame(positions: Indices, frame: Indices) -> list[Indices]:
    """Split the positions of some peaks into a group for each frame that has any."""
    return np.split(positions, np.flatnonzero(np.diff(frame[positions])) + 1)


def _surroundings(
    frames: Samples, truth: Truth, frame: Indices
) -> tuple[_Surroundings, Indices, Samples]:
    """Return what lies around each tone, which tones are clear, and their sum in each frame.

    `truth` lists the tones of all the frames, and `frame` tells in which each one lies.
    """
    length, is_complex, bins, hann = frames.shape[1], truth.is_complex, truth.bins, truth.window
    band_bins = length / (1 if is_complex else 2)
    heights = np.abs(truth.amplitude) / (1 if is_complex else 2)
    whole = FrameSpectra(frames, hann, 2 * length)
    floor = local_floor(whole, bins, _SIDE_BINS, frame, may_be_crowded=True)
    is_clear = (heights > _CLEAR * floor) | (heights == heights[_strongest(heights, frame)])
    groups = [
        own[np.argsort(-heights[own])[:_MOST_TAKEN]]
        for own in _by_frame(np.flatnonzero(is_clear), frame)
    ]
    clear, models = np.concatenate(groups), np.zeros_like(frames)
    for own in groups:
        models[frame[own[0]]] = _sum_of(truth, own)
    rest = FrameSpectra(frames - models, hann, 2 * length)

    # Subtracting a tone also removes some of the noise, so correct for that.
    span_bins = min(2 * _SIDE_BINS, band_bins)
    middle = np.clip(bins % length, span_bins / 2, band_bins - span_bins / 2)
    # Complex numbers sort by their real part first, so these are in order of frame and frequency.
    places = np.sort(frame[clear] + 1j * (bins[clear] % length))
    taken = np.searchsorted(places, frame + 1j * (middle + span_bins / 2), "left")
    taken -= np.searchsorted(places, frame + 1j * (middle - span_bins / 2), "right")
    left = np.maximum(1 - (_SPARE_BINS + 1.5 * taken) / span_bins, 0.25)
    in_lobe = rest.magnitude_at(np.rint(2 * bins).astype(np.intp) + np.c_[-3:4], frame).max(axis=0)
    wide, narrow = (
        local_floor(rest, bins, side_bins, frame, may_be_crowded=True)
        for side_bins in (_SIDE_BINS, _HUMP_BINS)
    )
    noise = local_floor(rest, bins, _SIDE_BINS, frame) / left
    to_exceed = np.maximum(wide / left, _HUMP_SHARE * narrow)
    is_crowded = _is_in_a_comb(frames, truth, frame) & (heights < _FAR_OUT * to_exceed)
    found = noise, to_exceed * ~is_crowded, np.where(is_crowded, np.inf, in_lobe)
    return _Surroundings(*np.divide(found, np.sqrt(energy(hann.weights)))), clear, models


def _sum_of(truth: Truth, chosen: Indices) -> Samples:
    """Return the samples of the sum of some tones."""
    bins, amplitude, window = truth.bins, truth.amplitude, truth.window
    if truth.change:
        total = np.zeros(window.length, complex)
        for at in chosen[:, None]:  # one at a time, since a long frame may have very many
            change = truth.change[0][at], truth.change[1][at]
            total += Truth(bins[at], amplitude[at], window, True, change).samples()
    else:
        total = sum_of_tones(bins[chosen], amplitude[chosen], window.length)
    return total if truth.is_complex else total.real


def _is_in_a_comb(frames: Samples, truth: Truth, frame: Indices) -> Mask:
    """Tell which peaks are the harmonics of a dominant tone that has only a few cycles.

    They leave no gaps in which to see the noise, and would themselves be taken for it.
    """
    strongest = _strongest(np.abs(truth.amplitude), frame)
    power = np.abs(truth.amplitude[strongest]) ** 2 / (1 if truth.is_complex else 2)
    first_bins = np.abs(truth.bins[strongest])
    is_in = (first_bins > _COMB_BINS[0]) & (first_bins < _COMB_BINS[1])
    is_in &= (2 * power >= frames.var(axis=1)[frame]) & (np.abs(truth.bins) < _SIDE_BINS)
    is_in[is_in] = np.abs(wrap(truth.bins[is_in] / first_bins[is_in], 1)) < 0.1 / first_bins[is_in]
    return np.asarray(is_in)


def _misreading(
    spectrum: FrameSpectra, estimator: str, truth: Truth, clear: Indices, frame: Indices
) -> Floats:
    """Return how far off the estimator is, in bins, nepers and radians, on known sums of tones."""
    bins, length = truth.bins[clear], spectrum.window.length
    nearest = np.rint(bins / spectrum.step_bins).astype(np.intp) + NEIGHBORS
    index = np.choose(spectrum.magnitude_at(nearest, frame).argmax(axis=0), nearest)
    if not spectrum.is_complex:
        index = np.clip(index, 0, spectrum.fft_size // 2)
    maxima = Maxima(spectrum, frame, index % spectrum.fft_size)
    found = finish(estimator_named(estimator).measure(maxima, np.bincount(frame)))
    # An alias has the same samples, but may have the opposite sign in the middle of the frame.
    sign = (-1) ** (np.rint((found.bins - bins) / length) * (length - 1) % 2)
    logs = np.log(sign * found.amplitude / truth.amplitude[clear] + 1e-300)
    return np.abs([wrap(found.bins - bins, length), logs.real, logs.imag])


def _crowding(bins: Floats, amplitude: Complexes, spectrum: FrameSpectra) -> Floats:
    """Return the factor by which the other tones of a joint fit raise each tone's bounds."""
    length = spectrum.window.length
    together = tone_bounds(bins, amplitude, length, 1, is_complex=spectrum.is_complex)
    alone = tone_bounds(
        np.array([length / 4]), np.ones(1, complex), length, 1, is_complex=spectrum.is_complex
    )
    ratios = np.array(together) / np.array(alone) * np.abs(amplitude)
    return np.asarray(ratios[[0, 2, 1]])


@lru_cache(maxsize=8)
def _response(
    window: Window, fft_size: int, estimator: str, phase_origin: str
) -> tuple[Floats, Floats, Floats]:
    """Return the reported offsets, the noise gains and the biases for a unit tone at `_OFFSETS`.

    Gains and biases have rows for bins, nepers and radians. Near the peak the window passes only a
    few smooth shapes of noise, so the gain is measured by adding a little of each to the frame.
    """
    length, step_bins = window.length, window.length / fft_size
    time = centered_times(length) / length
    seen = estimator_named(estimator).window_used(window).samples
    powers = np.vander(time, _PROBED_DEGREE + 1)
    shapes = np.linalg.qr(np.hstack([seen[:, None] * powers, np.gradient(seen)[:, None] * powers]))[
        0
    ].T
    nudges = _NUDGE * np.concatenate([np.zeros((1, length)), shapes, 1j * shapes])
    bins = (fft_size // 4 + _OFFSETS) * step_bins
    frames = (1 + nudges) * np.exp(2j * np.pi * bins[:, None, None] * time)
    spectrum = FrameSpectra(frames.reshape(-1, length), window, fft_size)
    found = finish(locate_peaks(spectrum, estimator, count=1))
    back = center_time(length, phase_origin) / length
    read_bins, amplitude = shifted(found.bins, found.amplitude, *found[3:], -back)
    off_bins = read_bins.reshape(len(bins), -1) - bins[:, None]
    logs = np.log(amplitude).reshape(len(bins), -1)
    off = np.array([off_bins, logs.real, logs.imag - 2 * np.pi * back * off_bins])
    gains = np.sqrt(np.sum((off[..., 1:] - off[..., :1]) ** 2, axis=-1) / 2) / _NUDGE
    return _OFFSETS + off_bins[:, 0] / step_bins, gains, off[..., 0]
