"""The Scene, and Settings, which holds only its analysis. Both are validated when created."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from mainlobe.dsp import windows
from mainlobe.dsp.arrays import Samples
from mainlobe.dsp.spectrum import FrameSpectra
from mainlobe.dsp.tones import MOST_DECAY_DB, Tone
from mainlobe.dsp.units import round_up
from mainlobe.dsp.windows.shapes import Window
from mainlobe.errors import InputError, SettingError
from mainlobe.scene import limits
from mainlobe.scene.keys import RIVALS, SCENE_KEYS, Pairs, changes_of
from mainlobe.scene.numbers import format_number
from mainlobe.scene.signal import clean_samples, scene_noise
from mainlobe.scene.text import join_link, split_link
from mainlobe.scene.tone_parts import ToneLike
from mainlobe.scene.values import check_range, unknown
from mainlobe.scene.windows import (
    DefaultLength,
    WindowLike,
    format_window,
    parse_window,
    typed_formula,
)

DEFAULT_PADDING = 4.0
_USUAL_LENGTH = DefaultLength(120)

# Pickles from the first release may hold a cached window, and look for its class under this name.
vars(windows)["Window"] = Window


class _Checked:
    """What Scene and Settings have in common. Each field is checked by its `SCENE_KEYS` entry."""

    if TYPE_CHECKING:
        sample_rate: float
        window: str
        length: int
        padding: float | None
        fft_size: int | None
        sampling: str

    def __init__(self, **given: Any) -> None:
        if not isinstance(given["window"], str):
            own = parse_window(given["window"], given["length"], given["sampling"])
            given |= {"window": format_window(own), "length": own.length}
        values = {
            key.field: key.check(given[key.field])
            for key in SCENE_KEYS.values()
            if key.field in given
        }
        # Some windows have a minimum length.
        window = parse_window(values["window"], values["length"], values["sampling"])
        sizes = _checked_padding(values["padding"], values["fft_size"], values["length"])
        values["padding"], values["fft_size"] = sizes
        vars(self).update(values)  # the only write: a frozen dataclass refuses assignment
        if formula := typed_formula(values["estimator"]):
            from mainlobe.dsp.peaks.typed import check_offsets_exist  # seldom needed

            check_offsets_exist(formula, window, self.length / self.fft_length)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        """Restore the fields from a pickle. A field that it lacks takes its default."""
        names = [key.field for key in SCENE_KEYS.values() if key.field in state]
        type(self).__init__(self, **{name: state[name] for name in names})

    @property
    def fft_length(self) -> int:
        """The FFT size N in samples, whether it was given as `fft_size` or as `padding`.

        >>> Scene(length=100, padding=2.5).fft_length
        250
        """
        return self.fft_size or round_up((self.padding or DEFAULT_PADDING) * self.length)

    @property
    def bin_hz(self) -> float:
        """The width of a bin in Hz, fs/M.

        >>> Scene(sample_rate=8000, length=100).bin_hz
        80.0
        """
        return self.sample_rate / self.length

    @cached_property
    def analysis_window(self) -> Window:
        """The window at this length and sampling."""
        return parse_window(self.window, self.length, self.sampling)

    def replace(self, **changes: Any) -> Self:
        """Return a copy with some fields changed.

        The keywords and their units are those of `Scene`. Setting `padding` clears `fft_size`, and
        setting `fft_size` clears `padding`.

        >>> Scene().replace(fft_size=1024).padding is None
        True
        """
        values = self.__getstate__()
        for name in changes:
            if name not in values:
                raise unknown("field", name, values, name)
        values["length"] = DefaultLength(self.length)
        if any(changes.get(name) is not None for name in RIVALS):
            values.update(dict.fromkeys(RIVALS))
        return type(self)(**(values | changes))


@dataclass(frozen=True, init=False)
class Settings(_Checked):
    """The settings for analysing a frame, without the signal."""

    sample_rate: float
    window: str
    length: int
    padding: float | None
    fft_size: int | None
    phase_origin: str
    sampling: str
    estimator: str
    phase_interpolation: str

    def spectrum(self, frames: Samples) -> FrameSpectra:
        """Return the zero-padded FFT of one frame, or of each row of several."""
        return FrameSpectra(np.atleast_2d(frames), self.analysis_window, self.fft_length)


@dataclass(frozen=True, init=False, repr=False)
class Scene(_Checked):
    """A signal and how it is analysed. It is immutable and hashable, and is checked when created.

    Parameters
    ----------
    tones : 1 to 16 tones. Each is a `Tone`, a frequency in Hz, a tuple of the fields of `Tone`,
        or text such as "440:-6" (440 Hz at -6 dB).
    sample_rate : the sample rate fs, in Hz.
    window : a name such as "kaiser:8.6", a formula such as "formula:1-x^2" for x from -1 to 1,
        a tuple as in SciPy, or an array of heights.
    length : the window length M, in samples.
    padding, fft_size : the FFT size N, as a multiple of M (4 by default) or in samples. Give at
        most one of the two.
    complex : whether to use complex exponentials in place of real sinusoids.
    phase_origin : where t = 0 lies in the frame, "center" or "start".
    sampling : where the window's shape is sampled: "midpoint", "symmetric" or "periodic".
    estimator : how a peak is refined, such as "qifft", "jacobsen" or "least-squares". After
        "formula:" comes the offset in FFT samples, from the levels alpha, beta and gamma in dB or
        from the complex samples left, middle and right.
    phase_interpolation : how the QIFFT estimators interpolate the phase between FFT samples,
        which is "linear", "quadratic" or "real-imaginary".
    snr : the strongest tone's power over the noise power, in dB; None for no noise.
    noise : the colour of the noise: "white", "low", "high" or "band".
    seed : the seed of the random noise. The same seed gives the same noise.

    >>> scene = Scene(tones=[440, (466.2, -6)], window="Kaiser:8.6", length=1000)
    >>> scene.window, scene.fft_length, scene.bin_hz
    ('kaiser:8.6', 4000, 8.0)
    """

    tones: tuple[Tone, ...]
    sample_rate: float
    window: str
    length: int
    padding: float | None
    fft_size: int | None
    complex: bool
    phase_origin: str
    sampling: str
    estimator: str
    phase_interpolation: str
    snr: float | None
    noise: str
    seed: int

    def __init__(
        self,
        *,
        tones: Iterable[ToneLike] | ToneLike = (2000.0, 2200.0),
        sample_rate: float = 8000.0,
        window: WindowLike = "hann",
        length: int = _USUAL_LENGTH,
        padding: float | None = None,
        fft_size: int | None = None,
        complex: bool = False,  # noqa: A002 (the same word as the flag and the link key)
        phase_origin: str = "center",
        sampling: str = "midpoint",
        estimator: str = "qifft",
        phase_interpolation: str = "linear",
        snr: float | None = None,
        noise: str = "white",
        seed: int = 0,
    ) -> None:
        given = locals()
        super().__init__(**{key.field: given[key.field] for key in SCENE_KEYS.values()})
        for tone in self.tones:
            _check_frequency(tone.frequency_hz, self.sample_rate, self.complex)
            if not tone.is_steady:
                _check_change(tone, self.length / self.sample_rate, self.sample_rate)

    def __repr__(self) -> str:
        values = self.__getstate__()
        if self.analysis_window.heights:
            values["window"] = f"{self.window[:20]}..."
        return f"Scene({', '.join(f'{name}={value!r}' for name, value in values.items())})"

    @cached_property
    def settings(self) -> Settings:
        """The scene's analysis settings, without its signal."""
        return Settings(**{field.name: getattr(self, field.name) for field in fields(Settings)})

    def samples(self) -> Samples:
        """Return the M samples of the frame, with any noise, before the window is applied.

        >>> Scene(tones=[2000], length=4, phase_origin="start").samples().round(9) + 0
        array([ 1.,  0., -1.,  0.])
        """
        samples = clean_samples(self)
        if self.snr is None:
            return samples
        return np.asarray(samples + scene_noise(self, 1, np.random.default_rng(self.seed))[0])

    @classmethod
    def from_text(cls, text: str) -> "Scene":
        """Return the scene that a link describes. Keys that are left out keep their defaults.

        Parameters
        ----------
        text : a whole link, or only its fragment (the part after the #).

        >>> Scene.from_text("#tone=440&length=80").length
        80
        """
        return cls(**changes_of(split_link(text))[0])

    def to_text(self) -> str:
        """Return the whole scene as a link's fragment, which `from_text` reads back exactly.

        >>> scene = Scene(tones=[440], length=80)
        >>> scene.to_text().split("&")[:4]
        ['tone=440', 'sample-rate=8000', 'window=hann', 'length=80']
        >>> Scene.from_text(scene.to_text()) == scene
        True
        """
        return join_link(pairs_of(self))


def pairs_of(value: Scene | Settings) -> Pairs:
    """Return a (key, text) pair for every field.

    Defaults are included, so that a link keeps its meaning if a default changes.
    """
    values = vars(value)
    return [
        pair
        for key in SCENE_KEYS.values()
        if key.field in values and (values[key.field] is not None or key.field not in RIVALS)
        for pair in key.pairs(values[key.field])
    ]


def as_scene(value: object, function: str) -> Scene:
    """Return the value if it is a Scene. Otherwise raise an InputError that names `function`."""
    if not isinstance(value, Scene):
        raise InputError(
            f"{function}() takes a mainlobe.Scene, not {type(value).__name__}; "
            "make one with Scene(tones=[440]) or Scene.from_text(link).",
            "scene",
        )
    return value


def _check_frequency(frequency_hz: float, sample_rate: float, is_complex: bool) -> None:
    if is_complex:  # past fs/2 a complex tone aliases, which is worth seeing
        check_range(frequency_hz, -sample_rate, sample_rate, "tone", "Hz")
    elif frequency_hz < 0:
        raise SettingError(
            "tone",
            f"{format_number(frequency_hz)} Hz is negative, which a real tone cannot be; "
            "use 0 Hz or more, or switch to complex tones.",
        )
    elif frequency_hz > sample_rate / 2:
        raise SettingError(
            "tone",
            f"{format_number(frequency_hz)} Hz is above the Nyquist frequency, "
            f"{format_number(sample_rate / 2)} Hz; lower the tone or raise the sample rate.",
        )


def _check_change(tone: Tone, frame_s: float, sample_rate: float) -> None:
    for name, rate, most, unit in (
        ("glide", tone.glide_hz_per_s, sample_rate, "Hz"),
        ("decay", tone.decay_db_per_s, MOST_DECAY_DB, "dB"),
    ):
        if abs(rate) * frame_s > most:
            raise SettingError(
                "tone",
                f"a {name} of {format_number(rate)} {unit}/s makes more than {most:g} {unit} "
                f"across the frame; use up to {0.999 * most / frame_s:.4g}, or a shorter window.",
            )


def _checked_padding(
    padding: float | None, fft_size: int | None, length: int
) -> tuple[float | None, int | None]:
    """Return the checked pair (padding, fft_size), with exactly one of them set."""
    if fft_size is not None:
        if padding is not None:
            raise InputError("padding and fft_size both set the FFT size; give one.", "fft-size")
        if fft_size < length:
            raise SettingError(
                "fft-size",
                f"{format_number(fft_size)} is less than the window length {length}; "
                f"use at least {length}, or a shorter window.",
            )
        check_range(fft_size, length, limits.MAX_FFT_SIZE, "fft-size", "samples")
        return None, fft_size

    factor = DEFAULT_PADDING if padding is None else padding
    if factor < 1:
        raise SettingError(
            "padding",
            f"{format_number(factor)} would make the FFT shorter than the window; use 1 or more.",
        )
    if factor > limits.MAX_FFT_SIZE or round_up(factor * length) > limits.MAX_FFT_SIZE:
        most = math.floor(100 * limits.MAX_FFT_SIZE / length) / 100
        raise SettingError(
            "padding",
            f"{format_number(factor)} times the length {length} is past the largest "
            f"FFT size, {limits.MAX_FFT_SIZE}; use {format_number(most)} or less.",
        )
    return factor, None
