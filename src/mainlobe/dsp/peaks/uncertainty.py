"""Standard errors of measured peaks: the nearby noise, times the estimator's sensitivity to it."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats, Samples
from mainlobe.dsp.noise.bounds import tone_bounds
from mainlobe.dsp.noise.floor import noise_floor
from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.dsp.peaks.finding import Peaks, locate_peaks
from mainlobe.dsp.peaks.truth import Truth
from mainlobe.dsp.spectrum import Spectrum
from mainlobe.dsp.tones import Tone, center_time, centered_times, shifted
from mainlobe.dsp.units import DB_PER_NEPER, energy, from_db
from mainlobe.dsp.windows.shapes import Window
from mainlobe.steps import finish

_SIDE_BINS = 48  # the noise is estimated over this many bins to either side
_CLEAR = 3.5  # a peak this many times above the noise is subtracted before estimating the noise
_MOST_TAKEN = 200
# This allows for the uncertainty of a noise estimate from few bins, as Student's t does.
_SPARE_BINS = 2.5
_PROBED_LENGTH, _PROBED_DEGREE, _NUDGE = 128, 6, 1e-5
_OFFSETS = np.linspace(0, 0.48, 9)  # in FFT samples


class StandardErrors(NamedTuple):
    """The standard errors of every peak. They are NaN for a real tone at 0 Hz or Nyquist."""

    hz: Floats
    db: Floats
    deg: Floats


def standard_errors(
    peaks: Peaks, spectrum: Spectrum, sample_rate: float, estimator: str, phase_origin: str
) -> StandardErrors:
    """Return the standard errors of each peak's frequency, level and phase.

    They include the bias of interpolation, but not the bias that a close neighbour causes.
    """
    length, step_bins = spectrum.window.length, spectrum.step_bins
    bins = peaks.frequency_hz * length / sample_rate
    changes = np.nan_to_num([peaks.glide_hz_per_s, peaks.decay_db_per_s])
    values = np.array([peaks.frequency_hz, peaks.level_db, peaks.phase_deg, *changes]).T
    hann, amplitude = Window("hann", length), from_db(peaks.level_db)

    def as_truth(rows: Floats) -> Truth:
        tones = [Tone(*row) for row in rows]
        return Truth.of(tones, hann, sample_rate, phase_origin, is_complex=spectrum.is_complex)

    noise, crowding = np.zeros(len(bins)), np.ones((3, len(bins)))
    is_joint = not ESTIMATORS[estimator].needed_bins(spectrum.window)
    for frame in np.flatnonzero(np.bincount(peaks.frame)):
        own = slice(*np.searchsorted(peaks.frame, [frame, frame + 1]))
        truth = as_truth(values[own])
        noise[own] = _noise_around(spectrum.frames[frame], truth)
        if is_joint:
            crowding[:, own] = _crowding(truth.bins, truth.amplitude, spectrum)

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
    errors = np.hypot(gain * crowding * relative, bias)
    errors[:, (sides == 2) & (bins % (length / 2) == 0)] = np.nan
    return StandardErrors(
        errors[0] * sample_rate / length, errors[1] * DB_PER_NEPER, np.degrees(errors[2])
    )


def _noise_around(frame: Samples, truth: Truth) -> Floats:
    """Return the noise near each tone, as the RMS value of white noise of the same density.

    The noise is measured after subtracting the strong tones.
    """
    length, is_complex, bins, amplitude = len(frame), truth.is_complex, truth.bins, truth.amplitude
    hann, band_bins = truth.window, length / (1 if is_complex else 2)
    span_bins = min(2 * _SIDE_BINS, band_bins)
    low = np.clip(bins % length - _SIDE_BINS, 0, band_bins - span_bins)

    def floor(samples: Samples) -> Floats:
        return noise_floor(Spectrum(samples[None], hann, 2 * length), 0, low, low + span_bins, 0.5)

    heights = np.abs(amplitude) / (1 if is_complex else 2)
    clear = np.flatnonzero((heights > _CLEAR * floor(frame)) | (heights == heights.max()))
    clear = clear[np.argsort(-heights[clear])[:_MOST_TAKEN]]
    rest = frame.copy()
    for at in clear:
        change = truth.change and (truth.change[0][[at]], truth.change[1][[at]])
        rest -= Truth(bins[[at]], amplitude[[at]], hann, is_complex, change).samples()
    # Subtracting a tone also removes some of the noise, so correct for that.
    taken = np.sum(
        np.abs(bins[clear] % length - low[:, None] - span_bins / 2) < span_bins / 2, axis=1
    )
    left = np.maximum(1 - (_SPARE_BINS + 1.5 * taken) / span_bins, 0.25)
    return np.asarray(floor(rest) / left / np.sqrt(energy(hann.weights)))


def _crowding(bins: Floats, amplitude: Complexes, spectrum: Spectrum) -> Floats:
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
    seen = ESTIMATORS[estimator].window_used(window).samples
    powers = np.vander(time, _PROBED_DEGREE + 1)
    shapes = np.linalg.qr(np.hstack([seen[:, None] * powers, np.gradient(seen)[:, None] * powers]))[
        0
    ].T
    nudges = _NUDGE * np.concatenate([np.zeros((1, length)), shapes, 1j * shapes])
    bins = (fft_size // 4 + _OFFSETS) * step_bins
    frames = (1 + nudges) * np.exp(2j * np.pi * bins[:, None, None] * time)
    spectrum = Spectrum(frames.reshape(-1, length), window, fft_size)
    found = finish(locate_peaks(spectrum, estimator, count=1))
    back = center_time(length, phase_origin) / length
    read_bins, amplitude = shifted(found.bins, found.amplitude, *found[3:], -back)
    off_bins = read_bins.reshape(len(bins), -1) - bins[:, None]
    logs = np.log(amplitude).reshape(len(bins), -1)
    off = np.array([off_bins, logs.real, logs.imag - 2 * np.pi * back * off_bins])
    gains = np.sqrt(np.sum((off[..., 1:] - off[..., :1]) ** 2, axis=-1) / 2) / _NUDGE
    return _OFFSETS + off_bins[:, 0] / step_bins, gains, off[..., 0]
