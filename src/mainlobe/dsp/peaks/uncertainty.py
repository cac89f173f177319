"""Standard errors of measured peaks: the noise around each, times the estimator's gain for it."""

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

_SIDE_BINS = 48  # the noise is judged this far to either side
_CLEAR = 3.5  # a peak this many times above the noise is taken out before the noise is judged
_MOST_TAKEN = 200
_SPARE_BINS = 2.5  # an estimate of noise from few bins is itself noisy, as in Student's t
_PROBED_LENGTH, _PROBED_DEGREE, _NUDGE = 128, 6, 1e-5
_OFFSETS = np.linspace(0, 0.48, 9)  # in FFT samples


class StandardErrors(NamedTuple):
    """One of each for every peak; NaN at 0 Hz and Nyquist, where a real tone has none."""

    hz: Floats
    db: Floats
    deg: Floats


def standard_errors(
    peaks: Peaks, spectrum: Spectrum, sample_rate: float, estimator: str, phase_origin: str
) -> StandardErrors:
    """They include the bias of interpolation, but not the pull of a close neighbour."""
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
    else:  # it does not tell where the tone lies between two samples
        gain, bias = (np.sqrt(np.mean(one**2, axis=1, keepdims=True)) for one in (gains, biases))
    sides = 1 if spectrum.is_complex else 2
    relative = sides * noise / np.abs(amplitude) * np.sqrt(probed.length / length)
    errors = np.hypot(gain * crowding * relative, bias)
    errors[:, (sides == 2) & (bins % (length / 2) == 0)] = np.nan
    return StandardErrors(
        errors[0] * sample_rate / length, errors[1] * DB_PER_NEPER, np.degrees(errors[2])
    )


def _noise_around(frame: Samples, truth: Truth) -> Floats:
    """The RMS sample of a white noise as dense as what the tones leave near each frequency."""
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
    # Each tone that was taken out took some of the noise with it.
    taken = np.sum(
        np.abs(bins[clear] % length - low[:, None] - span_bins / 2) < span_bins / 2, axis=1
    )
    left = np.maximum(1 - (_SPARE_BINS + 1.5 * taken) / span_bins, 0.25)
    return np.asarray(floor(rest) / left / np.sqrt(energy(hann.weights)))


def _crowding(bins: Floats, amplitude: Complexes, spectrum: Spectrum) -> Floats:
    """How many times harder than alone each tone of a joint fit is to measure."""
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
    """For a unit tone at `_OFFSETS`: those reported, and the gains for noise and the biases.

    The rows are bins, nepers and radians. An estimator sees only the few smooth shapes that the
    window lets through near the peak, so nudging the frame by each of them measures its gain.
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
