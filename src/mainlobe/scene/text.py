"""A scene as key=value pairs: the one vocabulary of links and command-line flags.

A new setting is one field of Scene and one entry in SCENE_KEYS.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any
from urllib.parse import quote, unquote, unquote_plus

from mainlobe.dsp.noise.generation import COLOURS
from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.dsp.windows.shapes import SAMPLINGS, WINDOWS
from mainlobe.errors import InputError
from mainlobe.scene import limits
from mainlobe.scene.numbers import echo, format_number, parse_number, parse_whole
from mainlobe.scene.scene import PHASE_INTERPOLATIONS, PHASE_ORIGINS, Scene
from mainlobe.scene.values import as_switch, as_tone, format_tone, unknown


@dataclass(frozen=True)
class SceneKey:
    """One setting: `--name METAVAR` as a flag, `name=value` in a link.

    `parse` takes the text and the key's name. Limits are left to Scene, which sees all values.
    """

    name: str
    metavar: str  # empty for a switch, whose flag takes no value
    help: str
    parse: Callable[[str, str], object] = lambda text, _: text
    format: Callable[[Any], str] = str
    repeats: bool = False

    @property
    def field(self) -> str:
        """The Scene's field: fft_size for fft-size, tones for the repeating tone."""
        return self.name.replace("-", "_") + ("s" if self.repeats else "")


def _parse_snr(text: str, key: str) -> float | None:
    return None if text.strip().lower() in ("off", "none") else parse_number(text, key, "dB")


_WINDOW_FORMS = ", ".join(
    f"{name}:{format_number(kind.parameter.default)}" if kind.parameter else name
    for name, kind in WINDOWS.items()
)
_parse_samples = partial(parse_whole, unit="samples")

SCENE_KEYS: dict[str, SceneKey] = {
    key.name: key
    for key in (
        SceneKey(
            "tone",
            "HZ[:DB[:DEG]]",
            "A tone's frequency, level and phase. Repeat it for each tone.",
            lambda text, _: as_tone(text),
            format_tone,
            repeats=True,
        ),
        SceneKey(
            "sample-rate",
            "HZ",
            "Samples per second, fs.",
            partial(parse_number, unit="Hz"),
            format_number,
        ),
        SceneKey(
            "window", "NAME", f"One of {_WINDOW_FORMS}. The number may be changed or left out."
        ),
        SceneKey("length", "M", "Window length in samples.", _parse_samples),
        SceneKey(
            "padding",
            "L",
            "Zero-padding factor: the FFT size is L times M, rounded up.",
            partial(parse_number, unit="x"),
            format_number,
        ),
        SceneKey("fft-size", "N", "FFT size, in place of a padding factor.", _parse_samples),
        SceneKey(
            "complex",
            "",
            "Complex exponentials in place of real sinusoids.",
            as_switch,
            lambda is_on: "true" if is_on else "false",
        ),
        SceneKey(
            "phase-origin",
            "|".join(PHASE_ORIGINS),
            "Where in the window t = 0 lies, for tones and estimates alike.",
        ),
        SceneKey("sampling", "|".join(SAMPLINGS), "Where the window's shape is sampled."),
        SceneKey("estimator", "NAME", f"One of {', '.join(ESTIMATORS)}."),
        SceneKey(
            "phase-interpolation",
            "NAME",
            f"How phase is read between FFT samples: {', '.join(PHASE_INTERPOLATIONS)}.",
        ),
        SceneKey(
            "snr",
            "DB",
            "The strongest tone's power over the noise power, or off for no noise.",
            _parse_snr,
            lambda snr_db: "off" if snr_db is None else format_number(snr_db),
        ),
        SceneKey("noise", "COLOUR", f"The noise's spectrum: {', '.join(COLOURS)}."),
        SceneKey("seed", "N", "Seed of the noise.", parse_whole),
    )
}

_RIVALS = {"padding": "fft_size", "fft_size": "padding"}  # a scene holds one or the other
_ADDRESS = re.compile(r"[a-z][a-z0-9+.-]*://|[^=&?]*(?:/|\.html?(?:\?|$))", re.IGNORECASE)
_SEPARATOR = re.compile(r"&(?:amp;|#0*38;|#x0*26;)*|\?", re.IGNORECASE)
_TRACKING_KEY = re.compile(r"(?:utm|mc|mtm|pk|hsa)-.*|.*clid|-hs(?:enc|mi)|-g[al]|igshid|mkt-tok")


def split_link(text: str, damaged: list[str] | None = None) -> list[tuple[str, str]]:
    """The (key, value) pairs of a fragment or a whole address, in order.

    Undoes what mail and course editors do to a link, and drops the tracking keys that they add.
    Given a list `damaged`, unreadable parts are reported there and do not stop the rest.

    >>> split_link("https://example.org/#Tone=440%3A-6&amp;FFT_size=512&utm_source=mail")
    [('tone', '440:-6'), ('fft-size', '512')]
    """
    if not isinstance(text, str):
        raise InputError(f"A link must be text such as 'tone=440', not {echo(text)}.", "link")
    if len(text) > limits.MAX_LINK_CHARACTERS:
        raise InputError(
            f"The link has {len(text)} characters, and the limit is "
            f"{limits.MAX_LINK_CHARACTERS}; shorten it.",
            "link",
        )
    pairs = []
    for part in filter(str.strip, _SEPARATOR.split(_fragment(text.strip()))):
        try:
            pairs.append(_pair(part))
        except InputError as error:
            if damaged is None:
                raise
            damaged.append(str(error))
    return [(key, value) for key, value in pairs if not _TRACKING_KEY.fullmatch(key)]


def _pair(part: str) -> tuple[str, str]:
    typed_key, _, typed_value = part.partition("=")
    try:
        key = unquote_plus(typed_key, errors="strict").strip().lower().replace("_", "-")
        value = unquote_plus(typed_value, errors="strict").strip()
    except UnicodeDecodeError:
        raise _damaged(part, "has a broken percent code") from None
    if not key:
        raise _damaged(part, "has no key")
    return key, value


def apply_pairs(scene: Scene, pairs: Iterable[tuple[str, str]]) -> Scene:
    """`scene` with all the pairs applied, or an InputError for the first bad one.

    Limits are checked once at the end, so a high tone may come before the rate that allows it.

    >>> apply_pairs(Scene(), [("tone", "10 kHz"), ("sample-rate", "48000")]).tones
    (Tone(frequency_hz=10000.0, level_db=0.0, phase_deg=0.0),)
    """
    changes: dict[str, Any] = {}
    for name, text in pairs:
        if name not in SCENE_KEYS:
            raise unknown("key", name, {known: known for known in SCENE_KEYS}, name)
        key = SCENE_KEYS[name]
        value = key.parse(text, name)
        if key.repeats:
            changes.setdefault(key.field, []).append(value)
        else:
            changes[key.field] = value
        if key.field in _RIVALS:
            changes[_RIVALS[key.field]] = None
    return scene.replace(**changes)


def scene_pairs(scene: Scene) -> list[tuple[str, str]]:
    """Every setting, defaults too, so that a link keeps its meaning if a default changes."""
    pairs: list[tuple[str, str]] = []
    for key in SCENE_KEYS.values():
        value = getattr(scene, key.field)
        if value is not None or key.field not in _RIVALS:
            pairs += [(key.name, key.format(one)) for one in (value if key.repeats else [value])]
    return pairs


def join_link(pairs: Iterable[tuple[str, str]]) -> str:
    """Pairs as a fragment that stays readable, without the leading #.

    >>> join_link([("tone", "440:-6"), ("window", "kaiser:8.6")])
    'tone=440:-6&window=kaiser:8.6'
    """
    return "&".join(f"{quote(key, safe='')}={quote(value, safe=':,')}" for key, value in pairs)


def _fragment(text: str) -> str:
    """The part of a link that holds the pairs."""
    # The # of an escaped ampersand, &#38;, does not start a fragment.
    start = re.search(r"#(?!(?:0*38|x0*26);)", text)
    if start is None and _ADDRESS.match(text):
        start = re.search(r"%23|\?|$", text)  # the # was escaped, or the pairs are a query
    fragment = text[start.end() :] if start else text
    if "=" not in fragment and "%3d" in fragment.lower():  # escaped as a whole, = and & included
        return unquote(fragment).removeprefix("#")
    return fragment


def _damaged(part: str, reason: str) -> InputError:
    return InputError(
        f"The link is damaged: {echo(part)} {reason}. Copy the whole link again.", "link"
    )
