"""The cards of the sinusoidal model: its tracks, and the sounds that are made from them."""

from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from mainlobe.audio.recording import Mono
from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.music.loudness import error_db
from mainlobe.errors import InputError
from mainlobe.labs.recording import model as lab
from mainlobe.scene.limits import MAX_GAIN_DB
from mainlobe.scene.numbers import format_number
from mainlobe.ui.jobs import Job
from mainlobe.ui.kit.cards import Card, table
from mainlobe.ui.kit.fields import action, button
from mainlobe.ui.kit.html import Content, Html, tag
from mainlobe.ui.kit.plots import Axis, Line, Plot
from mainlobe.ui.kit.theme import DASHES, tone_color
from mainlobe.ui.kit.wording import fixed
from mainlobe.ui.store import Store
from mainlobe.ui.views.recording import note_marks

_STEP_DB = 6
_MOST_IN_LEGEND = 6  # with more groups, the notes' names must do
_SHORT_TABLE = "display:flex;flex-direction:column;max-height:230px"  # more rows scroll
_REMAINDER_DB: WeakKeyDictionary[lab.Model, float] = WeakKeyDictionary()  # slow for a long sound
SOUNDS = {"original": "Original", "tones": "Tones alone", "remainder": "Remainder", "mix": "Mix"}


def model_cards(store: Store, sound: Mono) -> list[Card]:
    """The tracks, and the resynthesis."""
    job = store.slow(lab.build_model, sound) if store.display.model else None
    model = job.fresh if job else None  # a stand-in may be of another file
    jobs = _sound_jobs(store, model)
    ready = {"original", *(name for name in jobs if not jobs[name].is_stale)}
    # A card has one job, so the sounds are made one after another.
    pending = next((one for one in (job, *jobs.values()) if one and one.is_running), None)
    return [
        _tracks_card(
            sound,
            model,
            _chosen_note(store, model),
            job,
            _switch(store, is_busy=pending is not None),
        ),
        Card(
            "resynthesis",
            "Resynthesis",
            "The remainder is the original minus the tones: noise, and the knock of each attack. "
            + (
                "The mix is the chosen note alone."
                if _chosen_note(store, model)
                else "The mix is the original with its groups raised or lowered, or a solo."
            ),
            body=[_sounds_table(ready), _groups_table(store, model) if model else None],
            job=pending,
        ),
    ]


def model_answer(store: Store, sound: Mono) -> str:
    """How far the remainder lies under the original."""
    if not store.display.model:
        return "the model is off."
    model = store.slow(lab.build_model, sound).fresh
    if model is None or (tones := _sound_jobs(store, model)["tones"].fresh) is None:
        return "Tracking the peaks…"
    if not model.tracks:
        return "no lasting tone stands above the noise."
    if model not in _REMAINDER_DB:
        _REMAINDER_DB[model] = error_db(sound.samples, tones)
    level_db, count = _REMAINDER_DB[model], len(model.tracks)
    return (
        f"{count:,} {'track leaves' if count == 1 else 'tracks leave'} a remainder "
        f"{fixed(abs(level_db), 1, 'dB')} {'below' if level_db < 0 else 'above'} the original."
    )


def model_sound(store: Store, sound: Mono, name: str) -> Floats:
    """The samples of original, tones, remainder or mix. They may pass full scale."""
    if name == "original":
        return sound.samples
    model = store.slow(lab.build_model, sound).fresh if store.display.model else None
    samples = _sound_jobs(store, model)[name].fresh if model else None
    if samples is None:
        raise InputError(f"The sound “{SOUNDS[name]}” is not ready; let the model finish first.")
    return lab.remainder(sound, samples) if name == "remainder" else samples


def _sound_jobs(store: Store, model: lab.Model | None) -> dict[str, Job[Floats]]:
    if model is None:
        return {}
    tones = store.slow(lab.render_tones, model)
    if note := _chosen_note(store, model):
        mix = store.slow(lab.render_note, model, note)
    else:
        mix = store.slow(lab.render_mix, model, *_mix_settings(store, model))
    return {"tones": tones, "remainder": tones, "mix": mix}


def _chosen_note(store: Store, model: lab.Model | None) -> int:
    return model.note_at(*store.display.note) if model and store.display.note else 0


def _mix_settings(store: Store, model: lab.Model) -> tuple[tuple[float, ...], int]:
    """A gain for each group, and the solo. A link may name groups that this sound lacks."""
    count, display = len(model.groups), store.display
    return (*display.gains, *[0.0] * count)[:count], display.solo if display.solo <= count else 0


def _switch(store: Store, *, is_busy: bool) -> Html | None:
    if not store.display.model:
        return button("model", "true", "Build the model")
    return button("model", "false", "Cancel") if is_busy else None


def tracks_plot(sound: Mono, model: lab.Model | None, chosen: int = 0) -> Plot:
    """The loudest tracks, coloured by group, and the notes. `chosen` is the number of one."""
    x = Axis("Time (s)", 0, max(1, len(sound.samples)) / sound.sample_rate)
    nyquist_hz = sound.sample_rate / 2
    if not (model and model.tracks):
        return Plot(x, note_marks.frequency_axis(nyquist_hz / 100, nyquist_hz))
    lines, in_legend = [], len(model.groups) <= _MOST_IN_LEGEND
    for number, (seconds, frequency_hz) in model.outlines.items():
        if number:
            name = f"group {number}: {fixed(model.groups[number - 1].fundamental_hz, 1, 'Hz')}"
            color, dash = tone_color(number - 1), DASHES[(number - 1) % len(DASHES)]
            width = 0.8 if chosen else 1.4
            lines.append(Line(name, seconds, frequency_hz, color, width, dash, in_legend=in_legend))
        else:
            lines.append(Line("ungrouped", seconds, frequency_hz, "muted", 0.8))
    top_hz = min(nyquist_hz, 1.1 * max(float(np.nanmax(line.y)) for line in lines))
    loudest_hz = float(model.tracks[model.loudest[0]].frequency_hz.mean())
    y = note_marks.frequency_axis(
        min([loudest_hz, *(note.fundamental_hz for note in model.notes)]), top_hz
    )
    lines = [  # without the rumble under the lowest note
        replace(line, y=np.where(np.greater(line.y, y.low), line.y, np.nan))
        for line in (*lines, *note_marks.chosen_line(model, chosen))
    ]
    series = [*lines, *note_marks.bars(model, chosen)]
    return Plot(x, y, series, note_marks.names(model, chosen, x, y))


def _tracks_card(
    sound: Mono, model: lab.Model | None, chosen: int, job: Job[Any] | None, tools: Content
) -> Card:
    summary, hint = "Tracking the peaks." if job else "The model is off.", ""
    if model:
        summary = (
            f"Tracks: {len(model.tracks):,}. Groups: {len(model.groups)}. "
            f"Notes: {len(model.notes):,}."
            if model.tracks
            else "No lasting tone stands above the noise."
        )
    if model and model.notes:
        tools = [tools, note_marks.note_menu(model, chosen)]
        hint = (
            " Click on empty space to undo the solo."
            if chosen
            else " Click one to solo it in the mix."
        )
    return Card(
        "tracks",
        "Sinusoidal model",
        f"{summary} A line follows one peak through time, and a bar is a note.{hint}",
        tracks_plot(sound, model, chosen),
        summary,
        tools=tools,
        pointer={"pick": "note"} if hint else None,
        job=job,
    )


def _sounds_table(ready: set[str]) -> Html:
    rows = []
    for name, title in SOUNDS.items():
        value, is_off = f"sound:{name}", name not in ready
        listen = action(
            "listen",
            value,
            "Listen",
            aria_pressed="false",
            aria_label=f"Listen: {title}",
            disabled=is_off,
        )
        save = action("save", value, "Save", aria_label=f"Save: {title}", disabled=is_off)
        rows.append([title, listen, save])
    return table(["Sound", "Play", "WAV file"], rows, "Sounds")


def _groups_table(store: Store, model: lab.Model) -> Html | None:
    gains_db, solo = _mix_settings(store, model)

    def nudge(number: int, verb: str, step_db: int) -> Html:
        changed = list(gains_db)
        changed[number - 1] = min(max(changed[number - 1] + step_db, -MAX_GAIN_DB), MAX_GAIN_DB)
        return button(
            "gains",
            ",".join(map(format_number, changed)),
            fixed(step_db, 0, signed=True),
            id=f"{verb.lower()}-{number}",
            aria_label=f"{verb} group {number} by {_STEP_DB} dB",
            disabled=tuple(changed) == gains_db,
        )

    rows: list[list[Content]] = [
        [
            str(number),
            fixed(group.fundamental_hz, 1, "Hz"),
            fixed(gains_db[number - 1], 0, "dB", signed=True),
            [nudge(number, "Lower", -_STEP_DB), " ", nudge(number, "Raise", _STEP_DB)],
            button(
                "solo",
                0 if number == solo else number,
                "Solo",
                id=f"solo-{number}",
                aria_pressed=str(number == solo).lower(),
                aria_label=f"Solo group {number}",
            ),
        ]
        for number, group in enumerate(model.groups, start=1)
    ]
    headings = ["Group", "Fundamental", "Gain", "Change", "Alone"]
    groups = table(headings, rows, "Groups in the mix")
    return tag("div", groups, style=_SHORT_TABLE) if rows else None
