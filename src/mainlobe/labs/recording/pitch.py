"""The pitch of a note and the stiffness of its string."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mainlobe.audio.recording import Mono
from mainlobe.dsp.music.onsets import frame_after_onset
from mainlobe.dsp.music.series import Series, find_series
from mainlobe.dsp.music.stiffness import StringFit, stretch_cents
from mainlobe.labs.samples import as_sound
from mainlobe.results import Pictured
from mainlobe.scene import limits
from mainlobe.scene.values import as_sample_rate
from mainlobe.steps import Progress, Steps

Sound = NDArray[np.floating[Any]]


@dataclass(frozen=True)
class Partial:
    """One numbered peak of a note."""

    number: int
    frequency_hz: float
    level_db: float
    stretch_cents: float  # above number × f0
    fitted: bool  # False for a stray, which the fit leaves out


@dataclass(frozen=True, repr=False)
class Partials(Pictured):
    """A note's f0 and B with their standard errors. What the sound does not tell is None."""

    start_s: float
    duration_s: float
    fundamental_hz: float | None = None
    fundamental_error_hz: float | None = None
    inharmonicity: float | None = None
    inharmonicity_error: float | None = None
    partials: tuple[Partial, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The object that `mainlobe partials --json` prints."""
        return asdict(self) | {"partials": [asdict(partial) for partial in self.partials]}


def find_partials(samples: ArrayLike, sample_rate: float) -> Partials:
    """Number the partials of a note, and fit f(k) = k·f0·√(1 + B·k²) to them.

    Parameters
    ----------
    samples : one real channel of any length. The frame is chosen after the note's onset.
    sample_rate : in Hz.

    Returns
    -------
    `fundamental_hz` and the `inharmonicity` B with their standard errors, and the `partials`.
    Noise and silence have no f0 and no partials, and a lone sinusoid has no B.

    >>> k, time_s = np.arange(1, 9)[:, None], np.arange(8000) / 8000
    >>> samples = np.sin(2 * np.pi * k * 220 * np.sqrt(1 + 0.001 * k**2) * time_s).sum(axis=0)
    >>> note = find_partials(samples, 8000)
    >>> round(note.fundamental_hz, 2), round(note.inharmonicity, 5), len(note.partials)
    (220.0, 0.001, 8)
    """
    rate = as_sample_rate(sample_rate)
    return _measure(as_sound(samples), rate)[0]


def note_frame(sound: Mono) -> tuple[int, int]:
    """The start and length, in samples, of the frame after the onset of the first loud note."""
    return _frame(sound.samples, sound.sample_rate)


def string_stiffness(sound: Mono) -> Steps[tuple[Partials, StringFit | None]]:
    """The note and the fit behind it, as one step of slow work."""
    yield Progress(0)
    return _measure(sound.samples, sound.sample_rate)


def _frame(samples: Sound, sample_rate: float) -> tuple[int, int]:
    start, length = frame_after_onset(samples, sample_rate)
    return start, min(length, limits.MAX_LENGTH)


def _measure(samples: Sound, sample_rate: float) -> tuple[Partials, StringFit | None]:
    start, length = _frame(samples, sample_rate)
    frame_s = start / sample_rate, length / sample_rate
    frame = samples[start : start + length].astype(float)
    series = find_series(frame, sample_rate) if length else None
    if series is None:
        return Partials(*frame_s), None
    fit, has_stiffness = series.fit, len(series.number) > 1
    note = Partials(
        *frame_s,
        fit.fundamental_hz,
        fit.fundamental_error_hz,
        fit.inharmonicity if has_stiffness else None,
        fit.inharmonicity_error if has_stiffness else None,
        _listed(series),
    )
    return note.of(fit), fit


def _listed(series: Series) -> tuple[Partial, ...]:
    number, peaks, fit = series
    cents = stretch_cents(peaks.hz, number, fit.fundamental_hz)
    columns = (number, peaks.hz, peaks.level_db, cents, fit.is_used)
    return tuple(Partial(*row) for row in zip(*(one.tolist() for one in columns), strict=True))
