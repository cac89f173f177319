"""The Recording view: the same estimators on a real sound."""

import numpy as np

from mainlobe.audio.recording import Mono, Recording
from mainlobe.errors import InputError
from mainlobe.labs.recording import overview as lab
from mainlobe.labs.recording.example import example_note
from mainlobe.plotting.plot import Area, Axis, Image, Line, Plot, upright
from mainlobe.plotting.wording import fixed, significant
from mainlobe.scene import limits
from mainlobe.scene.display import Display
from mainlobe.sentences import Verdict
from mainlobe.ui.kit import controls
from mainlobe.ui.kit.cards import Card, Sheet, on_show, sentence
from mainlobe.ui.kit.fields import Stops, action, number, refusal
from mainlobe.ui.kit.html import Content, tag
from mainlobe.ui.store import Store
from mainlobe.ui.views.recording.frame_cards import frame_answer, frame_cards
from mainlobe.ui.views.recording.model_cards import model_answer, model_cards
from mainlobe.ui.views.recording.pitch_card import pitch_answer, stiffness_card

_LENGTHS = tuple(2**power for power in range(6, limits.MAX_LENGTH.bit_length()))
_SHADED_DB = 80
_RECORD_S = 4


def render(store: Store) -> Sheet:
    """Return the view's controls, verdict and cards for the store's state."""
    if store.unrated:
        asking = Verdict(
            "",
            "Your table has no sample rate. Type it into the field Sample rate to see results.",
        )
        return Sheet({"file": _file_controls(store, store.unrated)}, asking, [], "biased")
    recording, problem = store.recording or example_note(), ""
    try:
        sound, start, length = lab.chosen_frame(recording, store.display)
    except InputError as error:  # a link may have been made with another sound open
        (sound, start, length), problem = (
            lab.chosen_frame(recording, Display()),
            f"The link's choice is not used ({error})",
        )
    rate = sound.sample_rate
    title = "Your sound" if store.recording else "A synthetic example"
    answers = {
        "peaks": lambda: frame_answer(store, sound, start, length),
        "pitch": lambda: pitch_answer(store, sound),
        "model": lambda: model_answer(store, sound),
        "all": lambda: (
            f"{significant(len(sound.samples) / rate, 3, 's')} at {rate:.9g} Hz. The frame starts "
            f"at {significant(start / rate, 4, 's')} and lasts "
            f"{significant(length / rate, 3, 's')}, "
            f"so a bin is {significant(rate / length, 3, 'Hz')}."
        ),
    }
    verdict, job = sentence(store, lambda: Verdict(title, answers[store.display.asked_topic]()))
    if store.recording and store.display.lesson not in ("", "menu"):
        verdict = verdict.followed_by("The lesson's numbers are those of the example.")
    warning = " ".join(filter(None, [problem, sound.warning]))
    return Sheet(
        {
            "file": _file_controls(store, recording),
            "frame": _frame_controls(store, sound, start, length),
            "window": controls.settings(store, "window"),
            "estimator": controls.group(store, "estimator"),
        },
        verdict.followed_by(warning),
        on_show(
            store.display,
            {
                ("waveform", "spectrogram"): lambda: _overview_cards(sound, start, length),
                ("frame-spectrum", "frame-peaks"): lambda: frame_cards(store, sound, start, length),
                "stiffness": lambda: stiffness_card(store, sound),
                ("tracks", "resynthesis"): lambda: model_cards(store, sound),
            },
        ),
        "biased" if warning else "note",
        job,
    )


def _file_controls(store: Store, recording: Recording) -> dict[str, Content]:
    names = recording.columns or [f"Channel {at + 1}" for at in range(len(recording.channels))]
    channels = {} if recording.columns else {"0": "Mean of all"}
    channels |= {str(at): name for at, name in enumerate(names[: limits.MAX_CHANNELS], 1)}
    place = "goes to the Python behind this page" if store.is_native else "stays on this computer"
    table = recording if recording.columns else None
    file = (
        tag(
            "label.drop",
            tag("input", id="file", type="file"),
            tag("strong", "Choose a file, or drop it here"),
            tag("small", f"A sound, or numbers in a CSV. It {place}."),
            id="drop",
        ),
        tag(
            "div.tools.record",
            action("record", str(_RECORD_S), "● Record", id="record", aria_pressed="false"),
            tag("small", f"{_RECORD_S} s from the microphone. Try a whistle."),
        ),
        refusal(store, "file"),
        tag("p.file-name", recording.name, id="file-name"),
        number(store, "file-rate", "Sample rate", table.sample_rate or "", "Hz") if table else None,
        action("example", "", "Back to the example", class_="quiet", id="example")
        if store.recording or store.unrated
        else None,
    )
    channel = None
    if len(names) > 1 and not store.unrated:
        shown = store.display.channel or int(bool(recording.columns))
        channel = controls.setting(store, "channel", value=shown, options=channels)
    return {"file": file, "channel": channel}


def _frame_controls(store: Store, sound: Mono, start: int, length: int) -> dict[str, Content]:
    start_s = (
        store.display.start
        if store.display.start is not None
        else round(start / sound.sample_rate, lab.start_decimals(sound))
    )
    starts = Stops(0, lab.latest_start_s(sound, length), 10.0 ** -lab.start_decimals(sound))
    lengths = [one for one in _LENGTHS if one <= len(sound.samples)] or [length]
    return {
        "start": controls.setting(store, "start", starts, start_s),
        "frame-length": controls.setting(store, "frame-length", lengths, length),
        "count": controls.setting(store, "count", Stops(1, 40, 1)),
    }


def _overview_cards(sound: Mono, start: int, length: int) -> list[Card]:
    shown, rate = lab.overview(sound), sound.sample_rate
    time = Axis("Time (s)", 0, len(sound.samples) / rate)
    edges_s = [start / rate, (start + length) / rate]
    pointer = {"pick": f"start-up-to-{lab.latest_start_s(sound, length)}"}
    peak = float(max(shown.highest.max(), -shown.lowest.min()))
    amplitude = Axis("Amplitude", -1.1 * (peak or 1), 1.1 * (peak or 1))
    waveform = [
        Area("frame", edges_s, [amplitude.high] * 2, "tone-5", 0.35, reads=""),
        Area("", shown.times_s, shown.highest, "tone-1", 0.7, shown.lowest),
        Line("highest", shown.times_s, shown.highest, "tone-1", 1),
        Line("lowest", shown.times_s, shown.lowest, "tone-1", 1),
        upright(edges_s[0], amplitude, "ink", "solid"),
    ]
    frequency = Axis("Frequency (Hz)", 0, shown.top_hz)
    top_db = float(max(shown.levels_db.max(), -_SHADED_DB))
    shades = np.asarray(1 + (shown.levels_db - top_db) / _SHADED_DB)
    ends = fixed(top_db - _SHADED_DB, 0, "dBFS"), fixed(top_db, 0, "dBFS")
    image = Image("Level (dBFS)", shown.levels_db, shades, ends)
    frame = [
        Line("frame", [edge_s] * 2, [0, shown.top_hz], "tone-5", reads="") for edge_s in edges_s
    ]
    where = f"The frame is from {edges_s[0]:.4g} to {edges_s[1]:.4g} s."
    return [
        Card(
            "waveform",
            "Waveform",
            "Click to move the frame. The steady part after the attack works best.",
            Plot(time, amplitude, waveform),
            f"Waveform, at most {peak:.3g} of full scale. {where}",
            pointer=pointer,
        ),
        Card(
            "spectrogram",
            "Spectrogram",
            "A partial shows as a bright line. Click to move the frame.",
            Plot(time, frequency, frame, image=image),
            f"Spectrogram up to {shown.top_hz:.0f} Hz. {where}",
            pointer=pointer,
        ),
    ]
