"""What every result of the Python API can do: be a dict, a line of text, a table and a picture."""

import importlib
from collections.abc import Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any, Self

import numpy as np

if TYPE_CHECKING:
    from typing import Protocol

    class Picture(Protocol):
        """It shows itself in a notebook."""

        svg: str

        def save(self, path: Any) -> None:
            """Write it as an SVG file."""


_MOST_ROWS, _MOST_CHARACTERS = 30, 160


class Result:
    """A frozen dataclass with `repr=False` gets all but `to_dict` from here."""

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as JSON holds them."""
        raise NotImplementedError

    def _shown(self) -> Mapping[str, Any]:
        return self.to_dict()

    def __repr__(self) -> str:
        parts = [f"{key}={_brief(value)}" for key, value in self._shown().items() if _is_set(value)]
        while len(", ".join(parts)) > _MOST_CHARACTERS:
            parts[-2:] = ["..."]
        return f"{type(self).__name__}({', '.join(parts)})"

    def _repr_html_(self) -> str:
        shown = {key: value for key, value in self._shown().items() if _is_set(value)}
        lists = {key: value for key, value in shown.items() if _is_many(value)}
        single = [key for key in shown if key not in lists]
        columns = {key: rows for key, rows in lists.items() if not isinstance(rows[0], dict)}
        tables = [_table({"": single, "value": [shown[key] for key in single]}), _table(columns)]
        tables += [
            _table({name: [row[name] for row in rows] for name in rows[0]}, key)
            for key, rows in lists.items()
            if key not in columns
        ]
        return f"<div><b>{type(self).__name__}</b>{''.join(tables)}</div>"


class Pictured(Result):
    """A result that can be drawn."""

    def of(self, source: object) -> Self:
        """Keep what it was measured from, for its picture. That is no field, and in no JSON."""
        vars(self)["_source"] = source
        return self

    def plot(self) -> "Picture":
        """Its picture, which a notebook shows and `.save("name.svg")` writes."""
        # By name, since the core must not depend on the plots.
        pictures = importlib.import_module("mainlobe.ui.pictures")
        picture: Picture = pictures.picture_of(self, vars(self).get("_source"))
        return picture


def _is_many(value: object) -> bool:
    return isinstance(value, list | tuple | np.ndarray)


def _is_set(value: Any) -> bool:
    return len(value) > 0 if _is_many(value) else value != ""


def _brief(value: Any) -> str:
    if _is_many(value):
        is_short = len(value) <= 4 and np.isscalar(value[0])
        return f"[{', '.join(map(_brief, value))}]" if is_short else f"<{len(value)}>"
    if isinstance(value, str):
        return repr(value if len(value) < 60 else f"{value[:57]}...")
    if isinstance(value, dict):
        return f"({', '.join(f'{key}={_brief(one)}' for key, one in value.items())})"
    return f"{value:.7g}" if isinstance(value, float) else str(value)


def _table(columns: Mapping[str, Sequence[Any]], caption: str = "") -> str:
    columns = {name: rows for name, rows in columns.items() if any(v is not None for v in rows)}
    count = min(map(len, columns.values()), default=0)
    head = "".join(f"<th>{escape(name)}</th>" for name in columns)
    rows = [
        "".join(f"<td>{_cell(column[at])}</td>" for column in columns.values())
        for at in range(min(count, _MOST_ROWS))
    ]
    if count > _MOST_ROWS:
        rows.append(f'<td colspan="{len(columns)}">and {count - _MOST_ROWS} more rows</td>')
    body = "".join(f"<tr>{row}</tr>" for row in (head, *rows))
    return f"<table><caption>{escape(caption)}</caption>{body}</table>" if count else ""


def _cell(value: Any) -> str:
    return escape(value if isinstance(value, str) else _brief(value) if _is_set(value) else "")
