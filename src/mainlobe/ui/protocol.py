"""The requests that the page can send. Each message is parsed into one of these, or refused."""

from collections.abc import Mapping
from typing import Any, NamedTuple, get_origin

from mainlobe.errors import InputError
from mainlobe.scene.scene import Scene
from mainlobe.scene.values import unknown

Data = bytes | memoryview


class Get(NamedTuple):
    """Ask for the current page, and change nothing."""


class Work(NamedTuple):
    """Advance the slow work by a slice. Once it is finished, draw it."""

    brief: bool = True  # if false, do no work and draw the results so far


class Edit(NamedTuple):
    """The text that was entered in one control, or in two that move together."""

    values: dict[str, str]
    dragging: bool = False
    brief: bool = False  # redraw only the card that follows a drag
    playing: bool = False  # a step of the slider that moves by itself, and no input of the user


class Set(NamedTuple):
    """A link's fragment from a script, to be applied over the present state."""

    text: str


class SetScene(NamedTuple):
    """A scene that was set from Python, in a notebook."""

    scene: Scene


class Open(NamedTuple):
    """A link to open, given as the fragment in the address bar."""

    text: str
    home: str = ""  # the link with which the page was first opened, if that was another


class Export(NamedTuple):
    """Ask for a file from the open view's `FILES`, or for the CSV or SVG of one of its cards."""

    format: str
    card: str = ""


class FileSize(NamedTuple):
    """The first step of opening a sound, before a byte of it is read."""

    name: str
    size: int


class FilePart(NamedTuple):
    """A part of the next step's data, sent ahead because a server takes only small messages."""

    name: str
    data: Data
    offset: int


class FileHeader(NamedTuple):
    """The second step: the whole file. Python decodes it, or else asks the browser to."""

    name: str
    data: Data
    reopens: bool = False  # after a restart, when the link's choices still apply
    # What the user had said of this file before the restart.
    rate: str = ""
    time_unit: str = ""
    sheet: str = ""


class FileSamples(NamedTuple):
    """The third step: what the browser decoded, as 32-bit floats, one channel after another."""

    name: str
    data: Data
    channels: int
    reopens: bool = False


class FileUndecodable(NamedTuple):
    """Sent in place of the third step if the browser could not decode the file."""

    name: str


class FileExample(NamedTuple):
    """Close the user's sound, and go back to the example."""


class SoundPart(NamedTuple):
    """The samples that the microphone has given since the last such request, as 32-bit floats."""

    data: Data
    rate: int | float
    brief: bool = False  # redraw only the spectrum; false for the first part after Start


class SoundStop(NamedTuple):
    """The microphone is off, or could not be used."""

    why: str = ""  # unless the user has stopped it


_KINDS: dict[str, Any] = {
    "get": Get,
    "work": Work,
    "edit": Edit,
    "set": Set,
    "scene": SetScene,
    "open": Open,
    "export": Export,
    "file size": FileSize,
    "file part": FilePart,
    "file header": FileHeader,
    "file samples": FileSamples,
    "file undecodable": FileUndecodable,
    "file example": FileExample,
    "sound": SoundPart,
    "sound stop": SoundStop,
}
# Any message may have these fields.
_ENVELOPE = ("id", "kind", "step", "repeats", "brief", "marks", "answers")


def parse_request(message: Mapping[str, Any]) -> Any:
    """Return the request that a message from web/page/client.js stands for.

    >>> parse_request({"id": 1, "kind": "export", "format": "json"})
    Export(format='json', card='')
    """
    name = " ".join(str(message[part]) for part in ("kind", "step") if part in message)
    if name not in _KINDS:
        raise unknown("request", name, _KINDS, "request")
    kind = _KINDS[name]
    given = {key: value for key, value in message.items() if value is not None}
    for key in given.keys() - {*kind._fields, *_ENVELOPE}:
        raise unknown(f"part of the request '{name}':", key, kind._fields, "request")
    values = kind._field_defaults | {key: given[key] for key in kind._fields if key in given}
    for key, expected in kind.__annotations__.items():
        if not _is_a(values.get(key), expected):
            raise InputError(f"The request '{name}' has no usable '{key}'; reload the page.")
    return kind(**values)


def _is_a(value: object, expected: Any) -> bool:
    if get_origin(expected) is dict:
        return isinstance(value, dict) and set(map(type, value.values())) == {str}
    return isinstance(value, expected)
