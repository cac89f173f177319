"""What no tones explain. It is drift, or noise, or else it becomes an irregular peak.

Noise is even in time and smooth in frequency. Powers here are squared magnitudes of a `Dft`.
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mainlobe.dsp.arrays import Floats, Mask, Samples
from mainlobe.dsp.fit.changing_tones import FREQUENCY
from mainlobe.dsp.fit.tone_model import as_real
from mainlobe.dsp.measurement.dft import HANN_ENBW_BINS, Dft, ramp_dft
from mainlobe.dsp.measurement.events import Event, whitened
from mainlobe.dsp.measurement.irregular import WIDTH_SHARE, Hump
from mainlobe.dsp.measurement.parameters import MOST_MISFIT, MOST_PEAKS, SIDE_BINS, tone_nats
from mainlobe.dsp.measurement.survey import Survey
from mainlobe.dsp.units import energy, wrap

_DRIFT_DEGREE = 3  # a polynomial that can follow one cycle in the frame, and no more
_TREND_BINS = 4096  # further out, nothing of it matters
# A block is loud at _UNEVEN times the calm level, plus _CHANCE over its number of samples.
_BLOCKS, _UNEVEN, _CHANCE = 16, 3.0, 60.0
_JUMP = 50.0  # the ratio of one squared error to the calm level that chance does not give
_BAND = 8  # bins of a block's own spectrum
_LEAST_CELL, _FLANK, _FALL = 4, 6, 10.0  # bins in a cell, cells to each side, and a ratio
_MOST_HUMPS, _LEAST_SHARE = 12, 0.01
_KNEES = (0, 8, 20, 1000)  # the bins below which noise may rise towards 0 Hz
_SLOW_NATS = 10.0  # for a hump there: by chance, about 1 in 1,000
_MAIN_SHARE = 0.005  # of the power that is divided among humps, for a part to count
_VALLEY = 0.25  # two tops are two peaks if the power between them falls to this share of each


def with_leftover(found: Survey) -> Survey:
    """Return the survey with more humps, while much is left that is neither drift nor noise."""
    residual, humps = found.residual, list(found.humps)
    total, skirts = energy(found.spectrum.values), list[Hump]()
    for at in range(_MOST_HUMPS if found.has_signal and not found.bursts else 0):
        free = replace(residual, values=residual.values * _is_free(residual, humps + skirts))
        is_crowded = found.is_at_limit or at == _MOST_HUMPS - 1
        if (excess := _excess(free, total, is_crowded=is_crowded)) is None:
            break
        for new in _humps_of(excess, _bins(residual), residual.sides, is_crowded=is_crowded):
            (skirts if _is_skirt(new, humps, _tones(found)) else humps).append(new)
    return replace(found, humps=humps)


def _is_skirt(new: Hump, humps: list[Hump], tones: list[tuple[float, float]]) -> bool:
    """Tell whether a hump is only what a far stronger hump or tone has left beside it."""
    return any(
        abs(new.bins - one.bins) < new.width_bins + one.width_bins + 2
        and new.amplitude**2 < 2 * (1 - WIDTH_SHARE) * one.amplitude**2
        for one in humps
    ) or any(
        abs(new.bins - bins) < new.width_bins and new.amplitude**2 < MOST_MISFIT * power
        for bins, power in tones
    )


def _tones(found: Survey) -> list[tuple[float, float]]:
    """Return the frequency of each fitted tone, and its squared amplitude over the whole frame."""
    tones = [(choice, at) for choice in found.peaks for at in range(len(choice.best.model.shapes))]
    places = []
    for choice, at in tones + (found.ring_down.modes if found.ring_down else []):
        fit, length = choice.best, found.spectrum.length
        part = fit.band.length / length
        bins = float(wrap(fit.model.shapes[at, FREQUENCY] / part, length))
        places.append((bins, float(fit.tones.powers[at]) * part))
    return places


def _excess(free: Dft, total: float, *, is_crowded: bool) -> Floats | None:
    """Return the power in each bin of a part that noise would not have, if there is a large one.

    In a crowded spectrum, single humps are not taken one by one.
    """
    even = _without_trend(free)
    powers, least = np.abs(even.values) ** 2, MOST_MISFIT * total
    if not is_crowded and (hump := _wide_hump(powers, _LEAST_SHARE * total)):
        return np.pad(powers[hump], (hump.start, len(powers) - hump.stop))
    if powers.sum() <= least:
        return None
    detrended = even.samples()
    white = whitened(detrended)
    excesses = [
        _uneven_in_time(free, detrended, white),
        _uneven_in_bands(even, detrended, white),
        np.where(_is_line(even), powers, 0),
    ]
    excesses += [_slow_hump(powers, side) for side in ((1, -1) if free.is_complex else (1,))]
    largest = max(excesses, key=np.sum)
    return largest if largest.sum() > least else None


def _wide_hump(powers: Floats, least: float) -> slice | None:
    """Return a stretch with more than `least` power, from which the rest falls far on each side."""
    cell = _LEAST_CELL
    while len(powers) >= 4 * cell and powers.sum() > least:
        means = powers[: len(powers) // cell * cell].reshape(-1, cell).mean(axis=1)
        padded = np.pad(np.where(means > 0, means, np.inf), _FLANK, constant_values=np.inf)
        tops = np.flatnonzero(means * cell * 2 * _FLANK > least)
        for top in tops[np.argsort(-means[tops])].tolist():
            around = padded[top : top + 2 * _FLANK + 1]
            sides = max(around[:_FLANK].min(), around[_FLANK + 1 :].min())
            if means[top] > (_FALL + 4 * _CHANCE / cell) * sides:
                lows = top - _FLANK + np.flatnonzero(around < means[top] / _FALL)
                own = slice(cell * (lows[lows < top].max() + 1), cell * lows[lows > top].min())
                if powers[own].sum() > least:
                    return own
        cell *= 2
    return None


def _slow_hump(powers: Floats, side: int) -> Floats:
    """Return the power of a stretch near 0 Hz that no power law of noise comes near."""
    bins = np.arange(2, min(2 * SIDE_BINS, len(powers) // 2))
    bins = bins[powers[side * bins] > 0]
    excess, count = np.zeros(len(powers)), len(bins)
    if count < SIDE_BINS:
        return excess
    logs = np.log1p([(knee / bins) ** slope for knee in _KNEES for slope in (1, 2, 3)])
    logs -= logs.mean(axis=1, keepdims=True)
    sums = np.cumsum(np.pad(powers[side * bins] / np.exp(logs), ((0, 0), (1, 0))), axis=1)
    first, stop = np.triu_indices(SIDE_BINS // 2, 1)
    size, inside = stop - first, sums[:, stop] - sums[:, first] + 1e-300
    levels = inside / size, (sums[:, -1:] - inside) / (count - size) + 1e-16 * inside
    costs = size * np.log(levels[0]) + (count - size) * np.log(np.abs(levels[1]))
    costs = np.where(levels[0] > levels[1], costs, np.inf).min(axis=0)
    if count * np.log(sums[:, -1].min() / count) - costs[best := costs.argmin()] > _SLOW_NATS:
        own = side * bins[first[best] : stop[best]]
        excess[own] = powers[own]
    return excess


def drift_and_noise(residual: Dft, humps: list[Hump], *, has_tones: bool) -> tuple[float, float]:
    """Return the mean squares of the drift and of the noise that lie beside and beneath humps."""
    is_free = _is_free(residual, humps)
    free = replace(residual, values=residual.values * is_free)
    even = _without_trend(free)
    # The window hides what subtracted tones leave at the ends of the frame.
    powers = np.abs(even.hann()) ** 2 / HANN_ENBW_BINS if has_tones else np.abs(even.values) ** 2
    drift, noise = max(_power(free) - _power(even), 0), residual.sides * float(powers.sum())
    if humps and is_free.any():
        floor = residual.sides * float(np.median(powers[is_free])) / math.log(2)
        # A hump's power includes its skirts, which lie in the free bins.
        rest = _power(residual) - drift - sum(hump.amplitude**2 for hump in humps) / residual.sides
        # That difference is rough, so where little is left the floor tells the noise.
        least = min(floor * len(powers), _LEAST_SHARE * _power(residual))
        noise = max(min(noise + floor * int((~is_free).sum()), rest), least)
    return drift, noise


def _power(dft: Dft) -> float:
    return dft.sides * energy(dft.values[1:])


def _bins(dft: Dft) -> Floats:
    bins = np.arange(len(dft.values), dtype=float)
    return wrap(bins, dft.length) if dft.is_complex else bins


def _is_free(dft: Dft, humps: list[Hump]) -> Mask:
    """Tell which bins belong to neither a hump nor the offset."""
    is_free = np.arange(len(dft.values)) > 0
    for hump in humps:
        reach = 0.75 * hump.width_bins + 2
        is_free[dft.between(hump.bins - reach, hump.bins + reach) % dft.length] = False
    return is_free


def _without_trend(dft: Dft) -> Dft:
    bins = dft.between(-_TREND_BINS, _TREND_BINS)
    bins, rest = bins[bins % dft.length != 0] % dft.length, dft.copy()
    columns = (ramp_dft(bins, dft.length) / dft.length)[:, None] ** np.arange(1, _DRIFT_DEGREE + 1)
    values = dft.values[bins]
    system = (columns, values) if dft.is_complex else (as_real(columns), as_real(values))
    rest.values[bins] -= columns @ np.linalg.lstsq(*system)[0]
    return rest


def _uneven_in_time(free: Dft, detrended: Samples, white: Samples) -> Floats:
    """Return the power in each bin of the stretches that are louder than noise would make them."""
    size = max(free.length // _BLOCKS, 8)
    starts = np.arange(0, free.length - size + 1, size)
    sizes = np.diff(starts, append=free.length)
    errors = np.abs(white) ** 2
    means = np.add.reduceat(errors, starts) / sizes
    calm = np.quantile(means, 0.25)
    is_loud = np.repeat(means > _UNEVEN * calm, sizes)
    # A slow pulse is foreseen well, but for the jumps at its two ends.
    jumps = size // 4 + np.flatnonzero(errors[size // 4 :] > _JUMP * calm)
    if jumps.size and size < jumps[-1] - jumps[0] < free.length / 2:
        is_loud[jumps[0] : jumps[-1]] = True
    elif means.max() <= (_UNEVEN + _CHANCE / size) * calm:
        return np.zeros(1)
    if is_loud.all():
        return np.zeros(1)
    samples = free.samples()
    level = samples[~is_loud].mean()
    # Whichever of a trend and a level suits the calm stretches better is the drift.
    rest = min(detrended, samples - level, key=lambda one: energy(one[~is_loud]))
    loud = np.where(is_loud, rest, 0)
    noise = energy(rest[~is_loud]) * is_loud.sum() / (~is_loud).sum()
    above_noise = max(1 - noise / (energy(loud) + 1e-300), 0)
    return np.asarray(above_noise * np.abs(Dft.of(loud).values) ** 2)


def _uneven_in_bands(even: Dft, samples: Samples, white: Samples) -> Floats:
    """Return the power in each bin of what is far louder at times than is usual in its band.

    A sweep is even in time and smooth in frequency, but never in both at once.
    """
    size = 1 << max(even.length // _BLOCKS, 1).bit_length() - 1
    if size < 4 * _BAND:
        return np.zeros(1)

    def cells(signal: Samples) -> Floats:
        blocks = signal[: len(signal) // size * size].reshape(-1, size) * np.hanning(size)
        powers = np.abs(np.fft.fft(blocks)[:, : size // even.sides]) ** 2
        return np.asarray(powers.reshape(len(blocks), -1, _BAND).sum(axis=2))

    errors, own = cells(white), cells(samples)
    is_loud = errors > 2 * _FALL * np.median(errors, axis=0)
    shares = np.sum(own * is_loud, axis=0) / (own.sum(axis=0) + 1e-300)
    bands = np.arange(len(even.values)) * size // (even.length * _BAND)
    return np.asarray(np.abs(even.values) ** 2 * shares[np.minimum(bands, len(shares) - 1)])


def _is_line(dft: Dft) -> Mask:
    """Tell which bins are far above those on both sides of them."""
    powers = np.abs(dft.hann()) ** 2 / HANN_ENBW_BINS
    count = len(powers) // SIDE_BINS
    if count < 3:
        return np.zeros(len(powers), bool)
    medians = np.median(powers[: count * SIDE_BINS].reshape(count, -1), axis=1) / math.log(2)
    around = np.pad(medians, 1, "edge")
    highest = np.maximum(medians, np.maximum(around[:-2], around[2:]))
    noise = np.pad(np.repeat(highest, SIDE_BINS), (0, len(powers) % SIDE_BINS), "edge")
    noise *= 1 + (2 * SIDE_BINS / np.maximum(np.abs(_bins(dft)), 1)) ** 2  # it may be brown
    return np.asarray(powers > tone_nats(dft.length) * noise)


def _humps_of(powers: Floats, bins: Floats, sides: int, *, is_crowded: bool) -> list[Hump]:
    """Return one hump or, if the powers lie in parts with little between them, the main parts."""
    order = np.argsort(bins)
    powers, bins = powers[order], bins[order]
    whole = _hump_of(powers, bins, sides)
    cell = max(int(whole.width_bins) // _BLOCKS, 4 * _BLOCKS)
    sums = np.add.reduceat(powers, np.arange(0, len(powers), cell))
    edges = [cell * at + cell // 2 for at in _valleys(sums, 1 / _FALL)]
    parts = _humps_between(edges, powers, bins, sides)
    main = [one for one in parts if one.amplitude**2 > (1 - WIDTH_SHARE) * whole.amplitude**2]
    return [whole] if is_crowded or not main else main


def _hump_of(powers: Floats, bins: Floats, sides: int) -> Hump:
    """Return the centre, the width and the amplitude of some evenly spaced powers."""
    shares = np.cumsum(powers) / powers.sum()
    first, last = np.searchsorted(shares, [(1 - WIDTH_SHARE) / 2, (1 + WIDTH_SHARE) / 2])
    middle = np.average(bins[first : last + 1], weights=powers[first : last + 1])
    width = (last - first + 1) * (bins[1] - bins[0])
    return Hump(float(middle), float(width), sides * math.sqrt(powers.sum()))


def humps_of_bursts(samples: Samples, bursts: list[Event], duration: int) -> list[Hump]:
    """Return the main peaks in the sum of the bursts' own spectra, which has no fringes."""
    size = 4 * max(duration, *(burst.stop - burst.start for burst in bursts))
    is_complex = np.iscomplexobj(samples)
    transform, sides = (np.fft.fft, 1) if is_complex else (np.fft.rfft, 2)
    powers = np.zeros(size if is_complex else size // 2 + 1)
    for burst in bursts:
        # The window falls only outside the burst, since a knock has most of its power at its start.
        margin = (burst.stop - burst.start) // 8 + 1
        at = np.arange(max(burst.start - margin, 0), min(burst.stop + margin, len(samples)))
        inside = np.minimum(at - burst.start, burst.stop - at) / margin
        windowed = (samples[at] - samples[at].mean()) * np.cos(
            np.pi / 2 * np.minimum(inside, 0)
        ) ** 2
        powers += np.abs(transform(windowed, size)) ** 2 / (size * len(samples))
    bins = np.arange(len(powers)) * len(samples) / size
    if is_complex:
        powers, bins = np.fft.fftshift(powers), np.fft.fftshift(wrap(bins, len(samples)))
    lobe = np.hanning(2 * (2 * size // duration) + 1)
    smooth = np.convolve(powers, lobe[: len(powers)], "same")
    humps = _humps_between(_valleys(smooth, _VALLEY), powers, bins, sides)
    return sorted(humps, key=lambda hump: -hump.amplitude)[:MOST_PEAKS]


def _valleys(powers: Floats, depth: float) -> list[int]:
    """Return where the power between two tops is least, if it is under this share of each."""
    valleys, top, valley = [], 0, 0
    for at, power in enumerate(powers.tolist()):
        valley = at if power < powers[valley] else valley
        if powers[valley] < depth * min(powers[top], power):
            valleys.append(valley)
            top = valley = at
        elif power > powers[top]:
            top = valley = at
    return valleys


def _humps_between(edges: list[int], powers: Floats, bins: Floats, sides: int) -> list[Hump]:
    """Return the hump of each stretch that holds a notable share of the powers."""
    return [
        _hump_of(powers[low:high], bins[low:high], sides)
        for low, high in pairwise([0, *edges, len(powers)])
        if high - low > 1 and powers[low:high].sum() > _MAIN_SHARE * powers.sum()
    ]
