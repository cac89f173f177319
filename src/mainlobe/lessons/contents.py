"""The one list of contents, which joins the topics, the lessons and the guide's sections."""

from typing import NamedTuple

from mainlobe.scene.parts import TOPICS


class Subject(NamedTuple):
    """One idea, with all that shows, explains or practises it."""

    title: str  # the heading of its section of the guide, if it has one
    topic: str = ""  # the topic that shows its scene
    scene: str = ""  # in place of that topic's example
    figures: tuple[str, ...] = ()  # the chapter's numbers
    tables: tuple[str, ...] = ()
    other_topics: tuple[str, ...] = ()
    lessons: tuple[str, ...] = ()  # the ids of built-in lessons and exercises
    is_in_guide: bool = True

    @property
    def link(self) -> str:
        """The link to its scene."""
        return topic_link(self.topic, self.scene)

    @property
    def numbers(self) -> str:
        """Its figures and tables in the chapter.

        >>> Subject("Width", figures=("5.10",), tables=("5.1", "5.2")).numbers
        'Figure 5.10; Tables 5.1, 5.2'
        """
        kinds = {"Figure": self.figures, "Table": self.tables}
        return "; ".join(
            f"{kind}{'s' if len(numbers) > 1 else ''} {', '.join(numbers)}"
            for kind, numbers in kinds.items()
            if numbers
        )


# In the order of the chapter "Spectrum Analysis of Sinusoids".
CONTENTS = {
    "Sinusoids": (
        Subject(
            "A sound, and a frame of it", "line", "tone=440&tone=480&window=rectangular&length=400",
        ),
        Subject("One tone", "sinusoid"),
        Subject("A tone as a turning arrow", "sinusoid", "tone=500:0:60&complex=true"),
        Subject(
            "A real tone is two arrows", "sinusoid", "tone=500:0:50",
            lessons=("real-tone", "dodge-the-image"),
        ),
    ),
    "What a window does": (
        Subject("Where time zero is", "origin", figures=("5.1", "5.2"), lessons=("causal",)),
        Subject("An endless tone is one line", "line", figures=("5.3", "5.4")),
        Subject("Why a peak forms", "probe"),
        Subject("The Fourier transform", "sum"),
        Subject("Why side lobes form", "cut", figures=("5.5",)),
        Subject(
            "The window shapes every peak", "cut",
            "tone=1000&complex=true&window=rectangular&length=64",
            figures=("5.6",), lessons=("shifted-transform",),
        ),
        Subject(
            "Seeing small things: decibels", "resolve", "tone=1000&length=32&band=-2000:2000",
            figures=("5.6",),
        ),
    ),
    "Resolving two tones": (
        Subject("Telling two tones apart", "resolve", lessons=("two-cosines", "part-the-tones")),
        Subject(
            "Two peaks can mislead", "resolve",
            "window=rectangular&length=20&overlay=30,40,80&fft-size=2048&phase-origin=start"
            "&scale=linear&band=1400:2800",
            figures=("5.7", "5.8", "5.9"), other_topics=("neighbour",),
            lessons=("quadrature", "phase-parts-them"),
        ),
        Subject(
            "A quiet tone beside a loud one", "resolve",
            "tone=2000&tone=2550:-40&window=rectangular&length=80&band=1200:3400",
            lessons=("weak-tone", "find-the-whisper"),
        ),
        Subject(
            "How wide is a main lobe?", "width", "window=rectangular",
            figures=("5.10",), tables=("5.1", "5.2"), other_topics=("trade-off",),
            lessons=("narrow-lobes",),
        ),
        Subject("The window as a filter", "width", figures=("5.11",)),
        Subject(
            "How far apart is far enough?", "rules",
            figures=("5.12", "5.14"), other_topics=("planner",), lessons=("four-rules",),
        ),
        Subject(
            "The tones of a musical note", "resolve",
            "tone=160&tone=320&tone=480&length=200&band=0:640",
            figures=("5.13",), other_topics=("shape",), lessons=("harmonics",),
        ),
    ),
    "Finding the top of a peak": (
        Subject(
            "The FFT and padding", "resolve",
            "tone=2040&length=80&padding=1&estimator=bin&band=1600:2500",
            lessons=("padding", "read-the-level"),
        ),
        Subject("A parabola finds the top", "parabola", figures=("5.15",), lessons=("parabola",)),
        Subject(
            "The bias that is left", "interpolation",
            other_topics=("estimators",), lessons=("pad-enough",),
        ),
        Subject(
            "How much padding is enough?", "padding",
            tables=("5.3", "5.4"), lessons=("how-much-padding",),
        ),
        Subject(
            "Your own window and estimator", "interpolation",
            "tone=2030&complex=true&length=80&padding=1&window=formula:0.5+0.5*cos(pi*x)"
            "&estimator=formula:(alpha-gamma)/(2*(alpha-2*beta+gamma))",
            lessons=("lower-the-side-lobe", "write-the-parabola", "beat-the-parabola"),
        ),
    ),
    "Tones in noise": (
        Subject(
            "Noise", "resolve", "tone=1000&length=256&snr=0&seed=1&band=0:4000",
            lessons=("out-of-the-noise",),
        ),
        Subject(
            "The best fit: least squares", "fit", "step=amplitude&tone=1000:0:40&length=32&snr=10",
        ),
        Subject("Least squares is a projection", "projection", figures=("5.16",)),
        Subject("The most likely tone", "fit", "tone=1000:0:40&length=32&snr=10"),
        Subject("How well can any method do?", "limit", lessons=("the-bound",)),
        Subject(
            "Two tones inside one lobe", "fit",
            "tone=2000&tone=2025:0:90&window=rectangular&length=64&snr=60",
            lessons=("inside-a-lobe", "inside-one-peak"),
        ),
        Subject("How many tones are there?", "count", lessons=("counting", "coloured-noise")),
    ),
    "Beyond the chapter": (
        Subject("Your own sound", "measure", other_topics=("peaks", "model")),
        Subject("A live spectrum", "live"),
        Subject("The pitch of a note", "pitch", lessons=("piano-stiffness",), is_in_guide=False),
        Subject("Tones that glide or fade", "change", lessons=("chirp",), is_in_guide=False),
        Subject(
            "Measure unknown tones", is_in_guide=False,
            lessons=(
                "game-one-tone", "game-close-pair", "game-weak-tone", "game-in-noise",
                "game-how-many",
            ),
        ),
    ),
}  # fmt: skip

ENTRIES = tuple(entry for entries in CONTENTS.values() for entry in entries)
# The guide's last sections, which have no scene, by their ids.
APPENDICES = {"reading-on": "Reading on", "chapter": "The chapter's figures"}


def topic_link(topic: str, scene: str = "") -> str:
    """Return the link that opens a topic on this scene, or else on its example."""
    return f"v=1&topic={topic}&{scene or TOPICS[topic].example}".removesuffix("&")


def section_of(lesson_id: str) -> str | None:
    """Return the title of the guide's section that explains a built-in lesson, if one does."""
    return next(
        (one.title for one in ENTRIES if one.is_in_guide and lesson_id in one.lessons), None
    )


def anchor(title: str) -> str:
    """Return the id of the guide's section that has this title.

    >>> anchor("Seeing small things: the window's decibels")
    'seeing-small-things-the-windows-decibels'
    """
    kept = (letter for letter in title.lower() if letter.isalnum() or letter == " ")
    return "-".join("".join(kept).split())
