"""Frequencies as notes of the equal-tempered scale, with A4 at 440 Hz."""

import math
from typing import NamedTuple

_NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_A4_HZ, _A4_KEY = 440.0, 69  # keys are numbered as in MIDI


class Note(NamedTuple):
    """A note's name with its octave, and how far above it a frequency lies."""

    name: str
    cents: float


class PlayedNote(NamedTuple):
    """A note in a sound. Its level, in dBFS, is that of one sinusoid of the note's peak power."""

    start_s: float
    end_s: float
    fundamental_hz: float
    name: str
    level_db: float


def key_number(frequency_hz: float) -> float:
    """Return the MIDI key number of a frequency above 0 Hz. It need not be whole.

    >>> key_number(220.0)
    57.0
    """
    return _A4_KEY + 12 * math.log2(frequency_hz / _A4_HZ)


def nearest_note(frequency_hz: float) -> Note:
    """Return the note within 50 cents of a frequency above 0 Hz.

    >>> name, cents = nearest_note(260.0)
    >>> name, round(cents, 1)
    ('C4', -10.8)
    """
    key = key_number(frequency_hz)
    octave, step = divmod(round(key), 12)
    return Note(f"{_NAMES[step]}{octave - 1}", 100 * (key - round(key)))
