"""The slow drift of a frame, whose leakage would otherwise be read as a row of peaks."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats, Indices, Mask, Samples
from mainlobe.dsp.fit.tone_model import dirichlet
from mainlobe.dsp.measurement.dft import Dft, oversampled, ramp_dft, under_hann
from mainlobe.dsp.noise.floor import STANDS_OUT, noise_floor
from mainlobe.dsp.peaks.maxima import Maxima
from mainlobe.dsp.peaks.offset import LOWEST_BINS, constant_offsets
from mainlobe.dsp.spectrum import FrameSpectra
from mainlobe.dsp.units import energy, from_db
from mainlobe.dsp.windows.shapes import Window

_LOW_BINS, _FINE = 24, 8
_DEGREES = (0, 1, 2, 3, 5, 7, 9)
_MOST_TONES = 4  # of the low tones that are fitted along with it
_PENALTY = 0.35  # each parameter must lower the logarithm of the cost by this much
_EXACT = 1e-8  # no smaller share of the cost is worth a parameter
_RANK = 1e-10  # a direction this much weaker than the strongest is rounding error
_LEAST_DRIFT = 1e-7  # of the frame's RMS value
_ROUGH_DEGREE = 5  # a drift that needs this degree is no polynomial, and is only approximated
_REMAINS = 0.05  # the share of a drift's leakage that may be left of it
_NEARLY_ALL = 0.01  # a drift is nearly all of the lowest bins if it leaves less than this share


class Drift(NamedTuple):
    """A polynomial trend. If its degree is 0, `samples` is a single number."""

    samples: Floats
    degree: int = 0


def drift(frame: Floats) -> Drift:
    """Return a frame's trend, fitted to its lowest bins under a Hann window along with any tones.

    >>> turns = np.arange(1000) / 1000
    >>> trend = drift(3 * turns + np.cos(2 * np.pi * 4.3 * turns))
    >>> trend.degree, trend.samples[[0, -1]].round(1) + 0
    (1, array([0., 3.]))
    """
    return drifts(frame[None])[0]


def drifts(frames: Floats) -> list[Drift]:
    """Return the `drift` of each row. Fitting them together is much quicker."""
    spectra = np.fft.rfft(frames - frames.mean(axis=1, keepdims=True), norm="forward")
    dfts = [Dft(values, frames.shape[1], is_complex=False) for values in spectra]
    bins = _low_bins(dfts[0])
    all_weights = _weights(np.array([dft.at(bins) for dft in dfts]), dfts, _is_quiet(frames))
    offsets = iter(constant_offsets(frames[[len(weights) == 1 for weights in all_weights]]))
    found = []
    for frame, dft, weights in zip(frames, dfts, all_weights, strict=True):
        if degree := len(weights) - 1:
            samples = np.fft.irfft(_polynomial_dft(weights, dft), dft.length, norm="forward")
            found.append(Drift(frame.mean() + samples, degree))
        else:
            found.append(Drift(np.array([next(offsets)])))
    return found


def subtract_drift(dft: Dft) -> bool:
    """Subtract a drift from a DFT, if it is nearly all of the lowest bins. Tell whether it is."""
    bins = _low_bins(dft)
    own, image = dft.at(bins), dft.at(-bins).conj()
    weights: Samples = _weights((own + image)[None] / 2, [dft])[0]
    if dft.is_complex:  # the real and the imaginary part each have their own
        imaginary = _weights((own - image)[None] / 2j, [dft])[0]
        weights = np.polyadd(weights[::-1], 1j * imaginary[::-1])[::-1]
    if len(weights) == 1:
        return False
    trend = replace(dft, values=_polynomial_dft(weights, dft))
    if np.abs(trend.at(np.array([-1, 1]))).max() < np.abs(trend.values[1:]).max():
        return False  # it has more than one cycle in the frame
    rest = replace(dft, values=dft.values - trend.values)
    before, after = (energy(one.hann(-bins[-1], 2 * bins[-1])) for one in (dft, rest))
    if is_drifting := after < _NEARLY_ALL * before:
        dft.values[:] = rest.values
    return is_drifting


def _low_bins(dft: Dft) -> Indices:
    return np.arange(-1, min(_LOW_BINS, dft.length // 4) + 2)


def _is_quiet(frames: Floats) -> Mask:
    """Tell in which frames nothing in the lowest bins stands out from the noise, an offset aside.

    Tones that fill those bins would pass for noise there, so the whole band's noise counts too.
    """
    hann, rows = Window("hann", frames.shape[1]), np.arange(len(frames))
    if hann.length < 4 * _LOW_BINS:  # too few other bins show the noise
        return np.zeros(len(frames), bool)
    spectrum = FrameSpectra(frames - np.c_[frames @ hann.weights], hann, hann.length)
    near, whole = noise_floor(spectrum, rows, 0, _LOW_BINS, share=0.5), noise_floor(spectrum, rows)
    highest = spectrum.magnitude[:, : _LOW_BINS + 1].max(axis=1)
    return np.asarray(highest < STANDS_OUT * np.minimum(near, whole))


def _weights(values: Complexes, dfts: list[Dft], is_quiet: Mask | bool = False) -> list[Floats]:
    """Return the weights of `_polynomials` in each drift, from real frames' lowest bins.

    Fitting tones takes nearly all of the time, so none are sought in the frames that are quiet.
    """
    low, bins, length = under_hann(values), _low_bins(dfts[0]), dfts[0].length
    least = _LEAST_DRIFT**2 * np.array([energy(dft.values) for dft in dfts])
    rows = np.flatnonzero(np.sum(np.abs(low[:, :3]) ** 2, axis=1) > least)
    most_tones = np.where(np.broadcast_to(is_quiet, len(dfts)), 0, _MOST_TONES)[rows]
    best = [(np.inf, np.zeros(1)) for _ in dfts]
    for degree in _DEGREES:
        if degree < low.shape[1] - 2:
            fits = _fitted(low[rows], _polynomials(bins, length, degree), length, most_tones)
            for row, score, weights in zip(rows, *fits, strict=True):
                if score < best[row][0]:
                    best[row] = score, weights
    return [weights for _, weights in best]


def _polynomials(bins: Indices, length: int, degree: int) -> Complexes:
    """Return the DFTs of a constant, and of polynomials with no mean up to a degree."""
    ramp = (bins != 0) * ramp_dft(np.where(bins, bins, 1), length) * (2 * np.pi / length)
    return np.vstack([bins == 0, ramp ** np.c_[1 : degree + 1]])


def _polynomial_dft(weights: Samples, dft: Dft) -> Complexes:
    """Return the weighted sum of `_polynomials` at all of a DFT's bins."""
    constant, ramp = _polynomials(np.arange(len(dft.values)), dft.length, 1)
    return np.asarray(weights[0] * constant + ramp * np.polyval(weights[:0:-1], ramp))


def _fitted(
    low: Complexes, polynomials: Complexes, length: int, most_tones: Indices
) -> tuple[Floats, Floats]:
    """Return each row's lowest score of these polynomials with some tones, and their weights."""
    width, count, data = low.shape[1], len(polynomials), _as_columns(low[:, None])
    bins, fixed = np.arange(-1, width + 1), _as_columns(under_hann(polynomials)[None])
    scores, best = np.full(len(low), np.inf), np.zeros((len(low), count))
    rows, tones = np.arange(len(low)), np.zeros((len(low), 0))  # of the fits that go on
    while rows.size and (size := count + 4 * tones.shape[1]) <= width:
        own, columns = data[rows], np.repeat(fixed, len(rows), axis=0)
        if not tones.size:
            weights = np.linalg.pinv(fixed, _RANK) @ own
        for _ in range(3 if tones.size else 0):
            waves = _as_columns(under_hann(_tone_rows(tones, bins, length)))
            columns = np.concatenate([columns[..., :count], waves], axis=2)
            weights = stacked_fits(columns, own)
            cosine, sine = weights[:, count:].reshape(len(rows), 2, -1, 2).swapaxes(0, 1)
            amplitude, slope = np.moveaxis(cosine + 1j * sine, 2, 0)
            step = (slope * amplitude.conj()).imag / (2 * np.pi * np.abs(amplitude) ** 2 + 1e-300)
            tones = np.maximum(tones + np.clip(step, -0.5, 0.5), LOWEST_BINS)
        left = (own - columns @ weights)[..., 0]
        score = np.log(np.sum(left**2 + _EXACT * own[..., 0] ** 2, axis=1)) + _PENALTY * size
        goes_on = score <= scores[rows] + 3 * _PENALTY  # or the last tone explained next to nothing
        is_best = score < scores[rows]
        scores[rows[is_best]], best[rows[is_best]] = score[is_best], weights[is_best, :count, 0]
        goes_on &= tones.shape[1] < most_tones[rows]
        rows, tones, left = rows[goes_on], tones[goes_on], left[goes_on]
        tones = np.c_[tones, _highest_bins(left[:, :width] + 1j * left[:, width:])]
    return scores, best


def _as_columns(rows: Complexes) -> Floats:
    """Return a stack of complex rows as real columns, with the imaginary parts last."""
    return np.concatenate([rows.real, rows.imag], axis=2).swapaxes(1, 2)


def stacked_fits(columns: Floats, data: Floats) -> Floats:
    """Return the weights of each matrix's columns in the best fit to its column of data."""
    count = columns.shape[2]
    both = np.asarray(np.linalg.qr(np.concatenate([columns, data], axis=2), mode="r"))[:, :count]
    return np.asarray(_pseudoinverses(both[..., :count]) @ both[..., count:])


def _pseudoinverses(triangles: Floats) -> Floats:
    """Return `pinv` of triangular matrices. Most are regular, and `inv` is far quicker."""
    least = _RANK * np.linalg.norm(triangles, axis=(1, 2))
    is_regular = np.abs(triangles.diagonal(axis1=1, axis2=2)).min(axis=1) > least
    inverses = np.zeros_like(triangles)
    inverses[is_regular] = np.linalg.inv(triangles[is_regular])
    is_regular &= least * np.linalg.norm(inverses, axis=(1, 2)) < 1
    if not is_regular.all():
        inverses[~is_regular] = np.linalg.pinv(triangles[~is_regular], _RANK)
    return inverses


def _tone_rows(tones: Floats, bins: Indices, length: int) -> Complexes:
    """Return each frame's DFTs of cosines and then sines, each followed by itself times time."""
    both = np.concatenate([bins, -bins])
    value, slope = dirichlet(tones[..., None] - both, length)
    to_start = np.exp(-1j * np.pi * both * (length - 1) / length) / (2 * np.sqrt(length))
    rows = to_start * np.stack([value, slope / (2j * np.pi)], axis=2)
    rows = rows.reshape(len(tones), -1, len(both))
    own, image = rows[..., : len(bins)], rows[..., len(bins) :].conj()
    return np.concatenate([own + image, 1j * (own - image)], axis=1)


def _highest_bins(low: Complexes) -> Floats:
    """Return where each row's lowest bins are highest, drift aside."""
    both, first = np.hstack([low[:, :0:-1].conj(), low]), round(_FINE * LOWEST_BINS)
    heights = oversampled(both, _FINE)[:, _FINE * (low.shape[1] - 1) + first :]
    return np.asarray((first + heights.argmax(axis=1)) / _FINE)


def is_above_drift(maxima: Maxima, trend: Drift, range_db: float) -> Mask:
    """Tell which of a frame's maxima are too high to be what is left of a subtracted trend."""
    spectrum, varying = maxima.spectrum, trend.samples - trend.samples.mean()
    leakage = FrameSpectra(varying[None], spectrum.window, spectrum.fft_size)
    around = np.rint(np.c_[-1:1.1:0.5] / spectrum.step_bins).astype(np.intp)
    beside, top = leakage.magnitude_at(maxima.index + around).max(axis=0), leakage.magnitude.max()
    least = _REMAINS * beside
    if trend.degree >= _ROUGH_DEGREE:
        least = np.maximum(beside, _REMAINS * top * (maxima.bins < trend.degree))
    return np.asarray(maxima.heights > least + from_db(-range_db) * top)
