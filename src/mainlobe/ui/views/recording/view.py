"""The Recording view: the same estimators on a real sound."""

from functools import partial

from mainlobe.errors import InputError, SettingError
from mainlobe.io.recording import Mono, Recording
from mainlobe.labs.recording import overview as lab
from mainlobe.plotting.wording import time_text
from mainlobe.scene import limits
from mainlobe.scene.display import Display
from mainlobe.scene.keys import KEYS
from mainlobe.scene.numbers import in_units
from mainlobe.sentences import Verdict
from mainlobe.ui.kit import controls
from mainlobe.ui.kit.cards import Sheet, on_show, sentence
from mainlobe.ui.kit.fields import Stops, number_field
from mainlobe.ui.kit.html import Content
from mainlobe.ui.state.open_file import place_of_answer
from mainlobe.ui.store import Store
from mainlobe.ui.views.recording.file_controls import file_controls
from mainlobe.ui.views.recording.frame_cards import frame_answer, frame_cards
from mainlobe.ui.views.recording.live_card import live_card, live_sheet
from mainlobe.ui.views.recording.measure_cards import measure_answer, measure_cards, measure_job
from mainlobe.ui.views.recording.model_cards import model_answer, model_cards
from mainlobe.ui.views.recording.overview_cards import (
    overview_cards,
    start_control,
    start_stops,
    time_unit_of,
)
from mainlobe.ui.views.recording.pitch_card import pitch_answer, stiffness_card
from mainlobe.ui.views.recording.strongest_card import strongest_card

_LENGTHS = tuple(2**power for power in range(6, limits.MAX_MEASURED.bit_length()))
_SHORT_UNITS = {"days": "d", "years": "yr"}  # which fit beside a field
_NOT_REAL = (
    "these samples are complex (I/Q), and only real ones have a pitch and a model; see Peaks."
)


def render(store: Store) -> Sheet:
    """Return the view's controls, verdict and cards for the store's state."""
    if store.display.is_live:
        return live_sheet(store)
    if doubt := store.memory.doubt:
        asking = Verdict("", doubt.describe(place_of_answer(doubt)))
        return Sheet({"file": file_controls(store, doubt.recording)}, asking, [], "biased")
    recording = store.recording or lab.example_for(store.display)
    try:
        (sound, start, length), problem = _frame(recording, store.display)
    except InputError as error:  # the chosen column has a fault, but another may be usable
        return Sheet(
            {"file": file_controls(store, recording)}, Verdict("", str(error)), [], "biased"
        )
    rate = sound.sample_rate
    own = "Your sound" if sound.source.is_sound else "Your data"
    title, is_complex = own if store.recording else "A synthetic example", sound.source.is_complex
    measuring = partial(measure_job, store, sound, start, length)
    answers = {
        "measure": lambda: measure_answer(measuring()),
        "peaks": lambda: frame_answer(store, sound, start, length),
        "pitch": lambda: _NOT_REAL if is_complex else pitch_answer(store, sound),
        "model": lambda: _NOT_REAL if is_complex else model_answer(store, sound),
        "all": lambda: (
            f"{time_text(len(sound.samples) / rate, 3)} at {in_units(rate, 'Hz')}. "
            f"The frame starts at {time_text(start / rate, 4)} and lasts "
            f"{time_text(length / rate, 3)}, "
            f"so a bin is {in_units(rate / length, 'Hz', 3)}."
        ),
    }
    answers["live"] = answers["all"]  # its plot is only one of several here
    topic = "measure" if store.display.is_measuring else store.display.asked_topic
    verdict, job = sentence(store, lambda: Verdict(title, answers[topic]()))
    if store.recording and store.display.lesson not in ("", "menu"):
        verdict = verdict.followed_by("The lesson's numbers are those of the example.")
    warning = " ".join(filter(None, [problem, sound.warning]))
    return Sheet(
        {
            "file": file_controls(store, recording, sound.source),
            "frame": _frame_controls(store, sound, start, length),
            "window": controls.settings(store, "window"),
            "estimator": controls.group(store, "estimator"),
            "single": controls.settings(store, "axis"),
        },
        verdict.followed_by(warning),
        on_show(
            store.display,
            {
                ("fitted-tones", "tone-table"): lambda: measure_cards(
                    store, measuring(), sound.source
                ),
                "strongest": lambda: strongest_card(store, sound, start, length),
                ("waveform", "spectrogram"): lambda: overview_cards(
                    sound, start, length, _needed(store, sound, length)
                ),
                ("frame-spectrum", "frame-peaks"): lambda: frame_cards(store, sound, start, length),
                "stiffness": lambda: [] if is_complex else stiffness_card(store, sound),
                ("tracks", "resynthesis"): lambda: [] if is_complex else model_cards(store, sound),
                "live-spectrum": lambda: live_card(store),
            },
        ),
        "biased" if warning else "note",
        job,
        sampling=(rate, length),
        settings=f"{title}, sampled at {in_units(rate, 'Hz')}",
    )


def _frame(recording: Recording, display: Display) -> tuple[tuple[Mono, int, int], str]:
    """Return the chosen frame. A link may have been made with another sound open; then say so."""
    try:
        return lab.chosen_frame(recording, display), ""
    except SettingError as error:
        plain = Display(display.view, display.topic, plots=display.plots)
        return lab.chosen_frame(recording, plain), f"The link's choice is not used ({error})"


def _needed(store: Store, sound: Mono, length: int) -> int:
    """Return the samples that must follow a start. Unless M is given, Measure runs to the end."""
    is_open_ended = store.display.is_measuring and not store.display.frame_length
    return min(_LENGTHS[0], len(sound.samples)) if is_open_ended else length


def _frame_controls(store: Store, sound: Mono, start: int, length: int) -> dict[str, Content]:
    start_s = (
        store.display.start
        if store.display.start is not None
        else round(start / sound.sample_rate, lab.start_decimals(sound))
    )
    total, is_measuring = len(sound.samples), store.display.is_measuring
    unit, size = time_unit_of(sound)
    starts = start_stops(sound, _needed(store, sound, length))
    unit = _SHORT_UNITS.get(unit, unit)
    shown = start_s if size == 1 else float(f"{start_s / size:.5g}")
    longest = (
        min(total - start, limits.MAX_MEASURED) if is_measuring else min(total, limits.MAX_LENGTH)
    )
    lengths = [one for one in _LENGTHS if one <= longest] or [length]
    if is_measuring and longest > lengths[-1]:
        lengths.append(longest)
    return {
        "start": number_field(
            store, start_control(sound), KEYS["start"].label, shown, unit, starts
        ),
        "frame-length": controls.setting(store, "frame-length", lengths, length),
        "count": controls.setting(store, "count", Stops(1, 40, 1)),
    }
