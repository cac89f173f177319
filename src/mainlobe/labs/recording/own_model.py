"""The sinusoidal model of one's own samples."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mainlobe.audio.recording import Mono
from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.sinusoidal.framing import LONGEST_FRAME, SHORTEST_FRAME
from mainlobe.dsp.transcription.grouping import Group
from mainlobe.dsp.units import to_db
from mainlobe.errors import SettingError
from mainlobe.labs.recording import model as lab
from mainlobe.labs.samples import as_sound, refusal
from mainlobe.results import Pictured
from mainlobe.scene import limits
from mainlobe.scene.values import as_gain, as_sample_rate, as_whole, check_range
from mainlobe.steps import finish


class Track(NamedTuple):
    """One sinusoid through time. `group` counts from 1, and is 0 for none."""

    time_s: Floats
    frequency_hz: Floats
    level_db: Floats
    group: int


@dataclass(frozen=True, eq=False, repr=False)
class SinusoidalModel(Pictured[lab.Model]):
    """A sound as tracks of sinusoids, sorted into groups that can be turned up or down."""

    _model: lab.Model

    @property
    def tracks(self) -> list[Track]:
        """Every track."""
        hop_s = self._model.framing.hop_s
        return [
            Track(np.array(one.breakpoints) * hop_s, one.frequency_hz, to_db(one.amplitude), group)
            for one, group in zip(self._model.tracks, self._model.numbers, strict=True)
        ]

    @property
    def groups(self) -> tuple[Group, ...]:
        """Group 1, 2, ...: its `fundamental_hz`, and its `share` of the tracks' energy."""
        return self._model.groups

    @property
    def frame_length(self) -> int:
        """The samples in each frame that was analysed."""
        return self._model.framing.frame_length

    def tones(self) -> Floats:
        """The samples that the tracks make."""
        return finish(lab.render_tones(self._model))

    def remainder(self) -> Floats:
        """The original without them."""
        return finish(lab.render_remainder(self._model))

    def mix(self, gains: Mapping[int, float]) -> Floats:
        """The original with some groups raised or lowered, such as `{2: -12}` in dB."""
        if not isinstance(gains, Mapping):
            raise SettingError("gains", "give groups and their dB, such as {2: -12}.")
        gains_db = [0.0] * len(self.groups)
        for group, gain_db in gains.items():
            gains_db[self._number(group, "gains") - 1] = as_gain(gain_db, "gains")
        return finish(lab.render_mix(self._model, tuple(gains_db)))

    def solo(self, group: int) -> Floats:
        """One group alone."""
        return finish(lab.render_mix(self._model, solo=self._number(group, "solo")))

    def to_dict(self) -> dict[str, Any]:
        """The number of `tracks`, and the `groups`."""
        groups = [{"group": at, **one._asdict()} for at, one in enumerate(self.groups, 1)]
        return {"tracks": len(self._model.tracks), "groups": groups}

    def _number(self, group: object, key: str) -> int:
        self._model.check_group(number := as_whole(group, key), key)
        return number


def sinusoidal_model(
    samples: ArrayLike, sample_rate: float, *, frame_length: int | None = None
) -> SinusoidalModel:
    """Follow the sinusoids in a sound, to rebuild it or to take it apart.

    Parameters
    ----------
    samples : one real channel of any length.
    sample_rate : in Hz.
    frame_length : in samples, from 16 to 65,536. By default it is chosen from the sound.

    Returns
    -------
    Its `tracks` and `groups`, and samples from `tones()`, `remainder()`, `mix()` and `solo()`.

    >>> model = sinusoidal_model(np.sin(2 * np.pi * 440 * np.arange(8000) / 8000), 8000)
    >>> [round(group.fundamental_hz) for group in model.groups]
    [440]
    """
    sound = own_sound(samples, sample_rate)
    model = finish(lab.build_model(sound, as_frame_length(frame_length, "frame_length")))
    return SinusoidalModel(model, _source=model)


def as_frame_length(value: object, key: str) -> int | None:
    """A frame length within its limits, or None to have it chosen from the sound."""
    if value is None:
        return None
    length = as_whole(value, key, "samples")
    check_range(length, SHORTEST_FRAME, LONGEST_FRAME, key, "samples")
    return length


def own_sound(samples: ArrayLike, sample_rate: float) -> Mono:
    """A copy of a user's samples that the model can hold."""
    channel = as_sound(samples)
    if np.abs(channel).max() > limits.MAX_MODELLED:
        raise refusal(f"some are larger than {limits.MAX_MODELLED:g}; scale them down")
    return Mono(channel.copy(), as_sample_rate(sample_rate))
