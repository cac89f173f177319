"""For each built-in lesson, the section of the guide that explains its idea."""

SECTIONS = {
    "shifted-transform": "The window shapes every peak",
    "real-tone": "A real tone is two arrows",
    "causal": "Where time zero is",
    "two-cosines": "Telling two tones apart",
    "quadrature": "Two peaks can mislead",
    "weak-tone": "A quiet tone beside a loud one",
    "four-rules": "How far apart is far enough?",
    "harmonics": "The tones of a musical note",
    "padding": "The FFT and padding",
    "parabola": "A parabola finds the top",
    "how-much-padding": "How much padding is enough?",
    "the-bound": "How well can any method do?",
    "inside-a-lobe": "Two tones inside one lobe",
    "counting": "How many tones are there?",
    "coloured-noise": "How many tones are there?",
}


def anchor(title: str) -> str:
    """Return the id of the guide's section that has this title.

    >>> anchor("Seeing small things: the window's decibels")
    'seeing-small-things-the-windows-decibels'
    """
    kept = (letter for letter in title.lower() if letter.isalnum() or letter == " ")
    return "-".join("".join(kept).split())
