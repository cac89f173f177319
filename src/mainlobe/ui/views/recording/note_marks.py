"""The model's notes on a plot of time and frequency, and the menu that chooses one."""

from mainlobe.dsp.music.notes import PlayedNote
from mainlobe.labs.recording.model import Model
from mainlobe.scene.readers import as_text
from mainlobe.ui.kit.html import Html, tag
from mainlobe.ui.kit.plots import Axis, Label, Line, Plot, Series
from mainlobe.ui.kit.theme import tone_color
from mainlobe.ui.kit.wording import significant

_MOST_BARS, _MOST_NAMES = 300, 40
_BAR = 1.03  # it reaches half a semitone up and down
_NAME_WIDTH, _NAME_HEIGHT = 0.06, 0.055  # about, as shares of the plot


def _loudest(model: Model, most: int, chosen: int) -> list[tuple[int, PlayedNote]]:
    """Notes with their numbers. The chosen one comes first."""
    numbered = enumerate(model.notes, start=1)
    return sorted(numbered, key=lambda one: (one[0] != chosen, -one[1].level_db))[:most]


_TICKS_HZ = tuple(float(f"{lead}e{power}") for power in range(-12, 12) for lead in (1, 2, 5))


def bars(model: Model, chosen: int) -> list[Series]:
    """A bar for each note, in its group's colour."""
    group_of = dict(zip(model.note_numbers, model.numbers, strict=True))
    return [
        Line(
            "",
            [note.start_s, note.end_s],
            [note.fundamental_hz] * 2,
            tone_color(group_of[number] - 1) if group_of[number] else "muted",
            9 if number == chosen else 6,
        )
        for number, note in _loudest(model, _MOST_BARS, chosen)
    ]


def names(model: Model, chosen: int, x: Axis, y: Axis) -> list[Label]:
    """The names of the louder notes, under their bars, where there is room."""
    labels: list[Label] = []
    width_s, height = _NAME_WIDTH * (x.high - x.low), (y.high / y.low) ** _NAME_HEIGHT
    for _, note in _loudest(model, _MOST_NAMES, chosen):
        hz = note.fundamental_hz / _BAR
        if all(
            abs(one.x - note.start_s) > width_s or not 1 / height < one.y / hz < height
            for one in labels
        ):
            labels.append(Label(note.name, note.start_s, hz, "ink"))
    return labels


def frequency_axis(lowest_hz: float, highest_hz: float) -> Axis:
    """Logarithmic, so that all semitones are equally high; and a decade or more, for its ticks."""
    low_hz = min(lowest_hz / 1.6, highest_hz / 10.1)
    return Axis("Frequency (Hz)", low_hz, highest_hz, is_log=True, ticks=_TICKS_HZ)


def notes_plot(model: Model) -> Plot:
    """The notes alone."""
    sound, all_hz = model.sound, [note.fundamental_hz for note in model.notes]
    nyquist_hz = sound.sample_rate / 2
    x = Axis("Time (s)", 0, max(1, len(sound.samples)) / sound.sample_rate)
    y = frequency_axis(min(all_hz, default=nyquist_hz), 2 * max(all_hz, default=nyquist_hz / 2))
    return Plot(x, y, bars(model, 0), names(model, 0, x, y))


def chosen_line(model: Model, chosen: int) -> list[Line]:
    """The tracks of the chosen note, to lie over the others."""
    tracks = [index for index in model.loudest if model.note_numbers[index] == chosen]
    name = f"{model.notes[chosen - 1].name} alone" if chosen else ""
    return [Line(name, *model.outline(tracks), "ink", 2.4)] if chosen else []


def note_menu(model: Model, chosen: int) -> Html:
    """What a click does, for the keyboard: each entry is a point on a note's bar."""
    entries = [tag("option", "All notes", value="off", selected=not chosen)]
    for number, note in sorted(_loudest(model, _MOST_BARS, chosen)):
        point = ((note.start_s + note.end_s) / 2, note.fundamental_hz)
        value = ":".join(as_text(float(f"{one:.7g}")) for one in point)
        text = f"{note.name} at {significant(note.start_s, 3, 's') if note.start_s else '0 s'}"
        entries.append(tag("option", text, value=value, selected=number == chosen))
    return tag("select", entries, id="note", data_key="note", aria_label="The note to solo")
