"""Model a whole frame, peak by peak, until its residual has no peak left.

Each peak is fitted with the others subtracted, and again whenever they have changed. This is the
RELAX scheme of Li and Stoica.

`candidates` finds the peaks, `selection` chooses a model for each from fits to a `band` of bins,
and `reading` gets the outcome. The optimiser and the projection are those of `dsp/fit`.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Complexes, Indices, Samples
from mainlobe.dsp.fit.changing_tones import FREQUENCY, Tones, steady_shapes
from mainlobe.dsp.measurement import candidates
from mainlobe.dsp.measurement.band import Band, Fit
from mainlobe.dsp.measurement.dft import Dft
from mainlobe.dsp.measurement.drift import subtract_drift
from mainlobe.dsp.measurement.irregular import Hump, hump_within, humps_within, is_prominent
from mainlobe.dsp.measurement.parameters import (
    LOWEST_BINS,
    MOST_BINS,
    MOST_MISFIT,
    MOST_PEAKS,
    MOST_TONES,
    OWN_BINS,
    RANGE_DB,
    SIDE_BINS,
    tone_nats,
)
from mainlobe.dsp.measurement.selection import (
    Choice,
    Span,
    choose_model,
    lies_within,
    quick_model,
    steady_model,
)
from mainlobe.dsp.units import energy, from_db, wrap
from mainlobe.steps import PAUSE, Progress, Steps, stage

_ROUNDS, _SWEEPS = 5, 4
_MOST_VISITS, _MOST_IRREGULAR_VISITS = 6, 3  # to a peak that tones explain, and to an irregular one
_STALE = 0.1  # a model is chosen again if its data change by this share of its residual's energy
_NO_TONES = Tones(steady_shapes(), np.zeros(0, complex))
# The `Band.work` that may go into peaks that are faint or prove irregular. The highest get it, and
# the rest then get one quick fit each. Many peaks or a long frame take time too, so work then
# counts double.
_FAINT_SHARE, _MANY_PEAKS, _LONG_FRAME = 1e-5, 16, 2**19
PATIENCE = 1_000_000


class RingDown(NamedTuple):
    """Modes that begin together at sample `start`, and were fitted from sample `first` on."""

    start: int
    first: int
    modes: list[tuple[Choice, int]]  # each is one tone of a peak


@dataclass(frozen=True, eq=False)
class Survey:
    """What a frame holds. Frequencies are in bins."""

    spectrum: Dft
    residual: Dft  # without the tones of `peaks`, and without any strong drift
    peaks: list[Choice]  # those that tones explain
    humps: list[Hump]  # those that are irregular
    is_at_limit: bool  # whether weaker peaks were left out
    ring_down: RingDown | None = None  # which is not in the residual either
    bursts: int = 0
    clicks: int = 0  # which were left out of the fit
    drift_power: float = 0.0  # the mean square of any strong drift

    @property
    def has_signal(self) -> bool:
        """Whether the samples differ by more than the rounding of the arithmetic."""
        return energy(self.spectrum.values) > 1e-30


@dataclass(eq=False)
class _PeakState:
    span: Span
    height: float
    fit: Fit | None = None  # whose tones are now subtracted
    part: tuple[Indices, Complexes] | None = None  # what that took from the residual
    choice: Choice | None = None
    seen: Complexes | None = None  # the data from which `choice` was made
    visits: int = 0

    @property
    def tones(self) -> Tones:
        return self.fit.tones if self.fit else _NO_TONES

    @property
    def band(self) -> Span:
        return self.span.widened(SIDE_BINS + 2 * (self.span.half_width - 1))

    @property
    def is_too_wide(self) -> bool:
        return 2 * self.band.half_width > MOST_BINS

    @property
    def is_irregular(self) -> bool:
        return self.is_too_wide or bool(self.choice and self.choice.is_irregular)

    @property
    def is_near(self) -> bool:
        return bool(self.choice and self.choice.is_near and not self.is_too_wide)

    @property
    def is_empty(self) -> bool:
        return not (len(self.tones.shapes) or self.is_irregular)


def survey(
    samples: Samples, step: float, gaps: Dft | None = None, patience: int = PATIENCE
) -> Steps[Survey]:
    """Return the peaks of a frame whose largest sample is about 1, with the model of each.

    `step` is that to which the samples were rounded, or 0. `gaps` is the DFT of what lies between
    any bursts; a peak that is not in it too is left out.
    """
    spectrum = Dft.of(samples - samples.mean())
    yield PAUSE
    surveyor = _Surveyor(spectrum, _rounding_power(spectrum, step), gaps, patience)
    done = 0.05
    for turn in range(_ROUNDS):
        yield Progress(done)
        has_new = yield from surveyor.add_peaks()
        yield from stage(surveyor.refine(), done, done := 1 - (1 - done) / 4)
        # Only now, when any slow tone has been fitted, is what remains near 0 Hz drift.
        if not ((turn == 0 and surveyor.subtract_drift()) or (has_new and surveyor.patience > 0)):
            break
    yield Progress(done)
    return surveyor.result()


def _rounding_power(spectrum: Dft, step: float) -> float:
    """Return the least noise power in a bin, below which a tone could be rounding error.

    If samples were rounded with no noise in them, the error repeats with the signal. It then forms
    faint lines in place of a floor of noise.
    """
    length = spectrum.length
    least = float(from_db(-RANGE_DB)) * math.sqrt(energy(spectrum.values))
    if candidates.noise_power_per_bin(spectrum) < step**2 / (24 * length):
        least = max(least, step / 4)
    return least**2 / tone_nats(length) + 1e-31


class _Surveyor:
    def __init__(self, spectrum: Dft, floor: float, gaps: Dft | None, patience: int) -> None:
        self.spectrum, self.residual, self.floor = spectrum, spectrum.copy(), floor
        self.has_more = False  # whether the last search had no room for some peaks
        self.faint = _FAINT_SHARE * energy(spectrum.values)
        self.peaks: list[_PeakState] = []
        self.gaps, self.is_at_limit, self.patience, self.drift_power = gaps, False, patience, 0.0

    def subtract_drift(self) -> bool:
        """Subtract any strong drift from the residual, and tell whether there was one."""
        before = self.residual.values.copy()
        if is_drifting := subtract_drift(self.residual):
            self.drift_power = self.residual.sides * energy((before - self.residual.values)[1:])
        return is_drifting

    def _is_in_gaps(self, span: Span) -> bool:
        if not self.gaps:
            return True
        bins = self.gaps.between(*span)
        whole = self.spectrum.at(bins)
        return energy(self.gaps.at(bins) - whole) < energy(whole) / 4

    def add_peaks(self) -> Steps[bool]:
        """Add the residual's narrow peaks, or else its wide ones. Tell whether any were new."""
        room, new, self.has_more = self._room(), list[_PeakState](), False
        for height, span in candidates.narrow_peaks(self.residual, self.floor):
            if any(self._covers(peak, span) for peak in self.peaks) or not self._is_in_gaps(span):
                continue
            if len(new) >= room:
                self.is_at_limit, self.has_more = not room, True
                break
            self.peaks.append(peak := _PeakState(span, height))
            new.append(peak)
        for peak in new:  # a first fit, so that no peak is taken for noise beside another
            beside = sum(self._apart(one, peak.span.middle) < 2 * SIDE_BINS for one in self.peaks)
            if beside < 2 or peak.span.half_width > OWN_BINS:
                continue
            yield PAUSE
            band = self._band(peak)
            band.is_hurried = peak.height < self.faint
            fit = yield from band.fit(steady_model(peak.span.middle + 0.01))
            if lies_within(fit, peak.span):
                self._use(peak, fit)
        yield PAUSE
        return bool(new) or (not self.gaps and self._add_wide_peaks())

    def _room(self) -> int:
        return max(MOST_PEAKS - sum(not (one.is_empty and one.choice) for one in self.peaks), 0)

    def _covers(self, peak: _PeakState, span: Span) -> bool:
        """Tell whether a candidate belongs to a peak that is already known."""
        is_alike = peak.span.half_width < SIDE_BINS / 4 or span.half_width > OWN_BINS
        reach = peak.span.half_width + OWN_BINS - 1.5 if is_alike or peak.choice is None else 0
        return self._apart(peak, span.middle) <= reach

    def _add_wide_peaks(self) -> bool:
        """Add the wide humps. Each takes over the peaks in it that are only its own ripples."""
        count = 0
        for height, span in candidates.wide_peaks(self.residual, self.floor):
            near = [
                peak
                for peak in self.peaks
                if self._apart(peak, span.middle) <= max(span.half_width, peak.span.half_width)
            ]
            if any(peak.span.half_width > span.half_width / 2 for peak in near):
                continue
            if not (near or self._room()):
                self.is_at_limit = True
                continue
            inside = self.spectrum.at(self.spectrum.between(*span))
            top = max(near, key=lambda peak: peak.height, default=None)
            if top and top.is_irregular and top.height > energy(inside) / 8:
                continue  # it is the skirt of that peak
            for peak in near:
                if not is_prominent(self.spectrum, peak.span):
                    self._remove(peak)
            self.peaks.append(_PeakState(span, height))
            count += 1
        return bool(count)

    def refine(self) -> Steps[None]:
        """Choose the model of each peak whose data have changed, the highest first."""
        self.peaks.sort(key=lambda peak: -peak.height)
        for sweep in range(_SWEEPS):
            for at, peak in enumerate(self.peaks):
                done = 1 - 0.25**sweep * (1 - 0.75 * at / len(self.peaks))
                yield from stage(self._revisit(peak), done, done)
            if sweep == 0:
                self._join_touching()

    def _join_touching(self) -> None:
        """Join each new irregular peak with those that touch it, since one model may fit both."""
        for peak in self.peaks[:]:
            if peak not in self.peaks or peak.visits != 1 or not peak.is_irregular:
                continue
            own = peak.span
            for other in self.peaks[self.peaks.index(peak) + 1 :]:
                span = self._beside(own, other.span)
                gap = abs(span.middle - own.middle) - span.half_width - own.half_width
                if (
                    gap < max(OWN_BINS / 2, own.half_width) < SIDE_BINS
                    and other.is_irregular
                    and not other.is_too_wide
                ):
                    self._remove(other)
                    peak.span, peak.seen = peak.span.joined(span), None

    def _remove(self, peak: _PeakState) -> None:
        self._use(peak, None)
        self.peaks.remove(peak)

    def _revisit(self, peak: _PeakState) -> Steps[None]:
        most_visits = _MOST_IRREGULAR_VISITS if peak.is_irregular else _MOST_VISITS
        is_minor = peak.is_irregular or peak.height < self.faint
        if self.patience <= 0 and is_minor:
            most_visits = 1
        if peak.is_too_wide or peak.visits >= most_visits:
            return
        if peak.choice and peak.seen is not None:
            fit = peak.choice.closest
            change = fit.columns((self.residual.at(fit.band.bins) - peak.seen)[None])
            if energy(change) < _STALE * fit.cost:
                return
        yield PAUSE
        band, most_tones = self._band(peak), 1 if self._is_overtone(peak) else MOST_TONES
        if self.patience > 0 or peak.choice:
            peak.choice = yield from choose_model(band, peak.span, self._allowed(peak), most_tones)
        else:
            peak.choice = yield from quick_model(band, peak.span, self._allowed(peak))
        if peak.is_irregular or peak.height < self.faint:
            weight = (1 + len(self.peaks) // _MANY_PEAKS) * (1 + band.length // _LONG_FRAME)
            self.patience -= weight * band.work
        peak.visits += 1
        self._use(peak, peak.choice.closest)
        peak.seen = self.residual.at(band.bins)

    def _is_overtone(self, peak: _PeakState) -> bool:
        """Tell whether a peak is a harmonic of a higher, irregular one.

        It then wanders too, even if it is so weak that the noise hides this.
        """
        for other in self.peaks:
            is_wandering = other.is_irregular and not other.is_near
            if is_wandering and other.height > peak.height and abs(other.span.middle) > 1:
                number = round(peak.span.middle / other.span.middle)
                reach = number * other.span.half_width / 2 + 1
                is_near = abs(peak.span.middle - number * other.span.middle) < reach
                if number > 1 and is_near and reach < abs(other.span.middle) / 8:
                    return True
        return False

    def _band(self, peak: _PeakState) -> Band:
        dft, span = self.residual, peak.band
        bins = dft.between(*span)
        bins = bins[bins % dft.length != 0]  # the offset is in this bin alone
        values = dft.at(bins) + peak.tones.dft(bins, dft.length, is_complex=dft.is_complex)
        neighbours = [
            other.fit.model
            for other in self.peaks
            if other is not peak
            and other.fit
            and len(other.tones.shapes)
            and self._apart(other, span.middle) < span.half_width
        ]
        return Band(bins, values, dft.length, self.floor, neighbours, is_complex=dft.is_complex)

    def _allowed(self, peak: _PeakState) -> Span:
        """Return where a peak's tones may lie: near it, and nearer than to the next such peak."""
        (low, high), middle = (
            peak.span.widened(OWN_BINS + 1.5 * (peak.span.half_width - 1)),
            peak.span.middle,
        )
        for other in self.peaks:
            away = math.remainder(other.span.middle - middle, self.residual.length)
            if len(other.tones.shapes) and abs(away) > peak.span.half_width + other.span.half_width:
                border = (
                    away - math.copysign(other.span.half_width - peak.span.half_width, away)
                ) / 2
                low = max(low, middle + border) if away < 0 else low
                high = min(high, middle + border) if away > 0 else high
        return Span(low, high)

    def _apart(self, peak: _PeakState, bins: float) -> float:
        return abs(math.remainder(peak.span.middle - bins, self.residual.length))

    def _use(self, peak: _PeakState, fit: Fit | None) -> None:
        """Subtract a fit's tones in place of those that the peak had."""
        if fit is peak.fit:
            return
        if peak.part:
            self.residual.values[peak.part[0]] += peak.part[1]
        peak.fit = fit
        peak.part = self.residual.of_peak(peak.tones)
        self.residual.values[peak.part[0]] -= peak.part[1]

    def result(self) -> Survey:
        """Join each irregular peak with its ripples, and describe what is there."""
        groups: list[Span] = []
        leaders: list[_PeakState] = []
        explained: list[Choice] = []
        ranked = sorted(self.peaks, key=lambda one: (not one.is_irregular, -one.height))
        for peak in (one for one in ranked if not one.is_empty):
            home = self._home(groups, peak)
            is_irregular = peak.is_irregular or self._is_overtone(peak)
            best = peak.choice.best if peak.choice and home is None and not is_irregular else None
            self._use(peak, best)
            if home is not None:
                groups[home] = groups[home].joined(self._beside(groups[home], peak.span))
            elif is_irregular:
                groups.append(peak.span)
                leaders.append(peak)
            elif peak.choice and len(peak.tones.shapes):
                explained.append(peak.choice)
        irregular = []
        for group, peak in zip(groups, leaders, strict=True):
            if peak.choice and peak.is_near and not self._is_overtone(peak):
                power = hump_within(self.residual, group, groups).amplitude ** 2
                if peak.choice.best.tones.powers.sum() > (1 - 2 * MOST_MISFIT) * power:
                    self._use(peak, peak.choice.best)
                    explained.append(peak.choice)
                    continue
            irregular.append(group)
        humps = []
        for hump in humps_within(self.residual, irregular):
            hosts = [at for at, one in enumerate(explained) if self._is_skirt(hump, one.best.tones)]
            for at in hosts:
                explained[at] = replace(explained[at], is_near=True)
            if not hosts:
                humps.append(hump)
        humps = [hump for hump in humps if abs(hump.bins) - hump.width_bins / 2 > LOWEST_BINS]
        self.is_at_limit |= self.has_more and self.patience <= 0
        return Survey(
            self.spectrum,
            self.residual,
            explained,
            humps,
            self.is_at_limit,
            drift_power=self.drift_power,
        )

    def _is_skirt(self, hump: Hump, tones: Tones) -> bool:
        """Tell whether a hump is only the misfit of some far stronger tones that lie in it."""
        away = np.abs(wrap(tones.shapes[:, FREQUENCY] - hump.bins, self.residual.length))
        power = tones.powers[away < hump.width_bins / 2].sum()
        return bool(hump.amplitude**2 < MOST_MISFIT * power)

    def _home(self, groups: list[Span], peak: _PeakState) -> int | None:
        """Return the group of which a peak is only a ripple or a part, if there is one."""
        for at, group in enumerate(groups):
            own = self._beside(group, peak.span)
            away = own.middle - group.middle
            gap = abs(away) - group.half_width - own.half_width
            if peak.is_irregular and gap < -own.half_width:
                return at
            if gap < SIDE_BINS + group.half_width and not is_prominent(self.spectrum, own, -away):
                return at
        return None

    def _beside(self, group: Span, span: Span) -> Span:
        """Return a span moved by whole sample rates to lie nearest to a group."""
        shift = self.residual.length * round((group.middle - span.middle) / self.residual.length)
        return Span(span.low + shift, span.high + shift)
