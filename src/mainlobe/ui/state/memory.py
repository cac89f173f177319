"""What one user's page remembers, as one immutable value. Undoing a request is putting it back."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from mainlobe.scene.link import State
from mainlobe.scene.scene import Scene

if TYPE_CHECKING:  # the opening view reads no file
    from mainlobe.io.doubt import InDoubtError
    from mainlobe.io.recording import Options, Recording
    from mainlobe.labs.recording.live import LiveSound


@dataclass(frozen=True, eq=False)
class Memory:
    """The state that a link holds, and all that it does not."""

    state: State
    home: State  # as the last link or script left it, such as a teacher's figure
    left: State | None = None  # the exercise or the figure that a click has led out of
    problems: Mapping[str, int] = field(default_factory=dict)  # at which each lesson was left
    remedied: tuple[Scene, Scene] | None = None  # before and after the last remedy
    is_dragging: bool = False  # also while a slider plays
    played: str | None = None  # the slider that was last paused, which keeps its button
    refused: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # control -> text, reason
    last_formulas: Mapping[str, str] = field(default_factory=dict)  # for window and estimator
    notices: tuple[str, ...] = ()
    recording: "Recording | None" = None  # the user's file
    live: "LiveSound | None" = None  # what the microphone has heard
    doubt: "InDoubtError | None" = None  # about a file that waits for the user's answer
    given: Mapping[str, str] = field(default_factory=dict)  # the user's answer for each file flag
    menus: "Mapping[str, Options]" = field(default_factory=dict)  # the answers on offer for each

    def showing(self, state: State) -> "Memory":
        """Return the memory with a new state, and without the messages about the last one."""
        return replace(self, state=state, notices=(), refused={}, is_dragging=False)
