"""The values that the sliders of the analysis offer. Those of the tones are in `tone_parts.py`."""

from mainlobe.scene import limits

SWEPT = ("length", "padding", "window-parameter", "snr")  # those that change the bias

# Small steps at the short lengths where lobes separate, and then four steps to the octave.
LENGTHS = (
    *range(limits.MIN_LENGTH, 40),
    *range(40, 128, 2),
    *range(128, 256, 8),
    *(quarters << octave for octave in range(6, 16) for quarters in (4, 5, 6, 7)),
    limits.MAX_LENGTH,
)
PADDINGS = (*(tenths / 10 for tenths in range(10, 30)), 3, 3.5, 4, 4.5, 5, 6, 7, 8, 10, 12, 16)
SNR_DB = (-20, 100, 1)  # from, to and step
