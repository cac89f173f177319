"""What starting and pausing a slider do to the memory. web/page/playing.js moves the slider."""

from dataclasses import replace

from mainlobe.ui.state.memory import Memory


def paused(memory: Memory) -> Memory:
    """Return the memory with no slider playing. A curve that the slider traced stays on show."""
    display = memory.state.display
    if not display.play:
        return memory
    sweep = display.sweep or (display.play if "sweep" in display.shown_plots else None)
    state = replace(memory.state, display=replace(display, play=None, sweep=sweep))
    return replace(memory, state=state, played=display.play, is_dragging=False)


def before_playing(memory: Memory, name: str) -> Memory:
    """Return the memory without the curve of the last pause, if another slider is to play."""
    display = memory.state.display
    if name.strip().lower() in ("", "off") or display.sweep != memory.played:
        return memory
    return replace(memory, state=replace(memory.state, display=replace(display, sweep=None)))
