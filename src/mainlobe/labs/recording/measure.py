"""`measure`: the tones in a user's own samples, with error bars and a verdict."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mainlobe.dsp.arrays import Floats, Samples
from mainlobe.dsp.measurement import converter, reading, series
from mainlobe.dsp.measurement.account import account
from mainlobe.dsp.measurement.candidates import noise_power_per_bin
from mainlobe.dsp.measurement.harmonics import Distortion
from mainlobe.dsp.measurement.parameters import LEAST_LENGTH, MOST_PEAKS
from mainlobe.dsp.measurement.reading import Entry, MeasuredTone
from mainlobe.dsp.measurement.survey import Survey
from mainlobe.dsp.units import to_db, wrap
from mainlobe.errors import InputError, SettingError
from mainlobe.io.recording import Mono, Source
from mainlobe.labs.recording.findings import FADED_DB, Findings, level_at
from mainlobe.labs.samples import as_channel
from mainlobe.results import Pictured
from mainlobe.scene import limits
from mainlobe.scene.numbers import decimals_for
from mainlobe.scene.scene import Scene
from mainlobe.scene.values import as_full_scale, as_sample_rate
from mainlobe.steps import PAUSE, Steps, finish, stage

_MARGIN_BINS = 7


@dataclass(frozen=True, eq=False)
class Modelled:
    """A frame's model, as its plot needs it. The survey's values are in units of `scale`."""

    survey: Survey
    scale: float
    findings: Findings

    @property
    def whole_band_hz(self) -> tuple[float, float]:
        nyquist_hz = self.findings.sample_rate / 2
        return -nyquist_hz if self.survey.spectrum.is_complex else 0.0, nyquist_hz

    def band_around(self, entries: Sequence[Entry]) -> tuple[float, float]:
        """Return a band in Hz that shows the lobes of some entries, or else the whole band."""
        (least_hz, most_hz), bin_hz = self.whole_band_hz, self.findings.bin_hz
        if not entries:
            return least_hz, most_hz
        all_hz = [entry.tone.frequency_hz for entry in entries]
        margin_hz = _MARGIN_BINS * bin_hz + 2 * max(
            reading.spread_hz(one, bin_hz) for one in entries
        )
        margin_hz = max(margin_hz, (max(all_hz) - min(all_hz)) / 12)
        return max(min(all_hz) - margin_hz, least_hz), min(max(all_hz) + margin_hz, most_hz)

    @property
    def telling_band_hz(self) -> tuple[float, float]:
        """The band that shows the strongest few peaks, with which the verdict starts."""
        return self.band_around([entry for group in self.findings.named for entry in group])

    @property
    def is_windowed(self) -> bool:
        """Whether the plot has a Hann window. That would hide a ring-down near either end."""
        return not self.survey.ring_down

    def curves(self, low_hz: float, high_hz: float) -> list[tuple[Floats, Floats]]:
        """Return the spectrum and the residual across a band, each as Hz and dB."""
        bin_hz, found = self.findings.bin_hz, self.survey
        pairs = (
            one.curve(low_hz / bin_hz, high_hz / bin_hz, is_windowed=self.is_windowed)
            for one in (found.spectrum, found.residual)
        )
        return [
            (bins * bin_hz, to_db(heights) + to_db(self.scale, -6000)) for bins, heights in pairs
        ]

    def lobe(self, entry: Entry) -> tuple[Floats, Floats]:
        """Return one fitted tone's own main lobe, as Hz and dB under Hann."""
        assert entry.fitted
        away, heights = reading.lobe(entry.fitted, self.findings.length)
        return entry.tone.frequency_hz + away * self.findings.bin_hz, to_db(heights, -6000)


@dataclass(frozen=True, repr=False)
class Measurement(Pictured[Modelled]):
    """The result of `measure`.

    `noise_density_db` is the median density of what the tones leave, in dB relative to a mean
    square of 1 in each Hz. It is None for silence. `length` counts the samples. `shares` divides
    the power about the mean among "tones", "irregular", "drift" and "noise".
    """

    verdict: str
    tones: tuple[MeasuredTone, ...]
    noise_density_db: float | None
    distortion: Distortion | None
    warnings: tuple[str, ...]
    sample_rate: float
    length: int
    spacing_hz: float | None = None  # of an evenly spaced set of lines
    shares: dict[str, float] | None = field(default=None, hash=False)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain values, with `duration_s` too."""
        return {
            "verdict": self.verdict,
            "tones": [asdict(tone) for tone in self.tones],
            "shares": self.shares and dict(self.shares),
            "noise_density_db": self.noise_density_db,
            "distortion": self.distortion and self.distortion._asdict(),
            "spacing_hz": self.spacing_hz,
            "warnings": list(self.warnings),
            "sample_rate": self.sample_rate,
            "length": self.length,
            "duration_s": self.length / self.sample_rate,
        }


def measure(
    samples: ArrayLike, sample_rate: float, *, full_scale: float | None = None
) -> Measurement:
    """Return the tones in some samples, with standard errors, and a verdict in words.

    A model is fitted to each peak of the spectrum, so there is no window or padding to choose.

    Parameters
    ----------
    samples : one channel (1-D) of 16 to 4,194,304 real or complex samples.
    sample_rate : in Hz.
    full_scale : the largest amplitude that the converter takes. With it, levels are in dBFS and
        `distortion` has `enob`.

    Returns
    -------
    A `Measurement` with `verdict`, `tones` in order of frequency, `noise_density_db`, `warnings`
    and, if one tone dominates, `distortion`. Its `plot()` shows the fit and the residual.

    >>> time_s = np.arange(8000) / 8000
    >>> samples = np.cos(2 * np.pi * 1480.3 * time_s) + 0.4 * np.cos(2 * np.pi * 1481.5 * time_s)
    >>> result = measure(samples, 8000)
    >>> result.verdict
    'The peak at 1480 Hz is two tones, 1.2 Hz apart.'
    >>> [round(tone.frequency_hz, 6) for tone in result.tones]
    [1480.3, 1481.5]
    """
    frame, rate = as_channel(samples), as_sample_rate(sample_rate)
    check_length(len(frame))
    amplitude = None if full_scale is None else as_full_scale(full_scale)
    if amplitude:
        frame = as_channel(frame / np.float64(amplitude))
    return finish(measure_frame(frame, rate, len(frame), has_full_scale=bool(amplitude)))[0]


def check_length(length: int) -> None:
    """Refuse a frame that is too short or too long to measure."""
    if not LEAST_LENGTH <= length <= limits.MAX_MEASURED:
        remedy = f"{LEAST_LENGTH} or more" if length < LEAST_LENGTH else "a part of them"
        reason = f"measure takes {LEAST_LENGTH} to {limits.MAX_MEASURED} samples, not {length:.10g}"
        raise SettingError("length", f"{reason}; use {remedy}.")


def default_measured_length(available: int) -> int:
    """Return the length of the default frame: all that there is, up to the limit."""
    return min(available, limits.MAX_MEASURED)


def measure_part(sound: Mono, start: int, length: int) -> Steps[tuple[Measurement, Modelled]]:
    """Measure `length` samples of a whole channel, from `start` on."""
    frame, has_full_scale = sound.samples[start : start + length], bool(sound.source.full_scale)
    return measure_frame(
        frame, sound.sample_rate, len(sound.samples), has_full_scale=has_full_scale
    )


def with_source(result: Measurement, source: Source, start_s: float) -> dict[str, Any]:
    """Return what `mainlobe measure --json` prints for a frame that starts at `start_s`."""
    found = result.to_dict()
    tones = [source.with_absolute(tone) for tone in found["tones"]]
    return found | {"tones": tones, "start_s": start_s, "source": source.to_dict()}


def fitted_scene(entries: Sequence[Entry], model: Modelled) -> Scene | None:
    """Return a scene with these fitted tones, in a frame that lasts as long as the measured one.

    If the strongest starts late or fades, the frame covers only the time in which it sounds.
    A frame of too many samples gets a lower sample rate. None means that the tones do not fit it.
    """
    findings, strongest = model.findings, max(entries, key=lambda entry: entry.mean_db).tone
    rate, count, time_s = findings.sample_rate, findings.length, findings.middle_s
    if strongest.start_s or level_at(strongest, time_s, time_s) is None:
        first, decay = math.ceil((strongest.start_s or 0) * rate), strongest.decay_db_per_s or 0
        count = round(min(count - first, FADED_DB / abs(decay) * rate if decay else math.inf))
        if decay < 0:
            first = findings.length - count
        time_s = (first + (count - 1) / 2) / rate
    if count < limits.MIN_LENGTH:
        return None
    later_s, length = time_s - findings.middle_s, min(count, limits.MAX_LENGTH)
    decimals, tones = decimals_for(findings.bin_hz, digits=5, least=4), []
    for tone in (entry.tone for entry in entries):
        if (level_db := level_at(tone, time_s, findings.middle_s)) is None:
            continue
        glide, decay = tone.glide_hz_per_s or 0, tone.decay_db_per_s or 0
        turns = (tone.frequency_hz + glide * later_s / 2) * later_s
        tones.append(
            (
                round(tone.frequency_hz + glide * later_s, decimals),
                round(level_db, 2),
                round(float(wrap((tone.phase_deg or 0) + 360 * turns, 360)), 1),
                float(f"{glide:.5g}"),
                float(f"{decay:.5g}"),
            )
        )
    try:
        return Scene(
            tones=sorted(tones),
            sample_rate=rate * (length / count),
            length=length,
            complex=model.survey.spectrum.is_complex,
        )
    except InputError:
        return None


def measure_frame(
    samples: Samples, sample_rate: float, available: int, *, has_full_scale: bool
) -> Steps[tuple[Measurement, Modelled]]:
    """Measure one frame of a recording that has `available` samples in all.

    With `has_full_scale`, the samples are shares of full scale.
    """
    length, is_complex = len(samples), bool(np.iscomplexobj(samples))
    bin_hz, frame = sample_rate / length, samples.astype(np.result_type(samples, float))
    scale = max(float(np.abs(frame).max()), 1e-290)
    frame /= scale
    found = yield from stage(account(frame, converter.rounding_step(samples) / scale), 0, 0.9)

    entries = reading.all_entries(found, sample_rate, scale)
    entries, found = yield from series.with_slow_lines(samples, scale, sample_rate, entries, found)
    entries = reading.numbered(entries, length, bin_hz, is_complex=is_complex)
    rivals = {
        at: reading.entries_of(choice.rival, at, sample_rate, scale)
        for at, choice in enumerate(found.peaks)
        if choice.rival
    }
    entries, shares = reading.with_shares(entries, found, bin_hz, scale)
    findings = Findings(
        entries,
        rivals,
        sample_rate,
        length,
        available,
        not found.has_signal,
        found.bursts,
        reading.spacing_of(entries, bin_hz),
        shares,
        found.clicks,
    )
    yield PAUSE
    scale_db = float(to_db(scale, -6000))
    relative = [entry._replace(mean_db=entry.mean_db - scale_db) for entry in entries]
    figures = reading.distortion_of(frame, relative, bin_hz, 1 / scale if has_full_scale else None)
    yield PAUSE
    density = found.residual.sides * noise_power_per_bin(found.residual) / bin_hz
    warnings = _warnings(samples, found, has_full_scale=has_full_scale)
    if figures and max(entries, key=lambda entry: entry.mean_db).tone.kind != "steady":
        warnings.append(
            "The main tone is not steady, and its changes count as noise in SINAD, SNR and SFDR."
        )
    result = Measurement(
        findings.verdict(),
        tuple(entry.tone for entry in entries),
        10 * math.log10(density) + scale_db if found.has_signal and density else None,
        figures,
        tuple(warnings),
        sample_rate,
        length,
        findings.spacing_hz,
        shares,
        _source=(modelled := Modelled(found, scale, findings)),
    )
    return result, modelled


def _warnings(samples: Samples, found: Survey, *, has_full_scale: bool) -> list[str]:
    warnings = []
    peak = converter.swing(samples)
    if count := converter.clipped_count(samples):
        warnings.append(
            f"The signal seems to be clipped: {count:,} samples lie at its highest or lowest "
            "value. Clipping adds harmonics and lowers the level; record it with less gain."
        )
    elif has_full_scale and peak > 1.001:
        warnings.append(
            f"The samples reach {peak:.4g} times full scale about their offset, where a converter "
            "would clip; check the full scale."
        )
    if found.is_at_limit:
        warnings.append(f"Only the {MOST_PEAKS} highest peaks were fitted, and there may be more.")
    return warnings
