"""`window_figures`: a window's figures of merit, and their names."""

from mainlobe.dsp.windows.figures import (
    ROLL_OFF_LENGTH,
    WindowFigures,
    measure_window,
)
from mainlobe.scene.windows import USUAL_LENGTH, WindowLike, parse_window

FIGURES = {
    "main_lobe_bins": ("Main lobe K, zero to zero", "bins"),
    "side_lobe_level_bins": ("Width at the side-lobe level", "bins"),
    "second_moment_bins": ("Width by second moment", "bins"),
    "half_power_bins": ("Width at −3 dB", "bins"),
    "half_amplitude_bins": ("Width at −6 dB", "bins"),
    "stationary_point_bins": ("First flat spot K*", "bins"),
    "enbw_bins": ("Noise bandwidth, ENBW", "bins"),
    "side_lobe_db": ("Highest side lobe", "dB"),
    "own_roll_off_db_per_octave": ("Roll-off at this M", "dB/octave"),
    "roll_off_db_per_octave": (f"Roll-off at M = {ROLL_OFF_LENGTH}", "dB/octave"),
    "scalloping_db": ("Scalloping", "dB"),
    "coherent_gain": ("Coherent gain", "ratio"),
}


def window_figures(
    window: WindowLike = "hann", length: int = USUAL_LENGTH, *, sampling: str = "midpoint"
) -> WindowFigures:
    """Return a window's main-lobe widths, side-lobe level, noise bandwidth and scalloping loss.

    Parameters
    ----------
    window : text such as "kaiser:8.6" or "formula:1-x^2", a SciPy tuple, or an array of heights.
    length : the window length M, in samples.
    sampling : where the window's shape is sampled: "midpoint", "symmetric" or "periodic".

    Returns
    -------
    A `WindowFigures`, with widths in bins of fs/M and levels in dB. A figure that the window does
    not have is None.

    >>> figures = window_figures("blackman")
    >>> figures.main_lobe_bins, round(figures.side_lobe_db, 1)
    (6.0, -58.1)
    """
    return measure_window(parse_window(window, length, sampling))
