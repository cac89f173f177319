"""The interface of a view, and its loading. Views are imported on first use, to start sooner."""

from typing import TYPE_CHECKING, Protocol

from mainlobe.ui.kit.cards import Sheet
from mainlobe.ui.store import Store

if TYPE_CHECKING:
    from mainlobe.ui.exports import Files


class View(Protocol):
    """The module `view.py` in a view's folder."""

    def render(self, store: Store) -> Sheet:
        """Return the controls, the verdict and the cards for the store's state."""


def load_view(name: str) -> View:
    """Return the view that has this name in a link, or that of a lesson's "unknown"."""
    match name:
        case "windows":
            from mainlobe.ui.views.windows import view as windows

            return windows
        case "bias":
            from mainlobe.ui.views.bias import view as bias

            return bias
        case "noise":
            from mainlobe.ui.views.noise import view as noise

            return noise
        case "recording":
            from mainlobe.ui.views.recording import view as recording

            return recording
        case "unknown":
            from mainlobe.ui.views.recording import unknown

            return unknown
    from mainlobe.ui.views.two_tones import view as two_tones

    return two_tones


def load_files(name: str) -> "Files":
    """Return the files that can be saved from the view with this name."""
    match name:
        case "windows":
            from mainlobe.ui.views.windows.saving import FILES
        case "bias":
            from mainlobe.ui.views.bias.saving import FILES
        case "noise":
            from mainlobe.ui.views.noise.saving import FILES
        case "recording":
            from mainlobe.ui.views.recording.saving import FILES
        case "unknown":
            from mainlobe.ui.views.recording.unknown import FILES
        case _:
            from mainlobe.ui.views.two_tones.saving import FILES
    return FILES
