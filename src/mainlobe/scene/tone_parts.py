"""The parts of a tone, in the order of its text form. Each field of `Tone` needs a row here."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import astuple
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from mainlobe.dsp.tones import Tone
from mainlobe.errors import SettingError
from mainlobe.scene import limits
from mainlobe.scene.numbers import echo, format_number
from mainlobe.scene.values import as_number, check_range

ToneLike: TypeAlias = Tone | float | str | Sequence[float]


class TonePart(NamedTuple):
    """One field of `Tone`. Its absolute value may be at most `limit`."""

    field: str
    unit: str
    limit: float
    slider: tuple[float, float, float] | None = None  # from, to and step, if they are fixed
    per_frame: int = 0  # the slider's unit is (fs/M) to this power; if not 0, the part is optional


TONE_PARTS = {
    "frequency": TonePart("frequency_hz", "Hz", math.inf),  # the sample rate limits it
    "level": TonePart("level_db", "dB", limits.MAX_LEVEL_DB, (-120, 20, 0.5)),
    "phase": TonePart("phase_deg", "°", limits.MAX_PHASE_DEG, (-180, 180, 1)),
    "glide": TonePart("glide_hz_per_s", "Hz/s", limits.MAX_SAMPLE_RATE_HZ**2, (-16, 16, 0.2), 2),
    "decay": TonePart("decay_db_per_s", "dB/s", limits.MAX_SAMPLE_RATE_HZ**2, (-60, 60, 1), 1),
}
TONE_CONTROL = re.compile(rf"tone-([1-9][0-9]?)-({'|'.join(TONE_PARTS)})")


def as_tone(value: object) -> Tone:
    """Return a Tone from a Tone, a frequency, a tuple, or HZ[:DB[:DEG[:GLIDE[:DECAY]]]].

    >>> as_tone("440:-6") == Tone(440, level_db=-6)
    True
    """
    given: list[object]
    if isinstance(value, Tone):
        given = list(vars(value).values())
    elif isinstance(value, str):
        frequency, *rest = value.split(":")
        given = [frequency, *(part.strip() or 0 for part in rest)]  # 440::90 skips the level
    elif isinstance(value, tuple | list) or (isinstance(value, np.ndarray) and value.ndim):
        given = list(value[: len(TONE_PARTS) + 1])
    else:
        given = [value]
    if not 1 <= len(given) <= len(TONE_PARTS):
        raise SettingError(
            "tone",
            f"{echo(value)} is not a tone; give HZ[:DB[:DEG[:GLIDE[:DECAY]]]], as in 440:-6.",
        )
    numbers = []
    for one, (name, part) in zip(given, TONE_PARTS.items(), strict=False):
        numbers.append(as_number(one, "tone", part.unit))
        check_range(numbers[-1], -part.limit, part.limit, "tone", part.unit, name)
    return Tone(*numbers)


def as_tones(given: Any, key: str) -> tuple[Tone, ...]:
    """Return a tuple of tones from one tone or several, in any form that `as_tone` accepts."""
    is_many = np.iterable(given) and not isinstance(given, str | bytes | Mapping)
    many: Any = given if is_many else [given]
    values = list(islice(many, limits.MAX_TONES + 1))  # one extra shows that there are too many
    if not 1 <= len(values) <= limits.MAX_TONES:
        count = len(many) if hasattr(many, "__len__") else "too many" if values else 0
        raise SettingError(key, f"{count} tones were given; use 1 to {limits.MAX_TONES}.")
    return tuple(map(as_tone, values))


def format_tone(tone: Tone) -> str:
    """Return the tone's parts joined by colons, without the zeros at the end.

    >>> format_tone(Tone(440.0, -6.0))
    '440:-6'
    """
    parts = list(astuple(tone))
    while len(parts) > 1 and parts[-1] == 0:
        parts.pop()
    return ":".join(map(format_number, parts))
