"""The colours, marker shapes and dashes of all plots."""

import numpy as np

# For saved pictures. The page takes these colours, and the dark ones, from web/styles/theme.css.
LIGHT_COLORS = {
    "paper": "#ffffff",
    "ink": "#18212d",
    "muted": "#566274",
    "line": "#c5cdd8",
    "faint": "#edf0f4",
    "tone-1": "#0072b2",
    "tone-2": "#d55e00",
    "tone-3": "#009e73",
    "tone-4": "#cc79a7",
    "tone-5": "#e69f00",
    "tone-6": "#56b4e9",
    "tone-7": "#a89f1c",
}
# Nine evenly spaced colours of the viridis scale (van der Walt and Smith, CC0).
VIRIDIS = ("440154", "472d7b", "3b528b", "2c728e", "21918c", "28ae80", "5ec962", "addc30", "fde725")
SYMBOLS = {
    "circle": "●",
    "square": "■",
    "triangle": "▲",
    "diamond": "◆",
    "inverted_triangle": "▼",
    "star": "★",
    "plus": "✚",
    "hex": "⬢",
}
DASHES = ("solid", "dashed", "dotdash", "dotted")


def shade_colors(count: int = 64) -> list[bytes]:
    """Return the red, green and blue bytes of an image's shades, from the lowest to the highest."""
    stops = np.array([list(bytes.fromhex(color)) for color in VIRIDIS])
    places = np.linspace(0, len(stops) - 1, count)
    channels = [np.interp(places, range(len(stops)), channel) for channel in stops.T]
    return [row.tobytes() for row in np.rint(channels).T.astype(np.uint8)]


def tone_color(position: int) -> str:
    """Return a tone's colour. With seven colours and eight shapes, no two tones share both."""
    return f"tone-{position % 7 + 1}"


def tone_marker(position: int) -> str:
    """Return the shape that marks a tone in every plot."""
    return list(SYMBOLS)[position % len(SYMBOLS)]
