"""Turn a survey of a frame into measurements, in Hz, dB and degrees."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats, Samples
from mainlobe.dsp.fit.changing_tones import (
    DECAY,
    FREQUENCY,
    GLIDE,
    Tones,
    half_widths,
    peak_nepers,
    unit_dfts,
)
from mainlobe.dsp.measurement import harmonics
from mainlobe.dsp.measurement.band import Fit
from mainlobe.dsp.measurement.dft import under_hann
from mainlobe.dsp.measurement.irregular import Hump
from mainlobe.dsp.measurement.leftover import drift_and_noise
from mainlobe.dsp.measurement.parameters import FAINT_DB, LEAST_CHANGE
from mainlobe.dsp.measurement.selection import Choice
from mainlobe.dsp.measurement.survey import Survey
from mainlobe.dsp.units import DB_PER_NEPER, energy, from_db, to_db, wrap

_LOBE_BINS, _LOBE_POINTS = 8, 400
_LOBE_END = 0.03
_DOMINANT_DB, _MOSTLY = 10.0, 0.9


@dataclass(frozen=True)
class MeasuredTone:
    """One tone, or one irregular peak. Frequency, level and phase are those in mid-frame.

    Each `error` is one standard error. `kind` is "steady", "decaying", "gliding" or "irregular".
    An irregular peak has a centre, a level and `width_hz`, and None for the rest.
    """

    frequency_hz: float
    level_db: float
    phase_deg: float | None = None
    frequency_error_hz: float | None = None
    level_error_db: float | None = None
    phase_error_deg: float | None = None
    decay_db_per_s: float | None = None
    decay_error_db_per_s: float | None = None
    glide_hz_per_s: float | None = None
    glide_error_hz_per_s: float | None = None
    q: float | None = None
    width_hz: float | None = None
    harmonic: int | None = None
    kind: str = "irregular"
    share: float | None = None  # of the frame's power about its mean
    misfit: float | None = None  # the share of its peak's power that this model leaves
    start_s: float | None = None  # of a ring-down, from the start of the frame
    start_level_db: float | None = None


class Entry(NamedTuple):
    """A measured tone, with what is needed to rank it and to draw it."""

    tone: MeasuredTone
    mean_db: float  # its power over the whole frame, as the level of a steady tone
    peak: int  # tones that were fitted to the same peak share this number
    fitted: Tones | None  # the tone alone, with amplitudes in the samples' unit


def all_entries(found: Survey, sample_rate: float, scale: float) -> list[Entry]:
    """Return the tones, the irregular peaks and the modes of a survey, as `entries_of` does."""
    entries: list[Entry] = []
    length = found.spectrum.length
    for peak, choice in enumerate(found.peaks):
        entries += entries_of(choice.best, peak, sample_rate, scale, choice)
    for peak, hump in enumerate(found.humps, len(found.peaks)):
        entries.append(entry_of(hump, peak, sample_rate / length, scale))
    if found.ring_down:
        start, first, modes = found.ring_down
        choices = [choice for choice, _ in modes]
        for choice, at in modes:
            peak = len(found.peaks) + len(found.humps) + choices.index(choice)
            entry = entries_of(choice.best, peak, sample_rate, scale, choice)[at]
            times_s = np.array([start, first, choice.best.band.length, length]) / sample_rate
            entries.append(_in_frame(entry, *times_s.tolist()))
    return entries


def _in_frame(entry: Entry, start_s: float, first_s: float, span_s: float, frame_s: float) -> Entry:
    """Return a mode that was fitted in a span from `first_s` on, as an entry of the whole frame."""
    tone, later_s = entry.tone, (frame_s - span_s) / 2 - first_s
    decay, glide = tone.decay_db_per_s or 0, tone.glide_hz_per_s or 0
    rise_db = decay * (first_s - start_s)
    turns = tone.frequency_hz * later_s
    moved = replace(
        tone,
        level_db=tone.level_db - decay * later_s,
        phase_deg=float(wrap((tone.phase_deg or 0) + 360 * turns, 360)),
        level_error_db=_carried(tone.level_error_db, tone.decay_error_db_per_s, later_s),
        phase_error_deg=_carried(tone.phase_error_deg, tone.frequency_error_hz, 360 * later_s),
        start_s=start_s,
        start_level_db=tone.level_db + decay * span_s / 2 + rise_db,
        kind="decaying",
    )
    if glide:  # it would carry the frequency far off, so give that of when the mode is loud
        loud_s = min(DB_PER_NEPER / decay, span_s / 2)
        moved = replace(moved, frequency_hz=tone.frequency_hz - glide * (span_s / 2 - loud_s))
        moved = replace(moved, q=math.pi * DB_PER_NEPER * abs(moved.frequency_hz) / decay)
    mean_db = entry.mean_db + rise_db + 10 * math.log10(span_s / frame_s)
    return Entry(moved, mean_db, entry.peak, None)


def _carried(error: float | None, slope_error: float | None, distance: float) -> float | None:
    """Return a bound on a value's error when it is carried along its slope."""
    return None if error is None else error + (slope_error or 0) * abs(distance)


def with_shares(
    entries: list[Entry], found: Survey, bin_hz: float, scale: float
) -> tuple[list[Entry], dict[str, float]]:
    """Return the entries with their shares of the frame's power, and the totals of each sort."""
    scale_db, sides = float(to_db(scale, -6000)), found.spectrum.sides
    powers = [float(from_db(entry.mean_db - scale_db)) ** 2 / sides for entry in entries]
    humps = [
        Hump(tone.frequency_hz / bin_hz, tone.width_hz / bin_hz, math.sqrt(sides * power))
        for (tone, *_), power in zip(entries, powers, strict=True)
        if tone.width_hz
    ]
    drift, noise = drift_and_noise(found.residual, humps, has_tones=len(humps) < len(entries))
    totals = {"tones": 0.0, "irregular": 0.0, "drift": found.drift_power + drift}
    totals["noise"] = noise if found.has_signal else 1.0
    for entry, power in zip(entries, powers, strict=True):
        totals["irregular" if entry.tone.kind == "irregular" else "tones"] += power
    total = sum(totals.values())
    return [
        entry._replace(tone=replace(entry.tone, share=float(power / total)))
        for entry, power in zip(entries, powers, strict=True)
    ], {name: float(power / total) for name, power in totals.items()}


def entries_of(
    fit: Fit, peak: int, sample_rate: float, scale: float, choice: Choice | None = None
) -> list[Entry]:
    """Return the tones of one fit. `scale` is what the samples were divided by.

    `choice`, if the fit is its best, gives the misfit.
    """
    length, entries = fit.band.length, []
    bin_hz, nepers_per_bin = sample_rate / length, 2 * math.pi
    for at, (shape, free) in enumerate(zip(fit.model.shapes, fit.model.free, strict=True)):
        own = Tones(shape[None], scale * fit.tones.amplitude[[at]])
        level, phase, *terms = (choice or fit).errors[at].tolist()
        bins = float(wrap(shape[FREQUENCY], length) if fit.band.is_complex else shape[FREQUENCY])
        # An alias has the same samples, but may have the opposite sign in the middle of the frame.
        turns = round((shape[FREQUENCY] - bins) / length) * (length - 1) / 2
        to_db_per_s, is_free = nepers_per_bin * DB_PER_NEPER * bin_hz, free[FREQUENCY]
        tone = MeasuredTone(
            bins / length * sample_rate,
            float(to_db(own.amplitude[0], -6000) - DB_PER_NEPER * peak_nepers(own.shapes)[0]),
            float(wrap(np.angle(own.amplitude[0], deg=True) - 360 * turns, 360)),
            terms[FREQUENCY] * bin_hz if is_free else None,
            level * DB_PER_NEPER if is_free else None,
            math.degrees(phase) if is_free else None,
            float(shape[DECAY]) * to_db_per_s,
            terms[DECAY] * to_db_per_s if free[DECAY] else None,
            float(shape[GLIDE]) * bin_hz**2,
            terms[GLIDE] * bin_hz**2 if free[GLIDE] else None,
            abs(bins) / (2 * float(shape[DECAY])) if shape[DECAY] > 0 else None,
            kind=_kind(shape),
            misfit=choice.misfit if choice else 0.0,
        )
        if tone.q and tone.kind == "decaying":
            start_db = float(to_db(own.amplitude[0], -6000))
            tone = replace(tone, start_s=0.0, start_level_db=start_db)
        entries.append(Entry(tone, float(to_db(np.sqrt(own.powers[0]), -6000)), peak, own))
    return entries


def _kind(shape: Floats) -> str:
    """Name a tone by the change that spreads it the most, unless its changes are negligible."""
    if (2 * np.pi * shape[DECAY]) ** 2 / 12 + (np.pi * shape[GLIDE]) ** 2 / 180 < LEAST_CHANGE:
        return "steady"
    decay_bins, glide_bins = abs(shape[DECAY]), abs(shape[GLIDE]) / 2
    return "gliding" if glide_bins > decay_bins else "decaying" if decay_bins else "steady"


def entry_of(hump: Hump, peak: int, bin_hz: float, scale: float) -> Entry:
    """Return the entry for an irregular peak."""
    level_db = float(to_db(scale * hump.amplitude, -6000))
    tone = MeasuredTone(hump.bins * bin_hz, level_db, width_hz=hump.width_bins * bin_hz)
    return Entry(tone, level_db, peak, None)


def numbered(entries: list[Entry], length: int, bin_hz: float, *, is_complex: bool) -> list[Entry]:
    """Return the entries in order of frequency, with the numbers of any harmonics."""
    entries = sorted(entries, key=lambda entry: entry.tone.frequency_hz)
    if not entries:
        return []
    tones = [entry.tone for entry in entries]
    numbers = harmonics.harmonic_numbers(
        np.array([tone.frequency_hz for tone in tones]) / bin_hz,
        _errors_hz(tones, bin_hz) / bin_hz,
        np.array([entry.mean_db for entry in entries]),
        length,
        is_complex=is_complex,
    )
    first = tones[int(np.argmax(numbers == 1))]
    if (first.width_hz or 0) > abs(first.frequency_hz):  # it has no one frequency to multiply
        return entries
    # A series that was fitted as one has its numbers, and only more of the same series are added.
    if any(tone.harmonic == 1 and number != 1 for tone, number in zip(tones, numbers, strict=True)):
        return entries
    return [
        entry._replace(tone=replace(entry.tone, harmonic=entry.tone.harmonic or number or None))
        for entry, number in zip(entries, numbers.tolist(), strict=True)
    ]


def spacing_of(entries: list[Entry], bin_hz: float) -> float | None:
    """Return the spacing in Hz of three or more evenly spaced entries, if it is beyond chance.

    Faint entries are left out: a codec or a converter leaves such rows, and they mislead.
    """
    least_db = max((entry.mean_db for entry in entries), default=0) - FAINT_DB
    clear = (entry.tone for entry in entries if entry.mean_db > least_db)
    tones = sorted(clear, key=lambda tone: tone.frequency_hz)
    all_hz = np.array([tone.frequency_hz for tone in tones])
    return harmonics.even_spacing(all_hz, _errors_hz(tones, bin_hz))


def _errors_hz(tones: list[MeasuredTone], bin_hz: float) -> Floats:
    """Return each frequency's standard error, or one such that ±4 of them span its peak."""
    return np.array([one.frequency_error_hz or (one.width_hz or bin_hz / 100) / 8 for one in tones])


def distortion_of(
    samples: Samples, entries: list[Entry], bin_hz: float, full_scale: float | None
) -> harmonics.Distortion | None:
    """Return the figures of distortion, if one nearly steady tone dominates the frame.

    It must hold most of the power, and be 10 dB above every tone that is not its harmonic.
    """
    if not entries:
        return None
    main, *rest = sorted(entries, key=lambda entry: -entry.mean_db)
    has_rival = any(
        one.mean_db > main.mean_db - _DOMINANT_DB
        and not (one.tone.harmonic and main.tone.harmonic == 1)
        for one in rest
    )
    if spread_hz(main, bin_hz) > (_LOBE_BINS if main.tone.width_hz else 1) * bin_hz:
        return None  # no steady tone comes near it, so the slow sine fit is spared
    sides = 1 if np.iscomplexobj(samples) else 2
    power = float(from_db(main.mean_db)) ** 2
    if has_rival or 2 * power / sides <= energy(samples - samples.mean()) / len(samples):
        return None
    others = np.array([one.tone.frequency_hz for one in rest[: harmonics.LAST_HARMONIC]]) / bin_hz
    figures, amplitude = harmonics.distortion(
        samples, main.tone.frequency_hz / bin_hz, others, full_scale
    )
    return figures if amplitude**2 > _MOSTLY * power and figures.sinad_db > 0 else None


def spread_hz(entry: Entry, bin_hz: float) -> float:
    """Return roughly how far an entry's changes spread it to either side."""
    if entry.fitted:
        return float(half_widths(entry.fitted.shapes)[0]) * bin_hz
    if entry.tone.q:
        return abs(entry.tone.frequency_hz) / entry.tone.q / 2
    return (entry.tone.width_hz or 0) / 2


def lobe(tone: Tones, length: int) -> tuple[Floats, Floats]:
    """Return one tone's main lobe under a Hann window, as distances in bins and amplitudes."""
    reach = math.ceil(min(_LOBE_BINS + 6 * half_widths(tone.shapes)[0], length / 2 - 1))
    steps = max(_LOBE_POINTS // (2 * reach), 1)
    shapes = np.repeat(tone.shapes, steps, axis=0)
    shapes[:, FREQUENCY] = -np.arange(steps) / steps  # moving the tone down moves the bins up
    away = np.arange(-reach - 1, reach + 2)
    plain = unit_dfts(shapes, away, length, is_complex=True)[0][:, 0]
    heights = np.abs(tone.amplitude[0] * under_hann(plain)).T.ravel()
    # The main lobe ends where the curve first rises again, far enough below its top.
    top, falls = int(heights.argmax()), np.diff(heights) < 0
    is_low = heights[:-1] < _LOBE_END * heights[top]
    first = np.flatnonzero(np.append(True, (falls & is_low)[:top]))[-1]
    last = top + np.flatnonzero(np.append((~falls & is_low)[top:], True))[0]
    return (np.arange(len(heights)) / steps - reach)[first : last + 1], heights[first : last + 1]
