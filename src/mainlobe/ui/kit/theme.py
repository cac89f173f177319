"""Names of colours and marker shapes. The colours themselves are in web/styles/theme.css."""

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


def tone_color(position: int) -> str:
    """Seven colours and eight shapes, so that no two tones share both."""
    return f"tone-{position % 7 + 1}"


def tone_marker(position: int) -> str:
    """The shape that marks a tone in every plot."""
    return list(SYMBOLS)[position % len(SYMBOLS)]
