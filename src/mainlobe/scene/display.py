"""How a scene is shown: the link keys that change the page but no result."""

from dataclasses import dataclass

from mainlobe.scene.keys import DISPLAY_KEYS, Pairs
from mainlobe.scene.readers import Band


@dataclass(frozen=True)
class Display:
    """Links leave out the values that equal these defaults, so the defaults must never change."""

    view: str = "two-tones"
    scale: str = "db"
    band: Band = "tones"  # "tones", "full", or two frequencies in Hz
    peak: int = 1  # the tone whose peak the close-up shows
    overlay: tuple[int, ...] = ()  # other lengths whose spectra are drawn too
    compare: tuple[str, ...] = ("rectangular", "hann", "hamming", "blackman")
    separation: float = 200.0  # the planner's smallest separation in Hz,
    harmonic: bool = False  # which is the fundamental if this is set,
    max_bias: float = 1.0  # and the bias in Hz that it may leave
    level_difference: float = 0.0  # in dB, between its two tones
    step: str = "frequency"  # of the least-squares walk-through
    estimators: tuple[str, ...] = ("qifft", "least-squares")  # in the Monte Carlo
    trials: int = 200  # at each SNR
    channel: int = 0  # of a recording; 0 is the mean of all
    start: float | None = None  # of its frame, in seconds; None is just after the onset
    frame_length: int = 0  # 0 suits its sample rate
    count: int = 12  # peaks to list
    model: bool = True  # whether the sinusoidal model is computed
    gains: tuple[float, ...] = ()  # in dB, for the model's groups
    solo: int = 0  # the one group to keep, if any
    lesson: str = ""  # a lesson's id, or "menu"
    plots: tuple[str, ...] = ()  # empty for all
    controls: tuple[str, ...] = ()  # empty for all
    theme: str = "system"
    compact: bool = False  # without the header

    def pairs(self) -> Pairs:
        """The view, and every other key that is not at its default."""
        return [
            pair
            for name, key in DISPLAY_KEYS.items()
            if name == "view" or getattr(self, key.field) != getattr(Display, key.field)
            for pair in key.pairs(getattr(self, key.field))
        ]
