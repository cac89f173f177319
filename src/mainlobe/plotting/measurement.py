"""Plots of what was measured in a user's own data."""

import math

import numpy as np

from mainlobe.labs.recording.following import Strongest
from mainlobe.labs.recording.measure import Modelled
from mainlobe.plotting.plot import Area, Axis, Line, Plot, Points, Range, Series, frequency_axis
from mainlobe.plotting.theme import tone_color, tone_marker

_MOST_LOBES, _MOST_NAMED = 16, 5
_MOST_RANGE_DB = 160


def model_plot(
    model: Modelled, band_hz: Range | None = None, level_unit: str = "dB", axis: str = "Frequency"
) -> Plot:
    """Plot the spectrum, each fitted tone's lobe and the residual."""
    low, high = band_hz or model.telling_band_hz
    (spectrum_hz, spectrum_db), (residual_hz, residual_db) = model.curves(low, high)
    top = 10 * math.ceil(spectrum_db.max() / 10 + 0.3)
    bottom = 10 * math.floor(np.sort(residual_db)[len(residual_db) // 2] / 10) - 20
    y = Axis(f"Level ({level_unit})", max(min(bottom, top - 40), top - _MOST_RANGE_DB), top)

    entries = enumerate(model.findings.entries)
    shown = [(at, one) for at, one in entries if low <= one.tone.frequency_hz <= high]
    shown = sorted(
        sorted(shown, key=lambda one: -one[1].mean_db)[:_MOST_LOBES], key=lambda one: one[0]
    )
    series: list[Series] = []
    tops = []  # in a wide band the lobes are too narrow to see
    for at, entry in shown:
        color, is_named = tone_color(at), len(shown) <= _MOST_NAMED
        if entry.fitted and model.is_windowed:
            hz, db = model.lobe(entry)
            db = np.maximum(db, y.low)
            series.append(Area("", hz, db, color, 0.18))
            series.append(Line(f"tone {at + 1}", hz, db, color, 1.6, in_legend=is_named))
            tops.append(Points("", hz[db.argmax()], db.max(), color, tone_marker(at)))
        elif entry.tone.kind != "irregular":  # a ring-down's plot has no lobes
            at_hz = entry.tone.frequency_hz
            top_db = max(float(np.interp(at_hz, spectrum_hz, spectrum_db)), y.low)
            stem = [at_hz, at_hz], [y.low, top_db]
            series.append(Line(f"tone {at + 1}", *stem, color, 1.6, in_legend=is_named))
            tops.append(Points("", at_hz, top_db, color, tone_marker(at)))
        else:
            edges_hz = entry.tone.frequency_hz + np.array([-0.5, 0.5]) * (entry.tone.width_hz or 0)
            series.append(Area("irregular", edges_hz, [y.high] * 2, "tone-5", 0.2, reads=""))
    series += [
        Line("spectrum", spectrum_hz, np.maximum(spectrum_db, y.low), "ink", 1.4),
        Line("residual", residual_hz, np.maximum(residual_db, y.low), "muted", 1.4, "dashed"),
        *tops,
    ]
    return Plot(frequency_axis(low, high, axis), y, series)


def strongest_plot(found: Strongest | None, duration_s: float, bin_hz: float) -> Plot:
    """Plot the frequency of the strongest peak against time."""
    x = Axis("Time (s)", 0, duration_s)
    if found is None or np.isnan(found.frequency_hz).all():
        return Plot(x, Axis("Frequency (Hz)", 0, bin_hz))
    low, high = float(np.nanmin(found.frequency_hz)), float(np.nanmax(found.frequency_hz))
    margin = max((high - low) / 10, bin_hz / 200)
    points = Points("strongest peak", found.times_s, found.frequency_hz, "tone-1", size=5)
    return Plot(x, Axis("Frequency (Hz)", low - margin, high + margin), [points])
