"""Find where a note begins and ends, from the loudness of the sound."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mainlobe.dsp.arrays import Floats, Indices
from mainlobe.dsp.pitch import parameters as tuned
from mainlobe.dsp.pitch.peak_picking import clear_peaks

_MOST_READ = 1 << 20  # samples; a long recording's loudness is judged from a share of them


def frame_after_onset(samples: Floats, sample_rate: float) -> tuple[int, int]:
    """Return the start and length of the first loud note, without its attack.

    >>> frame_after_onset(np.append(np.zeros(4000), np.cos(np.arange(16000))), 8000)
    (4320, 8000)
    """
    if len(samples) < 5 * _block(sample_rate):
        return 0, len(samples)
    start, stop = _first_sound(samples, sample_rate)[0]
    skip = min(round(tuned.ATTACK_S * sample_rate), (stop - start) // 10)
    return start + skip, min(stop - start - skip, round(tuned.LONGEST_FRAME_S * sample_rate))


def frame_from_start(samples: Floats, sample_rate: float) -> int:
    """Return how many samples the note at the start lasts, until it fades or another comes."""
    block, samples = _block(sample_rate), samples[: round(tuned.LONGEST_FRAME_S * sample_rate)]
    if len(samples) < 5 * block:
        return len(samples)
    length = _note_blocks(_smoothed(_block_power(samples, block)), sample_rate, block) * block
    (_, stop), is_burst = _first_sound(samples[:length], sample_rate)
    return stop if is_burst else length


def interrupted_burst(samples: Floats, sample_rate: float) -> tuple[int, int] | None:
    """Return the start and length of the first sound, if it is a burst among silences."""
    (start, stop), is_burst = _first_sound(samples, sample_rate)
    block = _block(sample_rate)
    if not is_burst or len(samples) - stop < block:
        return None
    own, later = (_block_power(one, block).max() for one in (samples, samples[stop:]))
    is_repeated, is_short = later * tuned.CUT_OFF_RATIO > own, 2 * (stop - start) < len(samples)
    return (start, stop - start) if is_repeated or is_short else None


def _block(sample_rate: float) -> int:
    return max(4, round(tuned.BLOCK_S * sample_rate))


def _first_sound(samples: Floats, sample_rate: float) -> tuple[tuple[int, int], bool]:
    """Return where the first loud sound starts and stops, and whether it is a burst.

    A burst, such as a beep, is cut off abruptly. One with no tones is a click, and is passed over
    if there is a note.
    """
    block = _block(sample_rate)
    if len(samples) < 5 * block:
        return (0, len(samples)), False
    power, share = _block_power(samples, block), 10 ** (-tuned.ONSET_DB / 10)
    smooth = _smoothed(power)
    onset = int(np.argmax(smooth >= share * smooth.max()))
    end = onset + _note_blocks(smooth[onset:], sample_rate, block)
    note = onset * block, end * block
    if not tuned.AUDIO_RATES_HZ[0] <= sample_rate <= tuned.AUDIO_RATES_HZ[1]:
        return note, False
    first, last = onset, end
    if smooth.max() < share * power.max():  # all the loud sounds are brief
        first = int(np.argmax(power >= share * power.max()))
        last = first + 5
    if not (found := _first_burst(samples, sample_rate, first * block, (last + 1) * block)):
        return note, False
    burst, is_pulse = found
    if _has_tones(samples[slice(*burst)], sample_rate):
        return burst, True
    burst_power = power[burst[0] // block : burst[1] // block + 1].max()
    is_quiet = power[onset:end] * tuned.CUT_OFF_RATIO < burst_power
    edges = np.flatnonzero(np.diff(is_quiet, prepend=False, append=False)).reshape(-1, 2)
    if is_pulse or 2 * is_quiet.sum() < len(is_quiet):  # rumble has abrupt falls, but no silences
        return note, False
    low, high = (onset + edges[np.diff(edges).argmax()]) * block
    is_click = _has_tones(samples[low:high], sample_rate)
    return ((int(low), int(high)), False) if is_click else (burst, True)


def _first_burst(
    samples: Floats, sample_rate: float, first: int, last: int
) -> tuple[tuple[int, int], bool] | None:
    """Return the first sound that is cut off between these samples, and whether it is a pulse."""
    margin = 5 * _block(sample_rate)
    low = max(first - margin, 0)
    excerpt = samples[low : last + margin].astype(float)
    stops = low + _cut_offs(excerpt, sample_rate)
    starts = low + len(excerpt) - _cut_offs(excerpt[::-1], sample_rate)
    stop = int(stops[stops > first].min(initial=last + 1))
    if stop > last:
        return None
    is_pulse = np.sum(np.abs(stops - stop) <= tuned.LONGEST_PERIOD_S * sample_rate + 1) > 1
    starts = starts[starts < stop]
    return (int(starts.max()) if len(starts) else first, stop), bool(is_pulse)


def _cut_offs(samples: Floats, sample_rate: float) -> Indices:
    """Return the samples at which the power falls abruptly."""
    block, scale = _block(sample_rate), np.ptp(samples) or 1
    padded = np.pad((samples - samples.mean()) / scale, (block + 1, 0), "edge")
    sums, squares = (np.cumsum(padded**exponent) / block for exponent in (1, 2))
    power = squares[block:] - squares[:-block] - (sums[block:] - sums[:-block]) ** 2
    before, after = power[:-block], power[block:] + 1e-5 * power.max()
    places = np.flatnonzero(before > tuned.CUT_OFF_RATIO * after)
    return places[np.diff(places, prepend=-block) > block // 2]


def _has_tones(samples: Floats, sample_rate: float) -> bool:
    scaled = samples.astype(float) / (np.ptp(samples) or 1)
    return bool(np.any(clear_peaks(scaled, sample_rate).prominence_db > tuned.SURE_DB))


def _smoothed(power: Floats) -> Floats:
    """Take the median of every five blocks, which removes a click and leaves a step in place."""
    return np.sort(sliding_window_view(np.pad(power, 2, mode="reflect"), 5))[:, 2]


def _note_blocks(smooth: Floats, sample_rate: float, block: int) -> int:
    """Return for how many blocks the note at the start lasts."""
    shortest = round(tuned.SHORTEST_FRAME_S * sample_rate / block)
    note = smooth[: round((tuned.ATTACK_S + tuned.LONGEST_FRAME_S) * sample_rate / block) + 1]
    is_over = note < np.maximum.accumulate(note) * 10 ** (-tuned.FADED_DB / 10)
    before = np.maximum(note[:-3], note[1:-2])
    is_over[3:] |= note[3:] > before * 10 ** (tuned.NEXT_NOTE_DB / 10)
    is_over[:shortest] = False
    return int(np.argmax(is_over)) if is_over.any() else len(note)


def _block_power(samples: Floats, block: int) -> Floats:
    """Return the variance of each block, which a DC offset does not change."""
    blocks = samples[: len(samples) // block * block].reshape(-1, block)
    if blocks.size > _MOST_READ:
        # Read unevenly spaced samples, since even ones could all fall on the zeros of a tone.
        share = np.linspace(0, 1, max(8, _MOST_READ // len(blocks))) ** 2
        blocks = blocks[:, (share * (block - 1)).astype(int)]
    return np.asarray(blocks.var(axis=1, dtype=float))
