"""Plots of the spectrum and the peaks of a user's own samples."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mainlobe.dsp.arrays import Samples
from mainlobe.dsp.peaks.curves import extremes
from mainlobe.dsp.units import whole_band_hz
from mainlobe.io.recording import Mono
from mainlobe.labs.recording.find_peaks import FoundPeaks
from mainlobe.labs.recording.frame_peaks import FramePeaks
from mainlobe.labs.spectrum import Spectrum, spectrum
from mainlobe.plotting.picture import WIDTH, Picture, draw
from mainlobe.plotting.plot import Axis, Line, Plot, Points, in_time_unit
from mainlobe.plotting.wording import settings_line
from mainlobe.scene.scene import Settings

_RANGE_DB = 120


def samples_plot(result: Spectrum) -> Plot:
    """Plot the FFT's samples in dB. If there are several frames, plot only the first."""
    level_db = np.atleast_2d(result.level_db)[0]
    kept, top_db = extremes(level_db, 4 * WIDTH), float(level_db.max())
    low_db = min(max(top_db - _RANGE_DB, float(np.quantile(level_db, 0.02))), top_db - 20)
    name = "spectrum" if result.level_db.ndim == 1 else "spectrum of the first frame"
    return Plot(
        Axis("Frequency (Hz)", result.frequency_hz[0], result.frequency_hz[-1]),
        Axis("Level (dB)", low_db, top_db + 10),
        [Line(name, result.frequency_hz[kept], level_db[kept], width=1.2)],
    )


def peaks_plot(peaks: FoundPeaks, frames: Samples, settings: Settings) -> Plot:
    """Plot the peaks on their spectrum, or against the frame's number if there are several."""
    if len(frames) > 1:
        x = Axis("Frame", -0.5, len(frames) - 0.5)
        y = Axis("Frequency (Hz)", peaks.frequency_hz.min(initial=0), settings.sample_rate / 2)
        return Plot(x, y, [Points("peaks", peaks.frame, peaks.frequency_hz, "tone-1", size=2)])
    shown = spectrum(
        frames[0],
        settings.sample_rate,
        window=settings.window,
        fft_size=settings.fft_length,
        sampling=settings.sampling,
    )
    plot = samples_plot(shown)
    marks = Points("peaks", peaks.frequency_hz, peaks.level_db, "tone-2", "x", 11)
    return replace(plot, series=[*plot.series, marks])


def frames_picture(results: Sequence[FramePeaks], times_s: Sequence[float], first: Mono) -> Picture:
    """Draw one frame's peaks on its spectrum, or those of several frames against time."""
    settings, peaks = results[0].settings, [peak for one in results for peak in one.clear_peaks]
    hz = [peak.frequency_hz for peak in peaks]
    band_hz = whole_band_hz(settings.sample_rate, is_complex=first.source.is_complex)
    if results[1:]:
        seconds = np.repeat(times_s, [len(one.clear_peaks) for one in results])
        x = Axis("Time (s)", 0, times_s[-1] + 0.5 / settings.bin_hz)
        marks = Points("peaks", seconds, hz, "tone-1", size=3)
        plot = in_time_unit(Plot(x, Axis("Frequency (Hz)", *band_hz), [marks]))
    else:
        curve_hz, curve_db = replace(results[0], samples=first.samples).curve(*band_hz)
        top_db = float(curve_db.max())
        y = Axis(f"Level ({first.source.level_unit})", top_db - _RANGE_DB, top_db + 10)
        marks = Points("peaks", hz, [peak.level_db for peak in peaks], "tone-2", "x", 11)
        plot = Plot(
            Axis("Frequency (Hz)", *band_hz),
            y,
            [Line("spectrum", curve_hz, curve_db, width=1.2), marks],
        )
    return draw(plot, settings=settings_line(settings))
