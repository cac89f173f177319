"""Warnings that a frame or its window does not suit the tones in it."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from mainlobe.dsp.arrays import Samples
from mainlobe.dsp.measurement.drift import Drift
from mainlobe.dsp.peaks.finding import Peak
from mainlobe.dsp.peaks.hidden import has_hidden_harmonic
from mainlobe.dsp.units import from_db, round_up
from mainlobe.dsp.windows.lobes import main_lobe
from mainlobe.scene import limits
from mainlobe.scene.numbers import Scale, in_units, scale_for
from mainlobe.scene.scene import Settings

# Most rooms rumble near 0 Hz, so a peak this far below the highest one is not a strong one.
_STRONG_DB = 20.0


def frame_warnings(
    clear: Sequence[Sequence[Peak]],
    frames: Samples,
    trends: Sequence[Drift],
    settings: Settings,
    available: float,
) -> list[list[str]]:
    """Return the warnings for the clear peaks of each frame, from which a trend was subtracted."""
    strongest = [max(peaks, key=lambda peak: peak.level_db, default=None) for peaks in clear]
    hz, db = np.transpose([peak[:2] if peak else (np.nan, np.nan) for peak in strongest])
    is_hidden = has_hidden_harmonic(settings.spectrum(frames), hz / settings.bin_hz, from_db(db))
    warnings = [
        _own_warnings(*row, settings, available) for row in zip(clear, frames, trends, strict=True)
    ]
    for own, peak in compress(zip(warnings, strongest, strict=True), is_hidden):
        assert peak
        own.append(
            f"Harmonics of the peak at {_scale(peak, settings).text(peak.frequency_hz)} "
            "lie on its side lobes, which can hide or shift them; use measure, or a longer frame."
        )
    return warnings


def _own_warnings(
    peaks: Sequence[Peak], frame: Samples, trend: Drift, settings: Settings, available: float
) -> list[str]:
    """Return the warnings that need no spectrum."""
    warnings = [_crowding(peaks, settings, available, is_real=np.isrealobj(frame))]
    if trend.degree and trend.samples.std() > frame.std():
        longest = int(min(available, limits.MAX_LENGTH))
        longer = f"try a length of up to {longest}" if longest > len(frame) else "record for longer"
        warnings.append(
            "Most of this frame is slower than one cycle in it, which is "
            f"{in_units(settings.bin_hz, 'Hz', 3)}, and was removed as drift. If that is a tone, "
            f"the frame is too short for it; {longer}."
        )
    if peaks and np.isrealobj(frame):
        warnings.append(_at_nyquist(peaks, settings))
    return list(filter(None, warnings))


def _bins(peak: Peak, settings: Settings) -> float:
    return peak.frequency_hz / settings.bin_hz


def _scale(peak: Peak, settings: Settings) -> Scale:
    return scale_for(peak.frequency_hz, settings.bin_hz / 100)


def _at_nyquist(peaks: Sequence[Peak], settings: Settings) -> str:
    """Return a warning if a strong peak is too close to its mirror image above Nyquist."""
    last = peaks[-1]
    is_close = settings.length - 2 * _bins(last, settings) < _needed_bins(settings)
    if not is_close or last.level_db < max(peak.level_db for peak in peaks) - _STRONG_DB:
        return ""
    return (
        f"The peak at {_scale(last, settings).text(last.frequency_hz)} is so close to Nyquist, "
        "half the sample rate, that its mirror image changes its frequency and level; use measure, "
        "a longer frame or a higher sample rate."
    )


def _needed_bins(settings: Settings) -> float:
    return main_lobe(settings.analysis_window).needed_bins


def _crowding(peaks: Sequence[Peak], settings: Settings, available: float, *, is_real: bool) -> str:
    """Return a warning if the two closest peaks are too close for the window to resolve.

    In a real frame, the gap between 0 Hz and the lowest peak counts too, if that peak is strong.
    """
    frequencies_hz = [peak.frequency_hz for peak in peaks]
    if is_real and peaks and peaks[0].level_db > max(peak.level_db for peak in peaks) - _STRONG_DB:
        frequencies_hz.insert(0, 0.0)
    if len(frequencies_hz) < 2:
        return ""
    closest = int(np.argmin(np.diff(frequencies_hz)))
    low_hz, high_hz = frequencies_hz[closest : closest + 2]
    needed_hz = _needed_bins(settings) * settings.bin_hz
    if high_hz - low_hz >= needed_hz:
        return ""
    length = round_up(settings.length * needed_hz / max(high_hz - low_hz, 1e-9))
    remedy = f"try a length of {length}"
    if length > available:
        remedy = "the recording is too short for this window, so use measure"
    elif length > limits.MAX_LENGTH:
        remedy = f"that takes a length of {length}, past the limit of {limits.MAX_LENGTH}"
    scale = scale_for(max(-low_hz, high_hz), needed_hz / 100)
    which = (
        f"The peaks at {scale.number(low_hz)} and {scale.text(high_hz)} are closer"
        if low_hz or not is_real
        else f"The peak at {scale.text(high_hz)} is closer to 0 Hz"
    )
    return f"{which} than the {in_units(needed_hz, 'Hz', 3)} that this window resolves; {remedy}."
