"""Plots of the spectrum and the peaks of a user's own samples."""

from dataclasses import replace

import numpy as np

from mainlobe.dsp.arrays import Samples
from mainlobe.dsp.peaks.curves import extremes
from mainlobe.labs.arrays import Spectrum, spectrum
from mainlobe.labs.recording.own_samples import FoundPeaks
from mainlobe.plotting.picture import WIDTH
from mainlobe.plotting.plot import Axis, Line, Plot, Points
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
