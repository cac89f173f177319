"""The Scene: tones, window, lengths, estimator and noise. If one exists, it is valid."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from mainlobe.dsp import windows
from mainlobe.dsp.noise.generation import COLOURS
from mainlobe.dsp.peaks.estimators import ESTIMATORS, PHASE_INTERPOLATIONS
from mainlobe.dsp.tones import Tone
from mainlobe.dsp.units import round_up
from mainlobe.dsp.windows.shapes import Window
from mainlobe.errors import InputError
from mainlobe.scene import limits
from mainlobe.scene.numbers import format_number
from mainlobe.scene.values import (
    ToneLike,
    as_length,
    as_number,
    as_switch,
    as_tone,
    as_whole,
    check_range,
    choose,
    format_window,
    parse_window,
    unknown,
)

__all__ = ["PHASE_INTERPOLATIONS", "PHASE_ORIGINS", "Scene", "choose", "parse_window"]

PHASE_ORIGINS = ("center", "start")
DEFAULT_PADDING = 4.0

# The first release pickled a used scene with its window, which it kept under this name.
vars(windows)["Window"] = Window


@dataclass(frozen=True, init=False)
class Scene:
    """Everything that an analysis depends on. Immutable and hashable.

    A tone is a `Tone`, a frequency in Hz, a (Hz, dB, degrees) tuple or text such as "440:-6".
    Give `padding` or `fft_size`, not both; the other one stays None. `snr=None` means no noise.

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
        window: str = "hann",
        length: int = 120,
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
        sample_rate = _checked_sample_rate(sample_rate)
        is_complex = as_switch(complex, "complex")
        shape = parse_window(window, length, sampling)
        length = as_length(length)
        padding, fft_size = _checked_padding(padding, fft_size, length)
        if snr is not None:
            snr = as_number(snr, "snr", "dB")
            check_range(snr, limits.MIN_SNR_DB, limits.MAX_SNR_DB, "snr", "dB")
        seed = as_whole(seed, "seed")
        check_range(seed, 0, limits.MAX_SEED, "seed")

        vars(self).update(  # the only write: a frozen dataclass refuses assignment
            tones=_checked_tones(tones, sample_rate, is_complex),
            sample_rate=sample_rate,
            window=format_window(shape),
            length=length,
            padding=padding,
            fft_size=fft_size,
            complex=is_complex,
            phase_origin=choose(phase_origin, PHASE_ORIGINS, "phase-origin"),
            sampling=shape.sampling,
            estimator=choose(estimator, ESTIMATORS, "estimator"),
            phase_interpolation=choose(
                phase_interpolation, PHASE_INTERPOLATIONS, "phase-interpolation"
            ),
            snr=snr,
            noise=choose(noise, COLOURS, "noise"),
            seed=seed,
        )

    @property
    def fft_length(self) -> int:
        """The FFT size N, whether it was given as such or as a padding."""
        return self.fft_size or round_up((self.padding or DEFAULT_PADDING) * self.length)

    @property
    def bin_hz(self) -> float:
        """The width of a bin, fs/M."""
        return self.sample_rate / self.length

    @cached_property
    def analysis_window(self) -> Window:
        """The window at this scene's length and sampling."""
        return parse_window(self.window, self.length, self.sampling)

    def replace(self, **changes: Any) -> "Scene":
        """A copy with some fields changed. `padding` and `fft_size` replace each other.

        >>> Scene().replace(fft_size=1024).padding is None
        True
        """
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        for name in changes:
            if name not in values:
                raise unknown("field", name, {field: field for field in values}, name)
        if changes.get("padding") is not None or changes.get("fft_size") is not None:
            values.update(padding=None, fft_size=None)
        return Scene(**(values | changes))

    @classmethod
    def from_text(cls, text: str) -> "Scene":
        """The scene in a link or its fragment. Keys that are left out keep their defaults.

        >>> Scene.from_text("#tone=440&length=80").length
        80
        """
        from mainlobe.scene.link import State  # that module imports this one

        return State().with_text(text).scene

    def to_text(self) -> str:
        """The whole scene as a link's fragment, which `from_text` reads back exactly."""
        from mainlobe.scene.text import join_link, scene_pairs

        return join_link(scene_pairs(self))


def _checked_sample_rate(value: object) -> float:
    rate_hz = as_number(value, "sample-rate", "Hz")
    check_range(rate_hz, limits.MIN_SAMPLE_RATE_HZ, limits.MAX_SAMPLE_RATE_HZ, "sample-rate", "Hz")
    return rate_hz


def _checked_tones(given: object, sample_rate: float, is_complex: bool) -> tuple[Tone, ...]:
    is_many = np.iterable(given) and not isinstance(given, str | bytes | Mapping)
    many: Any = given if is_many else [given]
    values = list(islice(many, limits.MAX_TONES + 1))  # enough to refuse, however many there are
    if not 1 <= len(values) <= limits.MAX_TONES:
        count = len(many) if hasattr(many, "__len__") else "too many" if values else 0
        raise InputError(f"tone: {count} tones were given; use 1 to {limits.MAX_TONES}.", "tone")
    tones = tuple(map(as_tone, values))
    for tone in tones:
        _check_frequency(tone.frequency_hz, sample_rate, is_complex)
    return tones


def _check_frequency(frequency_hz: float, sample_rate: float, is_complex: bool) -> None:
    if is_complex:  # past fs/2 a complex tone aliases, which is worth seeing
        check_range(frequency_hz, -sample_rate, sample_rate, "tone", "Hz")
    elif frequency_hz < 0:
        raise InputError(
            f"tone: {format_number(frequency_hz)} Hz is negative, which a real tone cannot be; "
            "use 0 Hz or more, or switch to complex tones.",
            "tone",
        )
    elif frequency_hz > sample_rate / 2:
        raise InputError(
            f"tone: {format_number(frequency_hz)} Hz is above the Nyquist frequency, "
            f"{format_number(sample_rate / 2)} Hz; lower the tone or raise the sample rate.",
            "tone",
        )


def _checked_padding(
    padding: object, fft_size: object, length: int
) -> tuple[float | None, int | None]:
    """The pair (padding, fft_size), with exactly one of them set."""
    if fft_size is not None:
        if padding is not None:
            raise InputError("padding and fft_size both set the FFT size; give one.", "fft-size")
        size = as_whole(fft_size, "fft-size", "samples")
        if size < length:
            raise InputError(
                f"fft-size: {format_number(size)} is less than the window length {length}; "
                f"use at least {length}, or a shorter window.",
                "fft-size",
            )
        check_range(size, length, limits.MAX_FFT_SIZE, "fft-size", "samples")
        return None, size

    factor = DEFAULT_PADDING if padding is None else as_number(padding, "padding", "x")
    if factor < 1:
        raise InputError(
            f"padding: {format_number(factor)} would make the FFT shorter than the window; "
            "use 1 or more.",
            "padding",
        )
    if factor > limits.MAX_FFT_SIZE or round_up(factor * length) > limits.MAX_FFT_SIZE:
        most = math.floor(100 * limits.MAX_FFT_SIZE / length) / 100
        raise InputError(
            f"padding: {format_number(factor)} times the length {length} is past the largest "
            f"FFT size, {limits.MAX_FFT_SIZE}; use {format_number(most)} or less.",
            "padding",
        )
    return factor, None
