"""A link holds the page's whole state: a scene, and how it is shown."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from mainlobe.errors import InputError
from mainlobe.scene.display import Display
from mainlobe.scene.keys import FORMAT_VERSION, Pairs, changes_of
from mainlobe.scene.scene import Scene, pairs_of
from mainlobe.scene.text import join_link, split_link


@dataclass(frozen=True)
class State:
    """A scene and its display settings, which together determine what the page shows."""

    scene: Scene = field(default_factory=Scene)
    display: Display = field(default_factory=Display)

    def to_text(self) -> str:
        """Return the state as a link's fragment, without the #."""
        return join_link([("v", FORMAT_VERSION), *pairs_of(self.scene), *self.display.pairs()])

    def with_text(self, text: str) -> "State":
        """Return this state with a fragment applied. The first bad value raises an InputError."""
        return self.with_pairs(split_link(text))

    def with_pairs(self, pairs: Iterable[tuple[str, str]]) -> "State":
        """Return the same as `with_text`, for a fragment that is already split into pairs."""
        scene, display = changes_of(pairs)
        return State(
            self.scene.replace(**scene) if scene else self.scene, replace(self.display, **display)
        )


def welcoming(state: State) -> State:
    """Return the first screen in place of a state that chooses nothing but a theme.

    It is not the default topic, because a link that names no topic must keep the plots it had.
    """
    is_plain = state == State(display=Display(theme=state.display.theme))
    return state.with_text("topic=resolve") if is_plain else state


def open_link(text: str, opening: State) -> tuple[State, list[str]]:
    """Return the state from a link's valid parts, and a message for each invalid part.

    A link with a format version is applied to the default state. Any other is applied to `opening`.
    """
    problems: list[str] = []
    try:
        pairs = split_link(text, problems)
    except InputError as error:
        return opening, [str(error)]
    base = State() if any(key == "v" for key, _ in pairs) else opening
    while True:
        try:
            return base.with_pairs(pairs), problems
        except InputError as error:
            problems.append(str(error))
            del pairs[_culprit(base, pairs, error)]


def _culprit(base: State, pairs: Pairs, error: InputError) -> int:
    """Return the position of the pair to leave out so that this error goes away."""

    def still_fails(position: int) -> bool:
        try:
            base.with_pairs(pairs[:position] + pairs[position + 1 :])
        except InputError as other:
            return str(other) == str(error)
        return False

    # Try the key that the message names first. The cause may be another key, such as a sample rate
    # that is too low for the opening tones.
    suspects = sorted(range(len(pairs)), key=lambda at: (pairs[at][0] != error.key, -at))
    return next((at for at in suspects[:40] if not still_fails(at)), suspects[0])
