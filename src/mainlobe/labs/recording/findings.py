"""What was found in a frame, in words."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from mainlobe.dsp.measurement.parameters import FAINT_DB
from mainlobe.dsp.measurement.reading import Entry, MeasuredTone
from mainlobe.scene import limits
from mainlobe.scene.numbers import SLOW_RATE_HZ, in_a_row, in_units, period_text, scale_for

NOTABLE_MISFIT = 0.005
FADED_DB = 60.0  # a tone that is this far below its own highest level no longer sounds

_LOBE_BINS = 2.0  # tones that are closer than this share a main lobe under a Hann window
_NUMBERS = {2: "two", 3: "three", 4: "four"}
_MOST_NAMED = 5
_NEARLY_ALL = 0.95  # of the power


@dataclass(frozen=True, eq=False)
class Findings:
    """The entries of a frame, by frequency, and for some peaks another model that fits as well."""

    entries: list[Entry]
    rivals: dict[int, list[Entry]]
    sample_rate: float
    length: int
    available: int  # samples in the whole recording
    is_constant: bool
    bursts: int = 0
    spacing_hz: float | None = None  # of an evenly spaced set of lines
    shares: dict[str, float] | None = None
    clicks: int = 0

    @property
    def bin_hz(self) -> float:
        return self.sample_rate / self.length

    @property
    def middle_s(self) -> float:
        return (self.length - 1) / 2 / self.sample_rate

    @cached_property
    def groups(self) -> list[list[Entry]]:
        """The entries, with those that share one peak put together. The strongest group is first.

        A faint trace beside a tone is a group of its own.
        """
        groups: list[list[Entry]] = []
        for entry in sorted(self.entries, key=lambda one: -one.mean_db):
            touched = [group for group in groups if self._is_part_of(group, entry)]
            groups = [group for group in groups if not self._is_part_of(group, entry)]
            groups.append([*chain(*touched), entry])
        groups = [sorted(group, key=lambda one: one.tone.frequency_hz) for group in groups]
        return sorted(groups, key=_level_db, reverse=True)

    def _is_part_of(self, group: list[Entry], entry: Entry) -> bool:
        return (
            any(
                one.peak == entry.peak
                and abs(one.tone.frequency_hz - entry.tone.frequency_hz)
                < _LOBE_BINS * self.bin_hz + max(mode_width_hz(one.tone), mode_width_hz(entry.tone))
                for one in group
            )
            and entry.mean_db > _level_db(group) - FAINT_DB
        )

    @cached_property
    def named(self) -> list[list[Entry]]:
        """The strongest few groups, without faint ones."""
        return self._clear[:_MOST_NAMED]

    @cached_property
    def folded(self) -> list[bool]:
        """For each entry, whether it is faint and not among the strongest few."""
        levels_db = sorted((entry.mean_db for entry in self.entries), reverse=True)[:_MOST_NAMED]
        return [one.mean_db < min(levels_db[0] - FAINT_DB, levels_db[-1]) for one in self.entries]

    @cached_property
    def _clear(self) -> list[list[Entry]]:
        return [group for group in self.groups if self._weaker_db(group) < FAINT_DB]

    def _weaker_db(self, group: list[Entry]) -> float:
        return _level_db(self.groups[0]) - _level_db(group)

    def verdict(self, first_s: float = 0.0) -> str:
        """Return plain sentences on what the frame holds, with the strongest first.

        Times count from the start of a file if the frame starts `first_s` into it.
        """
        if self.is_constant:
            return "The samples are all equal, so there is no tone."
        if not self.entries:
            return self._bursts() or (
                "No tone stands out from the noise. An offset, and anything slower than one cycle "
                f"in the frame ({in_units(self.bin_hz, 'Hz', 3)}), is taken as drift. "
                "An uneven part of only a few cycles can pass for noise."
            )
        strongest = self.groups[0]
        place = self._place(strongest) + self._period(strongest)
        sentences = [
            f"The peak at {place} is {self._what(strongest)}.",
            self._start(strongest, first_s),
            _share(strongest),
            self._caution(strongest),
            self._background(),
            self._next(),
            self._spacing(),
            self._bursts(),
            self._clicks(),
            self._curious(),
            self._rest(),
            self._doubt(),
        ]
        return " ".join(filter(None, sentences))

    def _place(self, group: list[Entry]) -> str:
        """Return a peak's frequency, to about a bin."""
        hz, step_hz = self._center_and_step_hz(group)
        return scale_for(hz, step_hz, least_decimals=0).text(hz)

    def _center_and_step_hz(self, group: list[Entry]) -> tuple[float, float]:
        weights = [10 ** ((entry.mean_db - _level_db(group)) / 10) for entry in group]
        hz = sum(w * one.tone.frequency_hz for w, one in zip(weights, group, strict=True))
        hz /= sum(weights)
        return hz, min(max(self.bin_hz, (group[0].tone.width_hz or 0) / 4), abs(hz) / 100)

    def _period(self, group: list[Entry]) -> str:
        """Return a peak's period in brackets, if the data are slow."""
        hz, tone = self._center_and_step_hz(group)[0], group[0].tone
        if self.sample_rate > SLOW_RATE_HZ or not hz:
            return ""
        span_hz = group[-1].tone.frequency_hz - tone.frequency_hz
        error_hz = max(span_hz / 2, frequency_doubt_hz(tone, self.bin_hz))
        return f" (period {period_text(hz, error_hz, most_digits=4)})"

    def _with_remarks(self, group: list[Entry]) -> str:
        return self._place(group) + (_remark(group) or self._period(group))

    def _what(self, group: list[Entry]) -> str:
        """Return what a peak is, in words that can follow "is"."""
        tone = group[0].tone
        if len(group) > 1:
            decays = all(one.tone.kind == "decaying" for one in group)
            what = f"{_NUMBERS.get(len(group), len(group))} {'decaying ' if decays else ''}tones"
            span = in_units(group[-1].tone.frequency_hz - tone.frequency_hz, "Hz", 2)
            return f"{what}, {span} apart" if len(group) == 2 else f"{what} within {span}"
        if tone.width_hz:
            return f"irregular and about {in_units(tone.width_hz, 'Hz', 2)} wide"
        glide, decay = tone.glide_hz_per_s or 0, tone.decay_db_per_s or 0
        if tone.kind == "gliding":
            way, rate = "rises" if glide > 0 else "falls", in_units(abs(glide), "Hz", 3)
            return f"one tone whose frequency {way} by {rate} per second"
        if tone.kind == "decaying":
            rate = f"{float(f'{abs(decay):.3g}'):g} dB per second"
            if not tone.q:
                return f"one tone that {'grows' if decay < 0 else 'decays'} by {rate}"
            return f"one tone that decays by {rate}, with a Q of {float(f'{tone.q:.3g}'):g}"
        if tone.frequency_error_hz is None:
            return (
                "one tone at half the sample rate, where its level and its phase cannot be told "
                "apart; use a higher sample rate"
            )
        return "one nearly steady tone" if glide or decay else "one steady tone"

    def _start(self, group: list[Entry], first_s: float) -> str:
        start_s = min(entry.tone.start_s or 0 for entry in group)
        if start_s * abs(group[0].tone.frequency_hz) < 0.1:  # a sine from its zero looks the same
            return ""
        scale = scale_for(first_s + start_s, start_s / 100, "s", least_decimals=0)
        return (
            f"It starts {scale.text(first_s + start_s)} into the {'file' if first_s else 'frame'}."
        )

    def _background(self) -> str:
        """Return a sentence on the drift or the noise, if either holds most of the power."""
        for name in ("drift", "noise"):
            if self.shares and self.shares[name] > 0.5:
                return f"Most of the power ({percent(self.shares[name])} %) is {name}."
        return ""

    def _caution(self, group: list[Entry]) -> str:
        if group[0].tone.width_hz:
            causes = "It may wander, sweep, start or stop within the frame, or be a band of noise. "
            result = "A few tones cannot explain it, so it has no error bars."
            return result if self.bursts else causes + result
        misfit = max(entry.tone.misfit or 0 for entry in group)
        if misfit < NOTABLE_MISFIT:
            return ""
        return f"The fit leaves {percent(misfit)} % of this peak's power unexplained."

    def _next(self) -> str:
        if not (others := self.named[1:]):
            return ""
        places = in_a_row([self._with_remarks(group) for group in others])
        if len(others) == 1:
            return f"The next strongest, at {places}, is {self._how_weak(others)}."
        return f"The next strongest, at {places}, are {self._how_weak(others)}."

    def _how_weak(self, groups: list[list[Entry]]) -> str:
        least, most = (round(self._weaker_db(groups[at])) for at in (0, -1))
        if not most:
            return "about as strong"
        if not least:
            return f"up to {most} dB weaker"
        return f"{least} dB weaker" if least == most else f"{least} to {most} dB weaker"

    def _spacing(self) -> str:
        if not self.spacing_hz or self._is_of_harmonics(self.spacing_hz):
            return ""
        return f"There is a series of lines {in_units(self.spacing_hz, 'Hz', 4)} apart."

    def _is_of_harmonics(self, hz: float) -> bool:
        """Tell whether this is the spacing of numbered harmonics, or of some of them."""
        firsts = (abs(one.tone.frequency_hz) for one in self.entries if one.tone.harmonic == 1)
        return any(abs(max(round(hz / one), 1) * one - hz) < self.bin_hz for one in firsts)

    def _bursts(self) -> str:
        if not self.bursts:
            return ""
        what = f"{self.bursts} bursts" if self.bursts > 1 else "one burst"
        return f"The frame holds {what}; use peaks --hop to follow the signal in shorter frames."

    def _clicks(self) -> str:
        if not self.clicks:
            return ""
        what = (
            f"{self.clicks} clicks or bad samples" if self.clicks > 1 else "one click or bad sample"
        )
        return f"The frame holds {what}, which the fit leaves out."

    def _curious(self) -> str:
        """Return a sentence on the strongest of the next few peaks that is not simply one tone."""
        if self.bursts:  # they explain why peaks are irregular
            return ""
        for group in self.named[1:]:
            if len(group) > 1 or group[0].tone.width_hz:
                weak = f", which is {self._how_weak([group])}," if self.named[2:] else ""
                return f"The peak at {self._place(group)}{weak} is {self._what(group)}."
        return ""

    def _rest(self) -> str:
        if not (rest := self.groups[len(self.named) :]):
            return ""
        place, weak = self._with_remarks(rest[0]), self._how_weak(rest[:1])
        kind = "more" if self._clear[len(self.named) :] else "faint"
        if len(rest) == 1:
            return f"There is one {kind} peak, at {place}, which is {weak}."
        return f"There are {len(rest)} {kind} peaks; the highest, at {place}, is {weak}."

    def _doubt(self) -> str:
        """Return a sentence on the strongest named peak that two models fit about equally."""
        doubtful = [group for group in self.named if group[0].peak in self.rivals]
        if not doubtful:
            return ""
        group = doubtful[0]
        rival = self.rivals[group[0].peak]
        kinds = {entry.tone.kind for entry in rival}
        kind = f"{kinds.pop()} " if len(kinds) == 1 else ""
        count = _NUMBERS.get(len(rival), len(rival))
        other = f"{count} {kind}tones fit" if rival[1:] else f"one {kind}tone fits"
        longest = min(self.available, limits.MAX_MEASURED)
        advice = (
            f"A longer frame may decide; the recording allows {longest:,} samples."
            if longest > 1.2 * self.length
            else "A recording that is longer or less noisy may decide."
        )
        return f"At {self._place(group)}, {other} about equally well. {advice}"


def mode_width_hz(tone: MeasuredTone) -> float:
    """Return the width of a decaying tone's peak at half its power, or 0 for any other."""
    return abs(tone.frequency_hz) / tone.q if tone.q else 0.0


def frequency_doubt_hz(tone: MeasuredTone, bin_hz: float) -> float:
    """Return a tone's standard error in frequency, or a rough one if it has none."""
    return tone.frequency_error_hz or (tone.width_hz or bin_hz) / 4


def level_at(tone: MeasuredTone, time_s: float, middle_s: float) -> float | None:
    """Return a tone's level at a time in the frame, or None if it does not sound then."""
    start_s, decay = tone.start_s or 0, tone.decay_db_per_s or 0
    loudest_s = start_s if decay > 0 else 2 * middle_s
    if time_s < start_s or decay * (time_s - loudest_s) > FADED_DB:
        return None
    if tone.start_level_db is not None:
        return tone.start_level_db - decay * (time_s - start_s)
    return tone.level_db - decay * (time_s - middle_s)


def percent(share: float) -> str:
    """Return a share as a number of per cent, without the sign.

    >>> [percent(share) for share in (0.9996, 0.862, 0.0123, 1e-7)]
    ['> 99', '86', '1.2', '< 0.01']
    """
    if 0.995 <= share < 1:
        return "> 99"
    return "< 0.01" if share < 1e-4 else f"{float(f'{100 * share:.2g}'):g}"


def _share(group: list[Entry]) -> str:
    share = sum(entry.tone.share or 0 for entry in group)
    return f"It holds {percent(share)} % of the power." if 0 < share < _NEARLY_ALL else ""


def _remark(group: list[Entry]) -> str:
    tone = max(group, key=lambda entry: entry.mean_db).tone
    if (tone.width_hz or 0) > abs(tone.frequency_hz) / 2:
        return " (a wide band)"
    return f" (harmonic {tone.harmonic})" if tone.harmonic and tone.harmonic != 1 else ""


def _level_db(group: list[Entry]) -> float:
    """Return the level of a steady tone that has the power of the whole group."""
    most_db = max(entry.mean_db for entry in group)
    return most_db + 10 * math.log10(sum(10 ** ((one.mean_db - most_db) / 10) for one in group))
