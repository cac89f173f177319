"""Find where a note begins, and the stretch of it that is worth measuring."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from mainlobe.dsp.arrays import Floats

_BLOCK_S = 0.02
_HAMMER_S = 0.04  # the thump that starts a note has no pitch
_SHORTEST_S, _LONGEST_S = 0.2, 1.0
_ONSET_DB = 10.0  # under the loudest moment
_FADED_DB = 18.0  # a top note is gone by then, and only the instrument's body rings on
_NEXT_NOTE_DB = 5.0  # over the blocks just before
_MOST_READ = 1 << 20  # samples; a long recording's loudness is judged from a share of them


def frame_after_onset(samples: NDArray[np.floating[Any]], sample_rate: float) -> tuple[int, int]:
    """Start and length of the first loud note: after its attack, until it fades or another comes.

    >>> frame_after_onset(np.append(np.zeros(4000), np.cos(np.arange(16000))), 8000)
    (4320, 8000)
    """
    block = max(4, round(_BLOCK_S * sample_rate))
    if len(samples) < 5 * block:
        return 0, len(samples)
    held = _held_power(samples, block)
    onset = int(np.argmax(held >= held.max() * 10 ** (-_ONSET_DB / 10)))
    span = min(_note_blocks(held[onset:], sample_rate, block) * block, len(samples) - onset * block)
    skip = min(round(_HAMMER_S * sample_rate), span // 10)
    return onset * block + skip, min(span - skip, round(_LONGEST_S * sample_rate))


def frame_from_start(samples: NDArray[np.floating[Any]], sample_rate: float) -> int:
    """The length of a frame from the first sample on, until the sound fades or another comes."""
    block, samples = (
        max(4, round(_BLOCK_S * sample_rate)),
        samples[: round(_LONGEST_S * sample_rate)],
    )
    if len(samples) < 5 * block:
        return len(samples)
    return _note_blocks(_held_power(samples, block), sample_rate, block) * block


def _held_power(samples: NDArray[np.floating[Any]], block: int) -> Floats:
    """The median power of five blocks, which ignores a click and keeps a step where it is."""
    power = _block_power(samples, block)
    return np.sort(sliding_window_view(np.pad(power, 2, mode="reflect"), 5))[:, 2]


def _note_blocks(held: Floats, sample_rate: float, block: int) -> int:
    """For how many blocks the note at the start lasts."""
    shortest = round(_SHORTEST_S * sample_rate / block)
    note = held[: round((_HAMMER_S + _LONGEST_S) * sample_rate / block) + 1]
    is_over = note < np.maximum.accumulate(note) * 10 ** (-_FADED_DB / 10)
    before = np.maximum(note[:-3], note[1:-2])
    is_over[3:] |= note[3:] > before * 10 ** (_NEXT_NOTE_DB / 10)
    is_over[:shortest] = False
    return int(np.argmax(is_over)) if is_over.any() else len(note)


def _block_power(samples: NDArray[np.floating[Any]], block: int) -> Floats:
    """The variance of each block, so that a DC offset counts for nothing."""
    blocks = samples[: len(samples) // block * block].reshape(-1, block)
    if blocks.size > _MOST_READ:
        # Unevenly spaced, since a tone could hide between evenly spaced samples.
        share = np.linspace(0, 1, max(8, _MOST_READ // len(blocks))) ** 2
        blocks = blocks[:, (share * (block - 1)).astype(int)]
    return np.asarray(blocks.var(axis=1, dtype=float))
