"""Partials that begin together, and the voices that they are shared out among."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices, Mask
from mainlobe.dsp.music.laws import is_full
from mainlobe.dsp.music.movement import Kinship, center, kinship
from mainlobe.dsp.music.series import match_partials

WEAKEST_NOTE = 0.12  # of the loudest note's amplitude

_HEARD = 0.1  # of a partial's own highest amplitude
_SETTLING_S, _CYCLE_S = 0.06, 0.25
_THUMP_HZ = 200.0


class Voice(NamedTuple):
    """One note of a chord: its law, and its rows of the tables with their mean frequencies."""

    fundamental_hz: float
    inharmonicity: float
    rows: Indices
    partial_hz: Floats
    is_series: bool = True

    def with_rows(self, rows: Indices, hz: Floats) -> "Voice":
        """The same voice with more partials."""
        return self._replace(
            rows=np.append(self.rows, rows), partial_hz=np.append(self.partial_hz, hz)
        )


@dataclass(frozen=True, eq=False)
class Chord:
    """Tables with a row for each partial, and a column for each instant from the onset on."""

    hz: Floats
    size: Floats
    strength: Floats  # each row's amplitude over the first moments
    step_s: float  # from column to column

    @property
    def is_heard(self) -> Mask:
        """Where a partial is loud enough for its movement to mean something."""
        return np.asarray(self.size > _HEARD * self.size.max(axis=1, keepdims=True))

    def kinship(self, movement: Floats, least: float) -> Kinship:
        """Which partials move alike. An attack or an end shakes them all, and is left out."""
        is_heard, margin = self.is_heard, int(min(_SETTLING_S / self.step_s, self.size.shape[1]))
        so_far = is_heard.cumsum(axis=1)
        is_heard &= (so_far > margin) & (so_far < so_far[:, -1:] - margin)
        is_heard &= is_heard.sum(axis=1, keepdims=True) * self.step_s > _CYCLE_S
        is_strong = self.strength > WEAKEST_NOTE * self.strength.max()
        return kinship(center(movement, is_heard * 1.0)[1], is_heard, is_strong, least)

    def lead_of(self, voice: Voice) -> int:
        """The row of its strongest partial."""
        return int(voice.rows[self.strength[voice.rows].argmax()])

    def strength_of(self, voice: Voice) -> float:
        """That of all its partials together. Low ones outside a full series are often a thump."""
        say = 1 if self.is_full(voice) else np.clip((voice.partial_hz / _THUMP_HZ) ** 2, 0.1, 1)
        return float(np.linalg.norm(self.strength[voice.rows] * say))

    def is_full(self, voice: Voice) -> bool:
        """Whether it has too many partials in a series for that to be chance."""
        number, _ = match_partials(voice.partial_hz, voice.fundamental_hz, voice.inharmonicity)
        return voice.is_series and is_full(number, self.strength[voice.rows])
