"""Account for all of a frame: its events in time, then its peaks, then whatever those leave."""

from dataclasses import replace
from typing import Any

import numpy as np

from mainlobe.dsp.arrays import Samples
from mainlobe.dsp.fit.changing_tones import DECAY, FREQUENCY, Tones
from mainlobe.dsp.measurement import events, leftover
from mainlobe.dsp.measurement.dft import Dft
from mainlobe.dsp.measurement.events import Event, Timeline
from mainlobe.dsp.measurement.irregular import Hump
from mainlobe.dsp.measurement.parameters import APART_ERRORS, LEAST_LENGTH, MOST_MISFIT
from mainlobe.dsp.measurement.selection import Choice
from mainlobe.dsp.measurement.survey import PATIENCE, RingDown, Survey, survey
from mainlobe.dsp.units import energy, wrap
from mainlobe.steps import PAUSE, Steps, stage

_LEAST_SPAN = 256  # samples, so that the noise beside a short ring-down can be told
_LEAST_DECAY_BINS = 0.02  # a tone that falls by less (1 dB in the span) is no ring-down
_DIED_BINS = 1.0  # a span is lengthened until its modes fall by this much (55 dB)
_BURST_RATIO = 4.0  # of the power in bursts to that between them
_BURST_CYCLES = 3  # anything shorter is a pulse, and a row of pulses is a series of harmonics


def account(samples: Samples, step: float) -> Steps[Survey]:
    """Return all that a frame holds. The arguments are those of `survey`."""
    centred = samples - samples.mean()
    timeline = events.timeline(centred)
    mended, clicks = events.without_clicks(centred, timeline)
    if clicks:
        timeline = events.timeline(mended)
    yield PAUSE
    found = None
    if len(timeline.events) > 1:
        found = yield from _as_bursts(mended, step, timeline.events)
    elif timeline.events:
        found = yield from _as_ring_down(mended, step, timeline)
    found = found or (yield from survey(mended, step))
    if clicks:
        found.residual.values[:] += Dft.of(centred - mended).values
    if clicks or found.ring_down:
        found = replace(found, spectrum=Dft.of(centred))
    if not timeline.events:  # among others, a click may be only the edge of a periodic wave
        found = replace(found, clicks=clicks)
    yield PAUSE
    return leftover.with_leftover(found)


def _as_ring_down(samples: Samples, step: float, timeline: Timeline) -> Steps[Survey | None]:
    """Fit modes in the span of the one event, subtract them, and survey the rest of the frame."""
    (event,), length, order = timeline.events, len(samples), len(timeline.taps)
    duration = event.stop - event.start
    # An onset among the first samples is seen early, and the fit must not begin before it.
    first = max(order, event.start)
    count = max(2 * duration, _LEAST_SPAN)
    while True:
        count = min(count, length - first)
        if count < LEAST_LENGTH or (event.start < order and count > length / 2):
            return None
        inside = yield from stage(
            survey(samples[first : first + count], step, None, PATIENCE // 4), 0, 0
        )
        modes = _modes_of(inside)
        slowest = min((one.best.model.shapes[at, DECAY] for one, at in modes), default=0)
        if slowest > _DIED_BINS or first + count == length or (inside.humps and not modes):
            break
        count *= 8
    power = sum(choice.best.tones.powers[at] for choice, at in modes)
    if power <= sum(hump.amplitude**2 for hump in inside.humps):
        return None
    earliest = max(first - order - duration // 16, 0)
    wave = np.zeros_like(samples)
    for choice, at in modes:
        tone = Tones(choice.best.tones.shapes[[at]], choice.best.tones.amplitude[[at]])
        values = tone.samples(range(earliest - first, count), count)
        wave[earliest : first + count] += values if np.iscomplexobj(samples) else values.real
        yield PAUSE
    jump = _jump(samples - wave, earliest, first)
    start = events.best_start(samples, wave + jump, range(earliest, first + 1), timeline.taps)
    wave += jump
    wave[:start] = 0
    if np.var(samples) - np.var(samples - wave) < np.var(wave) / 2 and count > length / 8:
        return None
    ring_down = RingDown(start, first, modes)
    rest = yield from stage(survey(samples - wave, step, None, PATIENCE // 2), 0, 1)

    def is_misfit(bins: float, power: float) -> bool:
        """Tell whether a peak of the rest is only what the model of a mode leaves."""
        for choice, at in modes:
            shape, own = choice.best.model.shapes[at], choice.best.tones.powers[at] * count / length
            away = abs(wrap(bins * count / length - shape[FREQUENCY], count))
            if away < 4 * (1 + shape[DECAY]) and power < 2 * MOST_MISFIT * own:
                return True
        return False

    humps = [hump for hump in rest.humps if not is_misfit(hump.bins, hump.amplitude**2)]
    peaks = [
        choice
        for choice in rest.peaks
        if not choice.best.model.shapes[:, DECAY].all()
        or not is_misfit(choice.best.model.shapes[0, FREQUENCY], choice.best.tones.powers.sum())
    ]
    drift_power = rest.drift_power + abs(jump) ** 2 * start / length * (1 - start / length)
    return replace(rest, peaks=peaks, humps=humps, ring_down=ring_down, drift_power=drift_power)


def _jump(samples: Samples, before: int, after: int) -> Any:
    """Return the step in the offset between two samples, if it is most of what varies; or 0.

    A system that is switched on or let go rings about a new level.
    """
    if not before:
        return 0
    old, new = samples[:before], samples[after:]
    left = energy(old - old.mean()) + energy(new - new.mean())
    both = np.concatenate([old, new])
    return new.mean() - old.mean() if 4 * left < energy(both - both.mean()) else 0


def _modes_of(found: Survey) -> list[tuple[Choice, int]]:
    """Return the tones that clearly decay, each as its peak and its place in that."""
    return [
        (choice, at)
        for choice in found.peaks
        for at, shape in enumerate(choice.best.model.shapes)
        if shape[DECAY] > max(_LEAST_DECAY_BINS, APART_ERRORS * choice.errors[at, 2 + DECAY])
    ]


def _as_bursts(samples: Samples, step: float, bursts: list[Event]) -> Steps[Survey | None]:
    """Find the steady tones from the gaps, and the main frequencies of the bursts from the rest."""
    is_gap = np.ones(len(samples), bool)
    for burst in bursts:
        is_gap[slice(*burst)] = False
    gaps = np.where(is_gap, samples, 0)
    if energy(samples - gaps) * is_gap.mean() < _BURST_RATIO * energy(gaps) * (~is_gap).mean():
        return None
    duration = int(np.median([burst.stop - burst.start for burst in bursts]))

    def main_humps(signal: Samples) -> list[Hump]:
        return leftover.humps_of_bursts(signal, bursts, duration)

    strongest = max(main_humps(samples), key=lambda hump: hump.amplitude, default=None)
    if not strongest or abs(strongest.bins) * duration < _BURST_CYCLES * len(samples):
        return None
    found = yield from survey(samples, step, Dft.of(gaps / is_gap.mean()))
    return replace(found, humps=main_humps(found.residual.samples()), bursts=len(bursts))
