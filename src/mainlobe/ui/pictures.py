"""What `plot()` gives for each result: mostly the explorer's own plot, as a drawing."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from mainlobe.dsp.peaks.curves import extremes
from mainlobe.dsp.windows.figures import WindowFigures
from mainlobe.dsp.windows.shapes import Window
from mainlobe.labs.arrays import Spectrum, spectrum
from mainlobe.labs.noise.monte_carlo import Trials
from mainlobe.labs.noise.tone_count import ToneCount
from mainlobe.labs.recording.notes import Notes
from mainlobe.labs.recording.own_model import SinusoidalModel
from mainlobe.labs.recording.own_samples import FoundPeaks
from mainlobe.labs.recording.pitch import Partials
from mainlobe.labs.two_tones.analysis import Analysis
from mainlobe.labs.two_tones.explanation import Explanation
from mainlobe.labs.windows.profiles import profile
from mainlobe.scene.link import State
from mainlobe.scene.scene import Scene
from mainlobe.ui.host import assets
from mainlobe.ui.kit.plots import Area, Axis, Line, Plot, Points
from mainlobe.ui.kit.svg import BORDERS, frame_svg, legend_svg
from mainlobe.ui.store import Store
from mainlobe.ui.views.noise.count_cards import bars
from mainlobe.ui.views.noise.trial_cards import histogram_plot
from mainlobe.ui.views.recording.model_cards import tracks_plot
from mainlobe.ui.views.recording.note_marks import notes_plot
from mainlobe.ui.views.recording.pitch_card import stretch_plot
from mainlobe.ui.views.two_tones.spectrum_card import spectrum_band, spectrum_card

_WIDTH, _HEIGHT = 720, 260  # of the picture, and of the frame in it
_RANGE_DB = 120


@dataclass(frozen=True, repr=False)
class Picture:
    """It needs no script, so it also shows in a notebook that is only being read."""

    svg: str

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it as an SVG file."""
        Path(path).write_text(self.svg, encoding="utf-8")

    def __repr__(self) -> str:
        return "Picture(it shows in a notebook; elsewhere use .save('name.svg'))"

    def _repr_svg_(self) -> str:
        return self.svg


def picture_of(result: object, source: Any) -> Picture:
    """`source` is what the result was measured from."""
    plot = _PLOTS[type(result)](result, source)
    legend, top = legend_svg(plot, _WIDTH)
    left, above, right, below = BORDERS
    height = top + above + _HEIGHT + below
    markup = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{height}" '
        f'viewBox="0 0 {_WIDTH} {height}" font-size="12" font-family="system-ui, sans-serif" '
        'fill="var(--muted)"><rect width="100%" height="100%" fill="var(--paper)"/>'
        f'{legend}<svg x="{left}" y="{top + above}" width="{_WIDTH - left - right}" '
        f'height="{_HEIGHT}" overflow="visible">{frame_svg(plot)}</svg></svg>'
    )
    light = dict(re.findall(r"--([\w-]+): [^#;]*(#\w+)", assets.read("styles/theme.css")))
    return Picture(re.sub(r"var\(--([\w-]+)\)", lambda name: light[name[1]], markup))


def _scene_plot(_: object, scene: Scene) -> Any:
    store = Store(State(scene))
    return spectrum_card(store, spectrum_band(store)).plot


def _window_plot(_: object, window: Window) -> Plot:
    shown = profile(window)
    low_db = 20 * ((shown.figures.side_lobe_db or -60) // 20 - 2)
    x = Axis("Frequency (bins of fs/M)", shown.bins[0], shown.bins[-1])
    line = Line(window.label, shown.bins, shown.level_db, "tone-1")
    return Plot(x, Axis("Level (dB)", low_db, 5), [line])


def _spectrum_plot(result: Spectrum, _: object) -> Plot:
    level_db = np.atleast_2d(result.level_db)[0]
    kept, top_db = extremes(level_db, 4 * _WIDTH), float(level_db.max())
    low_db = min(max(top_db - _RANGE_DB, float(np.quantile(level_db, 0.02))), top_db - 20)
    name = "spectrum" if result.level_db.ndim == 1 else "spectrum of the first frame"
    return Plot(
        Axis("Frequency (Hz)", result.frequency_hz[0], result.frequency_hz[-1]),
        Axis("Level (dB)", low_db, top_db + 10),
        [Line(name, result.frequency_hz[kept], level_db[kept], width=1.2)],
    )


def _peaks_plot(peaks: FoundPeaks, source: Any) -> Plot:
    frames, settings = source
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
    plot = _spectrum_plot(shown, None)
    marks = Points("peaks", peaks.frequency_hz, peaks.level_db, "tone-2", "x", 11)
    return replace(plot, series=[*plot.series, marks])


def _count_plot(count: ToneCount, _: object) -> Plot:
    x = Axis("Number of tones", -0.6, max(len(count.probabilities), 5) - 0.4)
    return Plot(x, Axis("Probability (%)", 0, 105), [Area("", *bars(count, -0.18), "tone-3", 0.75)])


_PLOTS: dict[type, Any] = {
    Analysis: _scene_plot,
    Explanation: _scene_plot,
    FoundPeaks: _peaks_plot,
    Notes: lambda _, model: notes_plot(model),
    Partials: stretch_plot,
    SinusoidalModel: lambda _, model: tracks_plot(model.sound, model),
    Spectrum: _spectrum_plot,
    ToneCount: _count_plot,
    Trials: lambda trials, scene: histogram_plot(scene, 0, trials)[0],
    WindowFigures: _window_plot,
}
