"""The card of the long wave, with the window over it. Dragging the window's edges sets M."""

from collections.abc import Sequence

import numpy as np

from mainlobe.labs.two_tones import waves as lab
from mainlobe.plotting.plot import Area, Axis, Line, Plot, Series, upright
from mainlobe.plotting.wording import significant
from mainlobe.scene import limits
from mainlobe.scene.numbers import format_number, in_units
from mainlobe.scene.scene import Scene
from mainlobe.ui.kit.cards import Card
from mainlobe.ui.kit.fields import action
from mainlobe.ui.kit.handles import Drag, Handle
from mainlobe.ui.store import Store

_LEAST_REACH = 180  # samples to each side, so that a short frame looks short


def slice_card(store: Store) -> Card:
    """Return the card that shows which part of the sound is analysed."""
    scene, length = store.scene, store.scene.length
    wanted = max(1.5 * length, _LEAST_REACH)
    reach = store.steady("slice", wanted, lambda old: 0.24 < length / old < 1.6)
    # The axis keeps still while M changes. If t = 0 is at the start, so does the left edge.
    middle = 0 if scene.phase_origin == "center" else 0.75 * reach - (length - 1) / 2
    shown = lab.slice_of(store.measured, middle - reach, middle + reach)
    x, y = (
        Axis("Time (ms)", *lab.to_ms(scene, middle + np.array([-reach, reach]))),
        height_axis(store, shown),
    )
    edges_ms = shown.window.ms[[0, -1]]
    duration = f"{length} samples ({in_units(1 / scene.bin_hz, 's', 3)})"
    tones = f"{len(scene.tones)} tones added together" if scene.tones[1:] else "one tone"
    caption = f"The sound is {tones}. We keep a frame of {duration}, and multiply it by the window."
    if shown.is_outline:
        caption += " The cycles are too many to draw, so you see their outline."
    whole = None
    if "spectrum" not in store.display.shown_plots:  # that card has this button too
        whole = action("listen", "scene", "Listen", aria_pressed="false")
    return Card(
        "slice",
        "The sound",
        caption,
        Plot(
            x,
            y,
            [*slice_series(shown), *(upright(edge, y, "tone-3", "solid") for edge in edges_ms)],
        ),
        f"The wave, with a {scene.analysis_window.description} window over {duration}.",
        tools=[whole, action("listen", "slice", "Listen to the frame", aria_pressed="false")],
        handles=_edges(scene, edges_ms.tolist()),
        is_wide=True,
        is_for_beginners=True,
        values={
            "length": str(length),
            "sample-rate": format_number(scene.sample_rate),
            "bin": significant(scene.bin_hz, 4),
        },
    )


def height_axis(store: Store, shown: lab.Slice) -> Axis:
    """Return a vertical axis that has room for the window and for what it keeps."""
    top = 1.12 * float(max(shown.window.heights.max(), np.abs(shown.kept.heights).max()))
    label = "Real part" if store.scene.complex else "Value"
    return store.steady("slice-height", Axis(label, -top, top))


def slice_series(shown: lab.Slice) -> list[Series]:
    """Return the wave, the window mirrored about zero, and the part that is kept."""
    wave, kept, window = shown.wave, shown.kept, shown.window
    shade = Area("window", *window, "tone-3", 0.16, -window.heights)
    rims = [Line("", window.ms, side * window.heights, "tone-3", 1.4) for side in (1, -1)]
    if shown.is_outline:
        sound = Area("sound", *wave, "line", 0.6, -wave.heights)
        return [sound, shade, *rims, Area("frame", *kept, "ink", 0.7, -kept.heights)]
    return [Line("sound", *wave, "line", 1), shade, *rims, Line("frame", *kept, width=1.3)]


def _edges(scene: Scene, edges_ms: Sequence[float]) -> list[Handle]:
    sample_ms, is_centered = 1000 / scene.sample_rate, scene.phase_origin == "center"
    samples_per_ms = (2 if is_centered else 1) / sample_ms
    least = max(limits.MIN_LENGTH, scene.analysis_window.least_length)
    near, far = (count / samples_per_ms for count in (least, limits.MAX_LENGTH))

    def resize(ms: float, _: float) -> dict[str, int]:
        count = abs(ms) * samples_per_ms + (0 if is_centered else 0.5)
        return {"length": min(max(round(count), least), limits.MAX_LENGTH)}

    sides = [("end", edges_ms[1], (near, far))]
    if is_centered:
        sides.insert(0, ("start", edges_ms[0], (-far, -near)))
    return [
        Handle(
            f"Frame {name}",
            ms,
            0,
            Drag(step=sample_ms, reach=reach),
            color="tone-3",
            mark="↔",
            words=f"{scene.length} samples",
            edit=resize,
            key=f"slice-{name}",
        )
        for name, ms, reach in sides
    ]
