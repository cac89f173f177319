"""What the page may ask for. Each message is parsed once into one of these, or refused."""

from collections.abc import Mapping
from typing import Any, NamedTuple, get_origin

from mainlobe.errors import InputError
from mainlobe.scene.scene import Scene
from mainlobe.scene.values import unknown

Data = bytes | memoryview


class Get(NamedTuple):
    """Change nothing, and answer."""


class Work(NamedTuple):
    """Advance the slow work by a slice. Once it is finished, draw it."""

    brief: bool = True  # else draw what is done so far, in place of working


class Edit(NamedTuple):
    """What was entered in one control, or in two that move together."""

    values: dict[str, str]
    dragging: bool = False
    brief: bool = False  # redraw only what is under the hand


class Set(NamedTuple):
    """A script's fragment, to be applied over the present state."""

    text: str


class SetScene(NamedTuple):
    """From Python, in a notebook."""

    scene: Scene


class Open(NamedTuple):
    """The address bar's fragment."""

    text: str
    home: str = ""  # the link with which the page was first opened, if that was another


class Export(NamedTuple):
    """A file from the open view's `FILES`, or the CSV of one of its cards."""

    format: str
    card: str = ""


class FileSize(NamedTuple):
    """The first step of opening a sound, before a byte of it is read."""

    name: str
    size: int


class FilePart(NamedTuple):
    """Bytes that go before the next step's, since a server takes only small messages."""

    name: str
    data: Data
    offset: int


class FileHeader(NamedTuple):
    """The second: the whole file, to be read if it is plain and described if it is not."""

    name: str
    data: Data
    reopens: bool = False  # after a restart, when the link's choices still apply
    rate: str = ""  # that the user had typed for this table before the restart


class FileSamples(NamedTuple):
    """The third: what the browser decoded, as 32-bit floats, one channel after another."""

    name: str
    data: Data
    channels: int
    reopens: bool = False


class FileUndecodable(NamedTuple):
    """In place of the third: the browser failed."""

    name: str


class FileUnrecorded(NamedTuple):
    """The microphone could not be used. `name` is that of the browser's error."""

    name: str


class FileExample(NamedTuple):
    """Close the user's sound."""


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
    "file unrecorded": FileUnrecorded,
    "file example": FileExample,
}
_ENVELOPE = ("id", "kind", "step", "repeats", "brief")  # these may ride on any message


def parse(message: Mapping[str, Any]) -> Any:
    """The request that a message from web/page/client.js stands for.

    >>> parse({"id": 1, "kind": "export", "format": "json"})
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
