"""Read a lesson file: TOML with scenes and a few sentences on each. See docs/lessons.md."""

import codecs
import os
import re
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from textwrap import dedent
from typing import Any

from mainlobe.errors import InputError
from mainlobe.lessons.goals import Condition, parse_condition
from mainlobe.lessons.questions import Ask, Question, parse_question
from mainlobe.lessons.variation import Variation, blanks_in, parse_variation
from mainlobe.scene.keys import DISPLAY_KEYS, SCENE_KEYS, Pairs
from mainlobe.scene.link import State
from mainlobe.scene.numbers import as_text, echo
from mainlobe.scene.scene import Scene, pairs_of
from mainlobe.scene.text import join_link, split_link
from mainlobe.scene.tone_parts import TONE_CONTROL
from mainlobe.scene.values import choose, unknown

_MENU = "menu"  # as the value of the link key `lesson`, this opens the list of lessons
_MAX_ID_CHARACTERS = 80
_MAX_FILE_BYTES = 1_000_000
_FILE_KEYS = ("title", "opening", "lesson")
_TEXT_KEYS = ("id", "title", "scene", "text", "try", "question", "answer", "first", "format")
_LESSON_KEYS = (*_TEXT_KEYS, "goal", "hints", "vary", "unknown", "ask", "scored")
# A question's `then` may not set these. They belong to the reader, or to the signal of an unknown.
_READERS_KEYS = {"lesson", "student", "problem", "theme", "compact", "present"}
_HIDDEN_KEYS = {
    *("tone", "complex", "snr", "noise", "seed"),
    *("sample-rate", "phase-origin", "view", "topic"),
}
# Between double quotes, TOML turns the start of \beta, \frac, \rho, \theta and \nu into a control
# character. This pattern matches the result.
_EATEN = re.compile(
    r"[\b\f\r][a-zA-Z]+|\t(au|anh?|ext[a-z]*|frac|heta|ilde|imes|op?|riangle)\b|"
    r"\n(abla|eg|eq?|ot|u)(?![a-zA-Z])"
)
_TOML_TYPES = {bool: "true or false", int: "a number", float: "a number", list: "a list"}
_PLAIN_SCENE = Variation("")

Paragraphs = tuple[str, ...]


@dataclass(frozen=True)
class Lesson:
    """One lesson. Its texts are plain text, unless `is_markdown` is set."""

    id: str
    title: str
    state: State  # the page's state when this lesson is opened
    text: Paragraphs = ()
    try_this: Paragraphs = ()
    question: Paragraphs = ()
    answer: Paragraphs = ()
    first: tuple[str, ...] = ()  # the plots that the lesson is about, which are shown first
    goal: tuple[Condition, ...] = ()
    hints: Paragraphs = ()
    is_markdown: bool = False  # if so, each text is one entry, not split into paragraphs
    variation: Variation = _PLAIN_SCENE  # the scene as it was written, with any blanks
    is_unknown: bool = False  # whether the true tones are hidden
    questions: tuple[Ask, ...] = ()
    is_scored: bool = True

    @property
    def is_exercise(self) -> bool:
        """Whether the student has something to solve or to find out. A prediction is neither."""
        measures = any(not one.is_prediction for one in self.questions)
        return bool(self.goal or measures or self.is_unknown)

    @property
    def has_predictions(self) -> bool:
        """Whether it has a question at which only the first answer counts."""
        return any(one.is_prediction for one in self.questions)

    @property
    def has_result(self) -> bool:
        """Whether the page shows and reports that it is solved."""
        return self.is_exercise or (self.has_predictions and self.is_scored)

    @property
    def has_problems(self) -> bool:
        """Whether a new draw has new marks. That would give a prediction a second chance."""
        return bool(self.variation.choices) and not self.has_predictions

    @property
    def is_drawn(self) -> bool:
        """Whether a link leaves the signal to the lesson, because it varies or is hidden."""
        return self.is_unknown or bool(self.variation.choices)

    def changes_in(self, state: State) -> Pairs:
        """Return the link pairs by which a state's scene differs from the one drawn for it."""
        drawn = self.state_for(state.display.student, state.display.problem).scene
        changed = {
            name
            for name, key in SCENE_KEYS.items()
            if getattr(state.scene, key.field) != getattr(drawn, key.field)
        }
        return [pair for pair in pairs_of(state.scene) if pair[0] in changed]

    def true_state(self, student: str = "", problem: int = 0) -> State:
        """Return the state that was drawn for a student, or else for a numbered problem."""
        state = _parsed(self.variation.drawn(self._seed(student, problem)))
        display = replace(state.display, lesson=self.id, student=student, problem=problem)
        return State(state.scene, display)

    def after_question(self, state: State, position: int) -> State:
        """Return a state with the `then` of each question applied, up to and including this one."""
        seed = self._seed(state.display.student, state.display.problem)
        for one in self.questions[: position + 1]:
            state = state.with_text(replace(self.variation, template=one.then).drawn(seed))
        return state

    def _seed(self, student: str, problem: int) -> str:
        return f"{self.id}\nstudent {student}" if student else f"{self.id}\nproblem {problem}"

    def state_for(self, student: str = "", problem: int = 0) -> State:
        """Return the page's state for a student.

        That of an unknown holds only the settings of the analysis, with stand-ins for the tones.
        So nothing that is made from a state, such as a link, can give the true ones away.
        """
        state = self.true_state(student, problem)
        if not self.is_unknown:
            return state
        settings = state.scene.settings
        tones = [settings.sample_rate * share for share in (0.25, 0.275)]
        scene = Scene(tones=tones, **asdict(settings))
        return State(scene, replace(state.display, view="recording", topic="all"))

    @property
    def goal_key(self) -> str:
        """The id and what is asked. A change to either starts the lesson's marks afresh."""
        goal = (f"{key.name}{sign}{value}" for key, sign, value in self.goal)
        asked = (one.key.name if isinstance(one, Question) else "choice" for one in self.questions)
        return " ".join([self.id, *goal, *(f"{name}?" for name in asked)])

    def result_key(self, student: str) -> str:
        """Return the key under which a student's result is kept."""
        return f"{self.goal_key}\n{student}" if student else self.goal_key


@dataclass(frozen=True)
class LessonFile:
    """The lessons in their order, and the link fragment that the page opens with, if any."""

    lessons: tuple[Lesson, ...]
    opening: str = ""
    warnings: tuple[str, ...] = ()
    title: str = ""  # of a package for a course system


@cache
def builtin_lessons() -> LessonFile:
    """Return the lessons that come with Mainlobe."""
    path = Path(__file__).with_name("built_in.toml")
    return parse_lessons(path.read_text(encoding="utf-8"), path.name)


def read_lesson_text(path: str | os.PathLike[str]) -> str:
    """Return the text of a file in UTF-8 or UTF-16, with or without a byte-order mark."""
    name = os.fspath(path)
    try:
        with Path(path).open("rb") as file:
            data = file.read(_MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{name}: {reason}. Give the path of a lessons file.") from None
    if len(data) > _MAX_FILE_BYTES:
        raise InputError(f"{name}: the file is over the limit of 1 MB; is it a lessons file?")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        text = data[: error.start].decode(encoding) + "\0"
    text = _tidy(text)
    if "\0" in text:  # decoding failed here, or the file is UTF-32 or binary
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{name}, line {line}: this is not UTF-8 text. Save the file as UTF-8.")
    return text


def parse_lessons(text: str, source_name: str) -> LessonFile:
    """Return the lessons in TOML text. Error messages refer to the text as `source_name`.

    >>> file = parse_lessons('[[lesson]]\\ntitle = "Too short!"\\nscene = "length=20"', "a.toml")
    >>> file.lessons[0].id, file.lessons[0].state.scene.length
    ('too-short', 20)
    """
    document = _load_toml(_tidy(text), source_name)
    _check_keys(document, _FILE_KEYS, source_name)
    opening = _string(document, "opening", source_name)
    _state(opening, f"{source_name}, key 'opening'")
    tables = document.get("lesson", [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError(
            f"{source_name}, key 'lesson': start each lesson with the line [[lesson]], "
            "in double brackets."
        )
    if not tables and not opening:
        raise InputError(f"{source_name}: there are no lessons. Start each one with [[lesson]].")

    lessons: dict[str, Lesson] = {}
    warnings = []
    for number, table in enumerate(tables, 1):
        where = place_of(source_name, number, table.get("title"))
        lesson = _lesson(table, number, where)
        warnings += (eaten := _eaten_backslashes(table, text, where))
        # A plain-text lesson only gets a warning, because it may be in use already.
        if eaten and lesson.is_markdown:
            raise InputError(eaten[0])
        warnings += [
            f"{where}, question {at}: it has no tolerance, so only the exact value is right. "
            "A measured value is seldom exact; add tolerance = 0.5, say."
            for at, one in enumerate(lesson.questions, 1)
            if isinstance(one, Question) and not one.tolerance and _is_inexact(lesson, one)
        ]
        if lesson.id in lessons:
            raise InputError(
                f"{where}, key 'id': lesson {list(lessons).index(lesson.id) + 1} is "
                f"{echo(lesson.id)} too. Give one of them another id."
            )
        lessons[lesson.id] = lesson
    title = " ".join(_string(document, "title", source_name).split())
    return LessonFile(tuple(lessons.values()), opening, tuple(warnings), title)


def _is_inexact(lesson: Lesson, question: Question) -> bool:
    """Tell whether a student can only estimate the answer."""
    if question.is_prediction and question.key.name.endswith("-error"):
        return True
    return lesson.is_unknown and bool(TONE_CONTROL.fullmatch(question.key.name))


def place_of(source_name: str, number: int, title: object) -> str:
    """Return the words that identify a lesson in a message: its file, number and title."""
    named = f" ({echo(title)})" if isinstance(title, str) and title.strip() else ""
    return f"{source_name}, lesson {number}{named}"


def _eaten_backslashes(table: Mapping[str, object], source: str, where: str) -> list[str]:
    messages = []
    for key, value in table.items():
        texts = " ".join(map(as_text, value)) if isinstance(value, list) else as_text(value)
        for found in _EATEN.finditer(texts):
            command = "\\" + "bfrtn"["\b\f\r\t\n".index(found[0][0])] + found[0][1:]
            if re.search(rf"(?<!\\){re.escape(command)}", source):
                messages.append(
                    f"{where}, key '{key}': between double quotes, TOML turns the {command[:2]} of "
                    f"{command} into a control character. Write \\{command}, or put the text in "
                    "single quotes: '…' or '''…'''."
                )
    return messages


def _encoding(data: bytes) -> str:
    if data.startswith(codecs.BOM_UTF16_LE):
        return "utf-16-le"
    if data.startswith(codecs.BOM_UTF16_BE):
        return "utf-16-be"
    # Without a byte-order mark, recognise UTF-16 by the zero byte before or after each "=".
    pairs = [data[at : at + 2] for at in range(0, len(data), 2)]
    little, big = pairs.count(b"=\0"), pairs.count(b"\0=")
    if max(little, big) > data.count(b"=") / 10 and data.count(0) > 2:
        return "utf-16-le" if little >= big else "utf-16-be"
    return "utf-8"


def _tidy(text: str) -> str:
    """Return the text without a byte-order mark, and with uniform line endings and Unicode form."""
    return unicodedata.normalize("NFC", re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff")))


def _load_toml(text: str, source_name: str) -> dict[str, object]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        reason, _, place = str(error).rpartition(" (at ")
        lines = text.rstrip("\n").split("\n")
        found = re.match(r"line (\d+)", place)
        number = min(int(found[1]), len(lines)) if found else len(lines)
        line = lines[number - 1].strip(" \t")
        raise InputError(
            f"{source_name}, line {number}: {reason} in {echo(line)}. {_remedy(reason, line)}"
        ) from None
    except (RecursionError, ValueError):  # brackets nested too deeply, or too long a number
        raise InputError(f"{source_name}: a value is unreadable; write each in quotes.") from None


def _remedy(reason: str, line: str) -> str:
    if "overwrite" in reason or "twice" in reason:
        return "Give each key once, and start each lesson with [[lesson]]."
    if re.match(r"[^\"']*[^\S \t]", line):
        return "It has a special space, such as a no-break space; type a plain one."
    if "\\" in line:
        return "Write a backslash as \\\\, or put the text in single quotes: '…' or '''…'''."
    if re.search(r"=\s*[“”„«‘’]", line):
        return 'Put straight quotes (") around the value.'
    return 'Write key = "text", with """ at both ends if the text has several lines or quotes.'


def _lesson(table: Mapping[str, object], number: int, where: str) -> Lesson:
    if "opening" in table:
        raise InputError(f"{where}, key 'opening': move it above the first [[lesson]].")
    _check_keys(table, _LESSON_KEYS, where)
    values = {key: _string(table, key, where) for key in _TEXT_KEYS}
    title = " ".join(values["title"].split())
    if not title:
        raise InputError(f"{where}, key 'title': it is missing. Add title = \"A few words\".")
    if "scene" not in table:
        raise InputError(f"{where}, key 'scene': it is missing. Add scene = \"length=80\", say.")
    if values["answer"] and not values["question"]:
        raise InputError(f"{where}, key 'question': it is missing. Add it, or remove the answer.")

    name = values["id"] or _slug(title) or f"lesson-{number}"
    if name.lower() == _MENU or len(name) > _MAX_ID_CHARACTERS or not name.isprintable():
        raise InputError(
            f"{where}, key 'id': {echo(name)} cannot be an id. Give one of at most "
            f"{_MAX_ID_CHARACTERS} characters on one line, other than '{_MENU}'."
        )
    name = DISPLAY_KEYS["lesson"].check(name)  # normalise it as a link does
    task = _task(table, values["scene"], where)
    with _blaming(f"{where}, key 'format'"):
        is_markdown = choose(values["format"] or "text", ("text", "markdown"), "format") != "text"
    text, try_this, question, answer = (
        _strings(table, key, where) if is_markdown else _paragraphs(values[key])
        for key in ("text", "try", "question", "answer")
    )
    conditions, hints = (_strings(table, key, where) for key in ("goal", "hints"))
    with _blaming(f"{where}, key 'goal'"):
        if "goal" in table and not conditions:
            raise InputError('it is empty. Write one such as goal = ["status == resolved"].')
        goal = tuple(map(parse_condition, conditions))
    first = _state(join_link([("plots", values["first"])]), f"{where}, key 'first'").display.plots
    texts = text, try_this, question, answer
    lesson = Lesson(name, title, State(), *texts, first, goal, hints, is_markdown, *task)
    keys = "'scene' with 'vary'" if "vary" in table else "'scene'"
    with _blaming(f"{where}, key {keys}"):
        lesson = replace(lesson, state=lesson.state_for())
    for position in range(len(lesson.questions)):
        with _blaming(f"{where}, question {position + 1}, key 'then'"):
            _check_then(lesson, position)
    return lesson


def _check_then(lesson: Lesson, position: int) -> None:
    keys = {key for key, _ in split_link(lesson.questions[position].then)}
    for key in sorted(keys & _READERS_KEYS):
        raise InputError(f"an answer cannot change {key}. Remove that key.")
    if lesson.is_unknown and (hidden := keys & _HIDDEN_KEYS):
        raise InputError(
            f"with unknown = true, an answer cannot change {min(hidden)}. "
            "Change the analysis, such as the window or the length."
        )
    lesson.after_question(lesson.true_state(), position)


def _task(
    table: Mapping[str, object], scene: str, where: str
) -> tuple[Variation, bool, tuple[Ask, ...], bool]:
    """Return what the keys `vary`, `unknown`, `ask` and `scored` hold."""
    asked = table.get("ask", [])
    if not isinstance(asked, list) or not all(isinstance(one, dict) for one in asked):
        raise InputError(f"{where}, key 'ask': start each question with the line [[lesson.ask]].")
    questions = []
    for number, one in enumerate(asked, 1):
        with _blaming(f"{where}, question {number}"):
            questions.append(parse_question(one))
    variation = Variation(scene)
    with _blaming(f"{where}, key 'vary'"):
        links = "&".join([scene, *(one.then for one in questions if one.then)])
        if "vary" in table or any(key in SCENE_KEYS for key, _ in blanks_in(links)):
            variation = replace(parse_variation(links, table.get("vary", {})), template=scene)
    is_unknown = _flag(table, "unknown", where, default=False)
    return variation, is_unknown, tuple(questions), _flag(table, "scored", where, default=True)


def _flag(table: Mapping[str, object], key: str, where: str, *, default: bool) -> bool:
    if not isinstance(value := table.get(key, default), bool):
        raise InputError(f"{where}, key '{key}': it must be true or false, without quotes.")
    return value


@lru_cache(maxsize=64)
def _parsed(fragment: str) -> State:
    return State().with_text(fragment)


def _check_keys(table: Mapping[str, object], known: Sequence[str], where: str) -> None:
    for key in table:
        if key in known:
            continue
        if key in _LESSON_KEYS:
            raise InputError(f"{where}, key {echo(key)}: put the line [[lesson]] above it.")
        raise InputError(f"{where}: {unknown('key', key, known, key)}")


def _string(table: Mapping[str, object], key: str, where: str) -> str:
    value = table.get(key, "")
    if not isinstance(value, str):
        kind = _TOML_TYPES.get(type(value), "a table or a date")
        raise InputError(f"{where}, key '{key}': it must be text in quotes, not {kind}.")
    return value.strip()


def _strings(table: Mapping[str, object], key: str, where: str) -> tuple[str, ...]:
    """Return the texts under a key, whose value may be a list of texts or a single text."""
    value = table.get(key, [])
    entries: list[Any] = value if isinstance(value, list) else [value]
    if not all(isinstance(entry, str) for entry in entries):
        raise InputError(f'{where}, key \'{key}\': it must be texts in quotes, like ["a", "b"].')
    return tuple(dedent(entry).strip(" \n") for entry in entries if entry.strip())


def _state(fragment: str, where: str) -> State:
    with _blaming(where):
        return State().with_text(fragment)


@contextmanager
def _blaming(where: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _slug(title: str) -> str:
    # Keep letters, digits, and the combining marks with which many scripts write vowels.
    kept = (c if unicodedata.category(c)[0] in "LMN" else " " for c in title.lower())
    return "-".join("".join(kept).split())[:_MAX_ID_CHARACTERS].rstrip("-")


def _paragraphs(text: str) -> Paragraphs:
    """Return the paragraphs, which blank lines separate. Any other line break becomes a space."""
    parts = (re.sub(r"[ \t\n]+", " ", part).strip() for part in re.split(r"\n\s*\n", text))
    return tuple(filter(None, parts))


@cache
def lessons_in_use(text: str | None) -> tuple[Lesson, ...]:
    """Return the lessons of a teacher's TOML, or the built-in ones if it has none."""
    return (parse_lessons(text, "lessons").lessons if text else ()) or builtin_lessons().lessons
