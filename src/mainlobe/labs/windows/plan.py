"""The planner: find a window length and FFT size for a given separation and tolerated bias."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from mainlobe.dsp.accuracy.two_tones import (
    measured_pair_errors,
    worst_pair_error,
    worst_series_error,
)
from mainlobe.dsp.peaks.pairing import tolerance_bins
from mainlobe.dsp.spectrum import fast_size
from mainlobe.dsp.units import round_up
from mainlobe.dsp.windows.lobes import main_lobe
from mainlobe.dsp.windows.rules import (
    ByRule,
    cautious_rule,
    length_to_resolve,
    separation_rules,
)
from mainlobe.dsp.windows.shapes import Window
from mainlobe.errors import InputError, SettingError
from mainlobe.labs.windows.min_padding import NO_PADDING_HELPS, as_positive, min_padding_in_steps
from mainlobe.results import Pictured
from mainlobe.scene import limits
from mainlobe.scene.keys import KEYS
from mainlobe.scene.numbers import format_number
from mainlobe.scene.values import as_number, as_sample_rate, as_switch
from mainlobe.scene.windows import USUAL_LENGTH, WindowLike, format_window, parse_window
from mainlobe.steps import PAUSE, Progress, Steps, finish, stage

RULE_LABELS = {
    "orthogonal": "Orthogonal",
    "stationary_point": "Stationary point",
    "side_lobe_level": "Side-lobe level",
    "full_lobe": "Full main lobe",
}
NO_SERIES = (
    "A fundamental above a fifth of the sample rate puts its second harmonic too near to "
    "Nyquist, or beyond it, so no sizes are verified; raise the sample rate."
)
LEFT_OUT = (
    "The four rules are for equal tones and promise no accuracy: they leave out the difference in "
    "level, the bias from side lobes, mirror images and noise."
)
_USUAL_BIAS_HZ = 1.0
_LEAST_VERIFIED = 16  # samples; DPSS needs 15
_PADDINGS = (1, 2, 3, 4, 8)


@dataclass(frozen=True)
class Sizes:
    """A window length M and an FFT size N."""

    length: int
    fft_size: int


class TwoTones(NamedTuple):
    """The arguments of `plan`, which are kept for its plot. The window's length is not yet set."""

    window: Window
    sample_rate: float
    separation_hz: float
    level_difference_db: float


@dataclass(frozen=True, repr=False)
class Plan(Pictured[TwoTones]):
    """The window length by each rule, and the padding and FFT size for `planned_length`."""

    rule_bins: ByRule[float]
    length: ByRule[int]
    planned_length: int  # the full-lobe length, if the window has one
    min_padding: float | None
    fft_size: int | None
    note: str  # sentences on why a value is missing, or empty
    verified: Sizes | None = None  # meets the tolerance for every tone at every phase
    harmonics: int | None = None  # how many harmonics the plan is for; None for two tones

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `mainlobe plan --json` prints."""
        by_rule = {"rule_bins": self.rule_bins._asdict(), "length": self.length._asdict()}
        return asdict(self) | by_rule

    def _shown(self) -> dict[str, Any]:
        # These come first, because a long repr is cut short.
        first = ("verified", "planned_length", "min_padding", "fft_size")
        return dict.fromkeys(first) | self.to_dict()


def plan(
    window: WindowLike,
    sample_rate: float,
    separation: float,
    *,
    max_bias_hz: float | None = None,
    sampling: str = "midpoint",
    level_difference: float = 0.0,
    harmonic: bool = False,
    max_bias: float = _USUAL_BIAS_HZ,
) -> Plan:
    """Return the window length that resolves two tones or harmonics, and the FFT size for it.

    Parameters
    ----------
    window : text such as "kaiser:8.6" or "formula:1-x^2", a SciPy tuple, or an array of heights.
    sample_rate : in Hz.
    separation : the smallest gap between two tones, in Hz. For harmonics, their fundamental.
    max_bias_hz : the tolerated frequency bias, in Hz; 1 by default.
    sampling : where the window's shape is sampled: "midpoint", "symmetric" or "periodic".
    level_difference : how much weaker one tone may be than another, in dB.
    harmonic : whether to plan for the harmonics of `separation`, up to 16, in place of two tones.
    max_bias : another name for `max_bias_hz`. Give at most one of the two.

    Returns
    -------
    A `Plan`, with lengths and FFT sizes in samples. Its `length` has the window length by each of
    four rules. Its `min_padding` and `fft_size` are for `planned_length`, and limit the bias of a
    single tone only. Its `verified` has a length and an FFT size that keep both tones, or all
    the `harmonics`, within `max_bias_hz` at every phase. If there are none, `verified` is None and
    `note` gives the reason.

    >>> result = plan("hann", 8000, 200, max_bias_hz=0.1)
    >>> result.length.stationary_point, result.length.full_lobe, result.fft_size
    (95, 160, 300)
    """
    if max_bias_hz is None:
        max_bias_hz = max_bias
    elif as_number(max_bias, "max-bias", "Hz") != _USUAL_BIAS_HZ:
        raise InputError("max_bias is another name for max_bias_hz; give one.", "max-bias")
    return finish(
        _plan(window, sample_rate, separation, max_bias_hz, sampling, level_difference, harmonic)
    )


def _plan(
    window: WindowLike,
    sample_rate: float,
    separation: float,
    max_bias_hz: float,
    sampling: str,
    level_difference: float,
    harmonic: bool,
) -> Steps[Plan]:
    shape, sample_rate = parse_window(window, USUAL_LENGTH, sampling), as_sample_rate(sample_rate)
    max_bias_hz = as_positive(max_bias_hz, "max-bias", "Hz")
    lead_db = KEYS["level-difference"].check(level_difference)
    rule, widest_bins = cautious_rule(shape)
    separation_hz = _checked_separation(separation, widest_bins, sample_rate)
    count = _harmonics(sample_rate, separation_hz) if as_switch(harmonic, "harmonic") else None

    def length_for(bins: float) -> int:
        return max(limits.MIN_LENGTH, length_to_resolve(bins, separation_hz, sample_rate))

    yield Progress(0)
    rules, length = separation_rules(shape), length_for(widest_bins)
    padding = yield from min_padding_in_steps(
        parse_window(format_window(shape), length, sampling),
        max_bias_bins=max_bias_hz * length / sample_rate,
    )
    notes = []
    if rule != "full_lobe":
        basis = f"the {RULE_LABELS[rule].lower()} rule" if rule else "the width of the faded lobe"
        notes.append(
            f"This window's main lobe ends in no zero, so the plan uses {basis}, "
            f"{widest_bins:.2f} bins."
        )
    if padding.min_padding is None:
        notes.append(NO_PADDING_HELPS)
    verified = None
    if count == 1:
        notes.append(NO_SERIES)
    else:
        verified = yield from _verified(
            shape, separation_hz / sample_rate, max_bias_hz / sample_rate, abs(lead_db), count
        )
        if verified is None:
            notes.append(
                f"No length up to {limits.MAX_LENGTH:,} keeps {tones_in_words(count)} within that "
                "bias at every phase; tolerate more, or choose a window with lower side lobes."
            )
    lengths = ByRule(*(None if bins is None else length_for(bins) for bins in rules))
    return Plan(
        rules,
        lengths,
        length,
        padding.min_padding,
        padding.fft_size,
        " ".join(notes),
        verified,
        count,
        _source=TwoTones(shape, sample_rate, separation_hz, abs(lead_db)),
    )


def tones_in_words(harmonics: int | None) -> str:
    """Return the words for the tones that a plan with this many harmonics is for."""
    return f"a series of {harmonics} harmonics" if harmonics else "both tones"


def _verified(
    shape: Window, gap: float, max_error: float, lead_db: float, harmonics: int | None
) -> Steps[Sizes | None]:
    """Return nearly the smallest sizes that measure every tone within `max_error`, or None.

    `gap` and `max_error` are fractions of the sample rate.
    """

    def holds(length: int, padding: float) -> Steps[Sizes | None]:
        yield PAUSE
        size = min(fast_size(round_up(padding * length)), limits.MAX_FFT_SIZE)
        allowed_bins = min(max_error * length, float(tolerance_bins(np.array(gap * length))))
        window = replace(shape, length=length)
        case = window, size / length, gap * length, lead_db
        worst_bins = worst_series_error(*case, harmonics) if harmonics else worst_pair_error(*case)
        if worst_bins > allowed_bins:
            return None
        for error_bins in measured_pair_errors(window, size, gap * length, lead_db):
            yield PAUSE
            if error_bins > allowed_bins:
                return None
        return Sizes(length, size)

    # Tones less than half a main lobe apart cannot be resolved at every phase.
    low = max(round_up(main_lobe(shape).half_width_bins / gap), _LEAST_VERIFIED) - 1
    high = min(2 * low, limits.MAX_LENGTH)
    while not (yield from stage(holds(high, _PADDINGS[-1]), 0.3, 0.3)):
        if high == limits.MAX_LENGTH:
            return None
        low, high = high, min(3 * high, limits.MAX_LENGTH)
    while high - low > max(1, high // 32):
        middle = (low + high) // 2
        is_enough = yield from stage(holds(middle, _PADDINGS[-1]), 0.6, 0.6)
        low, high = (low, middle) if is_enough else (middle, high)
    for padding in _PADDINGS:
        if sizes := (yield from stage(holds(high, padding), 0.9, 0.9)):
            break
    return sizes


def plan_or_refusal(*arguments: Any) -> Steps[Plan | InputError]:
    """Return the same as `plan`, in steps.

    An `InputError` is returned instead of raised, so that the rest of the view is still drawn.
    """
    try:
        return (yield from _plan(*arguments))
    except InputError as error:
        return error.with_traceback(None)


def trial_tones(sample_rate: float, separation_hz: float, *, is_harmonic: bool) -> list[float]:
    """Return a plan's tones in Hz: the harmonics, or two as far from DC and Nyquist as can be.

    >>> trial_tones(8000, 200, is_harmonic=False), trial_tones(8000, 1500, is_harmonic=True)
    ([1900.0, 2100.0], [1500.0, 3000.0])
    """
    if is_harmonic:
        count = _harmonics(sample_rate, separation_hz)
        return [float(f"{separation_hz * k:.15g}") for k in range(1, count + 1)]
    return [sample_rate / 4 - separation_hz / 2, sample_rate / 4 + separation_hz / 2]


def _harmonics(sample_rate: float, fundamental_hz: float) -> int:
    """Return how many harmonics fit in a scene, each a fundamental or more from its own image."""
    return max(1, min(math.floor(sample_rate / 2 / fundamental_hz - 0.5), limits.MAX_TONES))


def _checked_separation(value: object, rule_bins: float, sample_rate: float) -> float:
    separation_hz = as_positive(value, "separation", "Hz")
    least_hz = rule_bins * sample_rate / limits.MAX_LENGTH
    if separation_hz < least_hz:
        raise SettingError(
            "separation",
            f"{format_number(separation_hz)} Hz needs a window past the longest, "
            f"{limits.MAX_LENGTH} samples; use {1.001 * least_hz:.4g} Hz or more, a lower "
            "sample rate or a window with a narrower main lobe.",
        )
    if separation_hz > sample_rate / 2:
        raise SettingError(
            "separation",
            f"{format_number(separation_hz)} Hz is more than half the sample rate; "
            f"use {format_number(sample_rate / 2)} Hz or less, or raise the sample rate.",
        )
    return separation_hz
