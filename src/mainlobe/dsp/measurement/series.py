"""Fit the slow lines of a frame together: a series of harmonics, or a few unrelated tones.

With only a few cycles in the frame, such lines fill the lowest bins. No peak then stands out, and
a fit to one line takes the others for noise. Here each model is fitted to all the lowest bins, with
a slope and with noise that may rise towards 0 Hz. Its score is in nats, and the lowest wins.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats, Indices, Samples
from mainlobe.dsp.fit.changing_tones import Tones, steady_shapes
from mainlobe.dsp.fit.tone_model import as_real, dirichlet, sum_of_tones
from mainlobe.dsp.measurement.converter import rounding_step
from mainlobe.dsp.measurement.dft import Dft, ramp_dft
from mainlobe.dsp.measurement.harmonics import is_harmonic
from mainlobe.dsp.measurement.parameters import (
    CHANGE_NATS,
    COLOUR_NATS,
    EQUAL_NATS,
    MOST_DRIFT_DEGREE,
    RANGE_DB,
    tone_nats,
)
from mainlobe.dsp.measurement.reading import Entry, MeasuredTone
from mainlobe.dsp.measurement.survey import Survey
from mainlobe.dsp.units import DB_PER_NEPER, energy, from_db, to_db
from mainlobe.steps import PAUSE, Steps

_LEAST_BINS, _SLOW_BINS = 1.15, 7  # the range of a fundamental; above it, peaks stand apart
_TOP_BINS, _BAND_BINS = 48, 72  # the highest line, and the highest bin that is fitted
_MOST_HARMONICS, _MOST_UNRELATED = 20, 4
_HARMONIC_NATS = 7.0
_SCANNED_HARMONICS, _SCAN_STEP, _STARTS = 6, 0.02, 3
_APART_BINS = 1.0  # closer lines can imitate one tone that changes
_LOBE_BINS = 2.0  # unrelated lines that are closer than this can draw a pulse or a step
_LEAST_REPEATED = 0.005  # the variance of the part that is seen twice, over that of one cycle
_MOST_LEFT = 0.05  # the share of the power that may be in crowded lines, or be left of a hump
# The noise's power is 1 + (knee / bin) ** exponent. The first is white.
_COLOURS = [(0, 1), *((knee, exponent) for knee in (4, 12, 40, 400) for exponent in (1, 2))]
_COLOURS += [(4, 4), (12, 4), (40, 4)]
# Noise that a steep filter has cut off: its last bin, and its power over that of the noise above.
_FILTERS = [(edge, 10.0**power) for edge in (3, 5, 8, 12) for power in (2, 4, 6, 8)]


class _SlowModel(NamedTuple):
    """Harmonics 1 to `last` of `bins[0]`, and an unrelated line at each of the other bins."""

    bins: Floats
    last: int = 1
    colour: int = 0
    score: float = math.inf

    @property
    def multiples(self) -> Floats:
        """The matrix that turns `bins` into the frequencies of the lines."""
        own = np.eye(len(self.bins))
        return np.vstack([own[1:], np.arange(1, self.last + 1)[:, None] * own[:1]])

    @property
    def lines(self) -> Floats:
        """The unrelated lines, and then the harmonics."""
        return self.multiples @ self.bins


class _SlowLine(NamedTuple):
    """A fitted tone. The errors are in bins, nepers and radians."""

    bins: float
    amplitude: complex
    errors: tuple[float, float, float]
    number: int  # its multiple of the fundamental, or 0


@dataclass(frozen=True, eq=False)
class _LowBins:
    """The lowest bins as real numbers, with one column of `data` for each of I and Q."""

    data: Floats
    bins: Indices
    length: int
    floor: float  # the least variance of a datum
    trends: Floats  # polynomials, from the slope up
    weights: Floats  # a row for each colour of noise, with a geometric mean of 1

    @classmethod
    def of(cls, dft: Dft, without: list[Tones], floor: float) -> "_LowBins":
        length = dft.length
        bins = np.arange(1, min(_BAND_BINS, (length - 1) // 2) + 1)
        both = np.append(bins, -bins)
        values = dft.at(both)
        for tones in without:
            values = values - tones.dft(both, length, is_complex=dft.is_complex)
        own, image = values[: len(bins)], values[len(bins) :].conj()
        parts = np.c_[(own + image) / 2, (own - image) / 2j] if dft.is_complex else own[:, None]
        centring = np.exp(1j * np.pi * bins * (length - 1) / length)[:, None]
        ramp = ramp_dft(bins, length)[:, None] * (2 * np.pi / length)
        degrees = np.arange(1, min(MOST_DRIFT_DEGREE, len(bins) // 2) + 1)
        weights = _weights([1 + (knee / bins) ** exponent for knee, exponent in _COLOURS])
        trends = as_real(centring * ramp**degrees)
        return cls(as_real(centring * parts), bins, length, floor, trends, weights)

    @property
    def top_bins(self) -> float:
        return min(_TOP_BINS, self.bins[-1] - 1.0)

    def waves(self, lines: Floats) -> tuple[Floats, Floats]:
        """Return each line's cosine and negated sine as columns, and their slopes by frequency."""
        size, bins = len(self.bins), self.bins[:, None]
        own = np.array(dirichlet(lines[..., None, :] - bins, self.length))
        image = np.array(dirichlet(lines[..., None, :] + bins, self.length))
        both = np.zeros((*own.shape[:-2], 2 * size, 2 * lines.shape[-1]))
        both[..., :size, ::2], both[..., size:, 1::2] = own + image, own - image
        waves, slopes = both / (2 * math.sqrt(self.length))
        return waves, slopes

    def columns(self, lines: Floats) -> Floats:
        """Return the columns of the slope and of some lines, or of each row of lines."""
        waves = self.waves(lines)[0]
        return np.concatenate([np.zeros_like(waves[..., :1]) + self.trends[:, :1], waves], axis=-1)

    def nats(self, columns: Floats, weights: Floats) -> Floats:
        """Return the misfit of the first column alone, of the first two, and so on."""
        columns, data = weights[..., None] * columns, weights[..., None] * self.data
        data = np.broadcast_to(data, (*columns.shape[:-1], data.shape[-1]))
        triangle = np.asarray(np.linalg.qr(np.concatenate([columns, data], axis=-1), mode="r"))
        count = columns.shape[-1]
        gains = np.sum(triangle[..., count:] ** 2, axis=-1)
        costs = np.cumsum(gains[..., ::-1], axis=-1)[..., ::-1][..., 1 : count + 1]
        return np.asarray(self.data.size / 2 * np.log(costs / self.data.size + self.floor))

    def coloured_nats(self, columns: Floats) -> Floats:
        """Return `nats` for each colour of noise."""
        nats = self.nats(columns, self.weights)
        nats[1:] += COLOUR_NATS
        return nats

    def drift_score(self) -> float:
        """Return the score of a polynomial and noise, without any line."""
        powers = [1 + gain / (1 + (self.bins / edge) ** 8) for edge, gain in _FILTERS]
        filtered = self.nats(self.trends, _weights(powers)) + CHANGE_NATS
        nats = np.vstack([self.coloured_nats(self.trends), filtered])
        return float(np.min(nats + CHANGE_NATS * np.arange(nats.shape[1])))

    def line_nats(self, bins: float) -> float:
        """Return the penalty for a line. Noise has few chances to imitate a slow one."""
        return tone_nats(_SLOW_BINS if abs(bins) < _SLOW_BINS else self.length)

    def harmonic_nats(self, count: int) -> Floats:
        """Return the penalties for a series of 1 to `count` lines."""
        return float(_HARMONIC_NATS + self.data.shape[1] - 1) * np.arange(count, dtype=float)

    def linearised(self, model: _SlowModel) -> tuple[Floats, Floats, Floats]:
        """Return the best weights, the residual, and its derivatives by frequencies and weights."""
        weights = self.weights[model.colour][:, None]
        waves, slopes = self.waves(model.lines)
        columns, data = weights * np.c_[self.trends[:, 0], waves], weights * self.data
        best = np.linalg.lstsq(columns, data, rcond=1e-10)[0]
        moves = np.repeat(model.multiples, 2, axis=0)
        by_bins = np.vstack([weights * slopes * part[1:] @ moves for part in best.T])
        by_weights = np.kron(np.eye(data.shape[1]), columns)
        return best.T, (data - columns @ best).T.ravel(), np.c_[by_bins, by_weights]

    def refined(self, model: _SlowModel, *, is_series: bool) -> _SlowModel:
        """Return a model with its best frequencies, count of harmonics and colour of noise."""
        for _ in range(4):
            for _ in range(8):
                _, residual, slopes = self.linearised(model)
                step = np.linalg.lstsq(slopes, residual, rcond=1e-12)[0][: len(model.bins)]
                bins = np.clip(model.bins + np.clip(step, -0.2, 0.2), 1, self.top_bins + 0.5)
                model = model._replace(bins=bins)
                if energy(slopes[:, : len(bins)] @ step) < 1e-4 * energy(residual):
                    break
            unrelated = len(model.bins) - 1
            most = min(_MOST_HARMONICS, self.top_bins / bins[0], len(self.bins) / 2 - unrelated)
            most = max(int(most), 1) if is_series else 1
            nats = self.coloured_nats(self.columns(model._replace(last=most).lines))
            scores = nats[:, 2 * unrelated + 2 :: 2] + self.harmonic_nats(most)
            colour, last = divmod(int(scores.argmin()), most)
            is_settled = (last + 1, colour) == (model.last, model.colour)
            model = _SlowModel(
                bins, last + 1, colour, scores.min() + sum(map(self.line_nats, bins))
            )
            if is_settled:
                break
        return model

    def series_starts(self) -> list[_SlowModel]:
        """Return the fundamentals at which a few harmonics fit best."""
        highest = min(_SLOW_BINS, self.top_bins / 2)
        grid = np.exp(np.arange(math.log(_LEAST_BINS), math.log(highest), _SCAN_STEP))
        most = min(_SCANNED_HARMONICS, len(self.bins) // 2)
        lines = np.outer(grid, np.arange(1.0, most + 1))
        scores = self.nats(self.columns(lines), self.weights[0])[:, 2::2] + self.harmonic_nats(most)
        scores[lines > self.top_bins] = np.inf
        best = np.pad(scores.min(axis=1), 1, constant_values=np.inf)
        dips = np.flatnonzero((best[1:-1] <= best[:-2]) & (best[1:-1] <= best[2:]))
        dips = dips[np.argsort(best[dips + 1])[:_STARTS]]
        return [_SlowModel(grid[[at]], int(scores[at].argmin()) + 1) for at in dips]

    def with_next_line(self, model: _SlowModel, *, is_series: bool) -> _SlowModel:
        """Return a model with one more line, where that explains the most."""
        grid = np.arange(_LEAST_BINS, self.top_bins, 0.25)
        known = np.linalg.qr(self.columns(model.lines) if len(model.bins) else self.trends[:, :1])[
            0
        ]
        waves = self.waves(grid)[0]
        waves -= known @ (known.T @ waves)
        gains = np.sum((waves.T @ self.data) ** 2, axis=1) / (np.sum(waves**2, axis=0) + 1e-6)
        bins = np.append(model.bins, grid[(gains[::2] + gains[1::2]).argmax()])
        return self.refined(model._replace(bins=bins), is_series=is_series)

    def extended(self, model: _SlowModel, *, is_series: bool) -> list[_SlowModel]:
        """Return a model, and then the same with more and more unrelated lines.

        A line may pay only once the next is fitted too, because until then that one is noise.
        """
        models = [model]
        while len(model.bins) <= _MOST_UNRELATED and 2 * len(model.lines) + 2 <= len(self.bins):
            models.append(model := self.with_next_line(model, is_series=is_series))
            if np.argmin([one.score for one in models]) < len(models) - 2:
                break
        return models

    def lines_of(self, model: _SlowModel) -> list[_SlowLine]:
        """Return the tones of a model that stand out from their own errors."""
        best, residual, slopes = self.linearised(model)
        variance = energy(residual) / (len(residual) - slopes.shape[1]) + self.floor
        spread = math.sqrt(variance) * np.linalg.pinv(slopes, rcond=1e-13)
        bins_errors = np.linalg.norm(model.multiples @ spread[: len(model.bins)], axis=1)
        # For each weight, its value is followed by how it moves with each datum's noise.
        parts = np.dstack([best, spread[len(model.bins) :].reshape(*best.shape, -1)])
        pairs = parts[:, 1::2] + 1j * parts[:, 2::2]
        sides = {1: pairs[0]}
        if len(pairs) == 2:
            sides = {1: (pairs[0] + 1j * pairs[1]) / 2, -1: (pairs[0] - 1j * pairs[1]).conj() / 2}
        unrelated = len(model.bins) - 1
        way = max(sides, key=lambda side: abs(sides[side][unrelated, 0]))
        lines = []
        for side, rows in sides.items():
            for at, row in enumerate(rows):
                if abs(row[0]) ** 2 > _HARMONIC_NATS * energy(row[1:]):
                    moves = row[1:] / row[0]
                    level, phase = math.sqrt(energy(moves.real)), math.sqrt(energy(moves.imag))
                    errors = float(bins_errors[at]), level, phase
                    number = side * way * max(at + 1 - unrelated, 0)
                    lines.append(_SlowLine(side * float(model.lines[at]), row[0], errors, number))
        return lines

    def is_credible(self, model: _SlowModel) -> bool:
        """Tell whether a model's lines are tones, and not a way to draw some other curve."""
        lines = np.sort(model.lines)
        if not 0 < len(model.bins) <= _MOST_UNRELATED or lines[0] < _LEAST_BINS:
            return False
        if np.any(np.diff(lines) < _APART_BINS):
            return False
        tones = self.lines_of(model)
        powers = np.array([abs(tone.amplitude) ** 2 for tone in tones])
        is_crowded = [
            not tone.number and np.sum(np.abs(lines - abs(tone.bins)) < _LOBE_BINS) > 1
            for tone in tones
        ]
        if not tones or powers[is_crowded].sum() > _MOST_LEFT * powers.sum():
            return False
        if model.last == 1:
            return True
        numbers = {tone.number for tone in tones}
        return 1 in numbers and max(map(abs, numbers)) > 1 and self._repeats(model)

    def _repeats(self, model: _SlowModel) -> bool:
        """Tell whether a series is seen to repeat. Under two cycles, it can draw any pulse."""
        cycles = float(model.bins[0])
        if cycles >= 2:
            return True
        best, turns = self.linearised(model)[0], np.arange(200) / 200
        own = best[:, -2 * model.last :]
        phases = 2j * np.pi * np.outer(np.arange(1, model.last + 1), turns - cycles / 2)
        cycle = ((own[:, ::2] + 1j * own[:, 1::2]) @ np.exp(phases)).real
        variance, twice = cycle.var(axis=1).sum(), cycle[:, turns <= max(cycles - 1, 0.01)]
        slope_variance = energy(2 * np.pi * best[:, 0]) / 12
        is_repeated = twice.var(axis=1).sum() > _LEAST_REPEATED * variance
        return bool(is_repeated and slope_variance < variance)


def _weights(powers: Sequence[Floats]) -> Floats:
    """Return the weights that whiten each noise, for the real parts and then the imaginary ones."""
    logs = np.tile(np.log(powers), 2)
    return np.asarray(np.exp((logs.mean(axis=1, keepdims=True) - logs) / 2))


def with_slow_lines(
    samples: Samples, scale: float, sample_rate: float, entries: list[Entry], found: Survey
) -> Steps[tuple[list[Entry], Survey]]:
    """Return the entries and the survey, with the slow lines fitted together if that is better.

    `found` is the survey of the samples divided by `scale`. It gets the new residual.
    """
    spectrum = found.spectrum
    length, bin_hz = len(samples), sample_rate / len(samples)
    floor = (rounding_step(samples) / scale) ** 2 / (24 * length)
    floor += float(from_db(-RANGE_DB)) ** 2 * energy(spectrum.values) / tone_nats(length) + 1e-31
    # Not the survey's residual, from which a slow fundamental may have been taken as drift.
    left = _LowBins.of(spectrum, _fitted(entries, scale), floor)
    low = [one for one in entries if abs(one.tone.frequency_hz) < left.top_bins * bin_hz]
    kept = [one for one in entries if abs(one.tone.frequency_hz) >= left.top_bins * bin_hz]
    slow = sum(abs(one.tone.frequency_hz) < _SLOW_BINS * bin_hz for one in low)
    is_white = left.coloured_nats(left.trends[:, :1]).argmin() == 0
    has_event = any(one.tone.q and not one.fitted for one in entries)  # it cannot be subtracted
    if (is_white and not slow) or has_event:
        return entries, found
    others = _fitted(kept, scale)
    band = _LowBins.of(spectrum, others, floor)

    model = yield from _best_model(band)
    changing = sum(one.tone.kind != "steady" for one in low)
    # If both fit about equally well, the joint fit has the better error bars.
    to_beat = left.drift_score() + CHANGE_NATS * changing + EQUAL_NATS
    to_beat += sum(band.line_nats(one.tone.frequency_hz / bin_hz) for one in low)
    # The level of coloured noise is hardly known in the lowest bins, where it can pass for lines.
    is_coloured = band.coloured_nats(band.trends[:, :1]).argmin() > 0
    doubt = CHANGE_NATS * band.data.shape[1] if is_coloured else 0
    if not model or model.score >= min(to_beat, band.drift_score() - doubt):
        return entries, found
    lines = band.lines_of(model)
    # Unrelated lines must add a slow one. Any others may only imitate a tone's misfit.
    adds_slow = sum(abs(line.bins) < _SLOW_BINS for line in lines) > slow
    if model.last == 1 and (changing or not adds_slow or len(lines) <= len(low)):
        return entries, found
    best, rest, _ = band.linearised(model._replace(colour=0))
    misfit = energy(rest) / energy(band.data) if any(not one.fitted for one in low) else 0.0
    if misfit > _MOST_LEFT:
        return entries, found

    amplitude: Complexes = np.array([line.amplitude for line in lines])
    waves = sum_of_tones(np.array([line.bins for line in lines]), amplitude, length)
    slope = best[:, 0] @ np.array([1, 1j])[: len(best)]
    waves -= slope * 2 * np.pi * np.arange(length) / length
    frame = samples / np.float64(scale) - (waves if spectrum.is_complex else waves.real)
    residual = Dft.of(frame - frame.mean())
    for tones in others:
        places, values = residual.of_peak(tones)
        residual.values[places] -= values
    first = max((one.peak for one in entries), default=0) + 1
    kept += [
        _entry(line, peak, bin_hz, scale, misfit, is_series=model.last > 1)
        for peak, line in enumerate(lines, first)
    ]
    return kept, replace(found, residual=residual, drift_power=abs(2 * np.pi * slope) ** 2 / 12)


def _fitted(entries: list[Entry], scale: float) -> list[Tones]:
    fits = (one.fitted for one in entries if one.fitted)
    return [Tones(one.shapes, one.amplitude / scale) for one in fits]


def _best_model(band: _LowBins) -> Steps[_SlowModel | None]:
    """Return the best credible model, unless one that is not credible is clearly better."""
    yield PAUSE
    models = band.extended(_SlowModel(np.zeros(0)), is_series=False)
    yield PAUSE
    fits = [band.refined(start, is_series=True) for start in band.series_starts()]
    if series := [one for one in fits if one.last > 1 and band.is_credible(one)]:
        yield PAUSE
        models += band.extended(min(series, key=lambda one: one.score), is_series=True)
    # Of models that fit about equally well, one that leaves white noise has explained more.
    models.sort(key=lambda one: one.score + (EQUAL_NATS if one.colour else 0))
    close = (one for one in models if one.score < models[0].score + CHANGE_NATS)
    return next(filter(band.is_credible, close), None)


def _entry(
    line: _SlowLine, peak: int, bin_hz: float, scale: float, misfit: float, *, is_series: bool
) -> Entry:
    level_db, (bins, level, phase) = float(to_db(scale * line.amplitude, -6000)), line.errors
    is_numbered = is_series and (line.number == 1 or is_harmonic(line.number))
    tone = MeasuredTone(
        line.bins * bin_hz,
        level_db,
        float(np.angle(line.amplitude, deg=True)),
        bins * bin_hz,
        level * DB_PER_NEPER,
        math.degrees(phase),
        decay_db_per_s=0.0,
        glide_hz_per_s=0.0,
        harmonic=abs(line.number) if is_numbered else None,
        kind="steady",
        misfit=misfit,
    )
    fitted = Tones(steady_shapes(line.bins), np.array([scale * line.amplitude]))
    return Entry(tone, level_db, peak, fitted)
