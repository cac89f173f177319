"""The controls for a scene, in groups that each view picks from."""

import math

from mainlobe.dsp.noise.generation import COLOURS
from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.dsp.windows.shapes import SAMPLINGS, WINDOWS
from mainlobe.scene import limits
from mainlobe.ui.kit.fields import Steps, button, number, refusal, select
from mainlobe.ui.kit.html import Content, Html, tag
from mainlobe.ui.kit.theme import SYMBOLS, tone_color, tone_marker
from mainlobe.ui.kit.wording import decimals_for, round_step
from mainlobe.ui.store import Store

WINDOW_OPTIONS = {name: kind.label for name, kind in WINDOWS.items()}

# Fine where lobes are seen to part, then four steps to the octave.
LENGTHS = (
    *range(limits.MIN_LENGTH, 40),
    *range(40, 128, 2),
    *range(128, 256, 8),
    *(quarters << octave for octave in range(6, 16) for quarters in (4, 5, 6, 7)),
    limits.MAX_LENGTH,
)
PADDINGS = (*(tenths / 10 for tenths in range(10, 30)), 3, 3.5, 4, 4.5, 5, 6, 7, 8, 10, 12, 16)


def tone_symbol(position: int) -> Html:
    """A tone's marker shape in its colour."""
    symbol = SYMBOLS[tone_marker(position)]
    return tag(
        "span.symbol", symbol, style=f"color:var(--{tone_color(position)})", aria_hidden="true"
    )


def tone_controls(store: Store, band_hz: tuple[float, float] | None = None) -> Content:
    """Each tone's frequency, level and phase. The frequency sliders span `band_hz`."""
    scene = store.scene
    nyquist_hz = scene.sample_rate / 2
    lowest_hz = -nyquist_hz if scene.complex else 0
    low, high = band_hz or (lowest_hz, nyquist_hz)
    step = round_step((high - low) / 400)
    frequencies = Steps(
        round(math.ceil(max(low, lowest_hz) / step) * step, decimals_for(step)),
        min(high, nyquist_hz),
        step,
    )
    groups: list[Content] = []
    for position, tone in enumerate(scene.tones):
        name, key = f"Tone {position + 1}", f"tone-{position + 1}"
        remove = button(
            "remove-tone",
            position + 1,
            "✕",
            "quiet",
            aria_label=f"Remove {name.lower()}",
            title="Remove",
        )
        groups.append(
            tag(
                "div.group",
                tag(
                    "div.group-name",
                    tone_symbol(position),
                    name,
                    remove if len(scene.tones) > 1 else None,
                ),
                number(
                    store,
                    f"{key}-frequency",
                    "Frequency",
                    tone.frequency_hz,
                    "Hz",
                    frequencies,
                    name,
                ),
                number(
                    store, f"{key}-level", "Level", tone.level_db, "dB", Steps(-120, 20, 0.5), name
                ),
                number(
                    store, f"{key}-phase", "Phase", tone.phase_deg, "°", Steps(-180, 180, 1), name
                ),
                id=key,
                role="group",
                aria_label=name,
                style=f"--slider:var(--{tone_color(position)})",
            )
        )
    is_full = len(scene.tones) >= limits.MAX_TONES
    add = button("add-tone", "", "+ Add a tone", "quiet", disabled=is_full)
    return groups, tag("div.add", add, refusal(store, "add-tone"), id="add-tone")


def window_controls(store: Store) -> Content:
    """The window and its length."""
    return shape_controls(store), number(
        store, "length", "Length M", store.scene.length, "", LENGTHS
    )


def shape_controls(store: Store) -> Content:
    """The window, and its parameter if it has one."""
    window = store.scene.analysis_window
    rows = [select(store, "window", "Window", window.name, WINDOW_OPTIONS)]
    if parameter := window.kind.parameter:
        steps = Steps(
            parameter.low, parameter.high, round_step((parameter.high - parameter.low) / 150)
        )
        rows.append(
            number(store, "window-parameter", f"Shape {parameter.name}", window.value, "", steps)
        )
    return rows


def estimator_controls(store: Store) -> Content:
    """The padding and the estimator."""
    scene = store.scene
    padding = scene.padding or round(scene.fft_length / scene.length, 3)
    estimators = {name: estimator.label for name, estimator in ESTIMATORS.items()}
    return (
        number(store, "padding", "Padding L", padding, "×", PADDINGS),
        select(store, "estimator", "Estimator", scene.estimator, estimators),
    )


def noise_controls(store: Store) -> Content:
    """How much noise, its colour, and which draw of it."""
    scene = store.scene
    colours = {name: colour.label for name, colour in COLOURS.items()}
    return (
        number(
            store, "snr", "SNR", "off" if scene.snr is None else scene.snr, "dB", Steps(-20, 100, 1)
        ),
        select(store, "noise", "Noise colour", scene.noise, colours),
        number(store, "seed", "Noise seed", scene.seed),
    )


def more_controls(store: Store, *extra: Content) -> Html:
    """The settings that are seldom changed."""
    scene = store.scene
    signals = {"false": "Real", "true": "Complex"}
    origins = {"center": "Centre of the window", "start": "Start (causal)"}
    phases = {"linear": "Linear", "quadratic": "Quadratic", "real-imaginary": "Real and imaginary"}
    return tag(
        "details.more",
        tag("summary", "More"),
        number(store, "sample-rate", "Sample rate", scene.sample_rate, "Hz"),
        number(store, "fft-size", "FFT size N", scene.fft_length),
        select(store, "complex", "Tones are", str(scene.complex).lower(), signals),
        select(store, "phase-origin", "Phase origin", scene.phase_origin, origins),
        select(store, "phase-interpolation", "Phase reading", scene.phase_interpolation, phases),
        select(
            store,
            "sampling",
            "Sampling",
            scene.sampling,
            {name: name.capitalize() for name in SAMPLINGS},
        ),
        extra,
        id="more",
    )
