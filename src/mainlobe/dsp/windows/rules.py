"""The rules for how far apart two tones must be, and the window length that follows from them."""

from dataclasses import replace
from typing import Generic, NamedTuple, TypeVar

from mainlobe.dsp.units import round_up
from mainlobe.dsp.windows.figures import measure_window
from mainlobe.dsp.windows.lobes import main_lobe
from mainlobe.dsp.windows.shapes import Window

RULE_LENGTH = 512  # in bins, a lobe's width hardly depends on M, so the rules are measured here

T = TypeVar("T")


class ByRule(NamedTuple, Generic[T]):
    """One value for each of the four separation rules, or None where a window lacks the rule."""

    orthogonal: T | None  # K/2: each peak on the other's first zero
    stationary_point: T | None  # K*: each peak on the other's first point of zero slope
    side_lobe_level: T | None  # the main lobes cross at the level of the highest side lobe
    full_lobe: T | None  # K: the main lobes meet at their first zeros


def separation_rules(window: Window) -> ByRule[float]:
    """Return the smallest separation of two tones that each rule allows, in bins.

    >>> [round(bins, 2) for bins in separation_rules(Window("hann", 100))]
    [2.0, 2.36, 3.74, 4.0]
    """
    figures = measure_window(replace(window, length=RULE_LENGTH))
    width = figures.main_lobe_bins
    return ByRule(
        width and width / 2, figures.stationary_point_bins, figures.side_lobe_level_bins, width
    )


def cautious_rule(window: Window) -> tuple[str | None, float]:
    """Return the name and the bins of the full-lobe rule, or else of the window's widest rule.

    If the window has no rule at all, the name is None and the bins are twice the lobe's half width.

    >>> cautious_rule(Window("hann", 100))
    ('full_lobe', 4.0)
    """
    rules = separation_rules(window)
    if rules.full_lobe is not None:
        return "full_lobe", rules.full_lobe
    present = [(name, bins) for name, bins in rules._asdict().items() if bins is not None]
    faded_bins = 2 * main_lobe(replace(window, length=RULE_LENGTH)).half_width_bins
    return max(present, key=lambda rule: rule[1], default=(None, faded_bins))


def length_to_resolve(rule_bins: float, separation_hz: float, sample_rate: float) -> int:
    """Return the smallest M at which tones `separation_hz` apart are `rule_bins` apart.

    >>> length_to_resolve(4, 200, 8000)
    160
    """
    return round_up(rule_bins * sample_rate / separation_hz)
