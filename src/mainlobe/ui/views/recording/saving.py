"""The files that can be saved from the Recording view."""

from dataclasses import replace
from functools import partial

from mainlobe.audio.playback import Sound, for_listening
from mainlobe.audio.recording import Mono, Source
from mainlobe.dsp.levels import within_ceiling
from mainlobe.errors import InputError
from mainlobe.labs.recording.measurement import Measurement, with_source
from mainlobe.labs.recording.model import part_to_save
from mainlobe.labs.recording.overview import chosen_frame, example_for
from mainlobe.labs.recording.pitch import find_partials
from mainlobe.scene.scene import pairs_of
from mainlobe.ui.exports import File, Files, asked_topics, json_file, script_file, wav_file
from mainlobe.ui.store import Store
from mainlobe.ui.views.recording.frame_cards import frame_peaks_csv, frame_result, suited_settings
from mainlobe.ui.views.recording.measure_cards import TOO_SHORT, measure_job, tones_csv
from mainlobe.ui.views.recording.model_cards import SOUNDS, model_sound
from mainlobe.ui.views.recording.strongest_card import strongest_job


def _peaks_frame(store: Store) -> tuple[Mono, int, int]:
    """Return the frame that Peaks would show of the open recording."""
    display = store.display
    shown = replace(display, topic="peaks", plots=()) if display.is_measuring else display
    return chosen_frame(store.recording or example_for(display), shown)


def _peaks(store: Store) -> File:
    return "peaks.csv", frame_peaks_csv(store, *_peaks_frame(store)).encode()


def _measured(store: Store) -> tuple[Measurement, Source, float]:
    sound, start, length = chosen_frame(store.recording, store.display)
    if not (job := measure_job(store, sound, start, length)):
        raise InputError(TOO_SHORT)
    if not job.fresh:
        raise InputError("The tones are still being measured; save them when that is done.")
    return job.fresh[0], sound.source, start / sound.sample_rate


def _tones(store: Store) -> File:
    return "tones.csv", tones_csv(*_measured(store)[:2]).encode()


def _results(store: Store) -> File:
    sound, start, length = _peaks_frame(store)
    peaks = frame_result(store, sound, start, length).to_dict(
        start / sound.sample_rate, sound.source
    )
    if store.display.is_measuring:
        peaks["measure"] = with_source(*_measured(store))
    if sound.source.is_complex:
        return json_file(peaks)
    pitch = find_partials(sound.samples, sound.sample_rate).to_dict()
    # The partials are measured in a frame of their own, whose times the peaks would overwrite.
    pitch |= {f"partials_{key}": pitch[key] for key in ("start_s", "duration_s")}
    return json_file(pitch | peaks)


def _script(store: Store) -> File:
    """Return a script that runs Mainlobe's commands, since they can read every kind of file."""
    display = store.display
    sound, start, length = chosen_frame(store.recording, display)
    path = store.recording.name if store.recording else "mainlobe-original.wav"
    is_real = not sound.source.is_complex
    given = {
        "channel": display.channel,
        "sample-rate": _given_rate(store),
        "full-scale": display.full_scale,
    }
    channel = [word for flag, value in given.items() if value for word in (f"--{flag}", str(value))]
    channel += ["--complex"] * display.iq
    flags: dict[str, object] = {"start": start / sound.sample_rate}
    if display.is_measuring:
        flags["length"], commands = length, '["measure", *file, *frame],'
    else:
        flags["count"] = display.count
        flags |= pairs_of(suited_settings(store, sound.sample_rate, length)[0])
        del flags["sample-rate"]  # the file has its own
        if "strongest" in display.shown_plots and (
            found := strongest_job(store, sound, length).fresh
        ):
            flags |= {"start": 0, "count": 1, "hop": found.hop_s}
        commands = '["peaks", *file, *frame],' + ' ["partials", *file]' * is_real
    return script_file(
        "import subprocess",
        "import sys",
        "",
        f"file = {['./' + path, *channel]!r}  # the sound, in this folder",
        f"frame = {[f'--{name}={value}' for name, value in flags.items()]!r}",
        f"for command in ({commands}):",
        '    subprocess.run([sys.executable, "-m", "mainlobe", *command], check=True)',
        *(_model_lines(store, path) if is_real and "model" in asked_topics(store) else []),
    )


def _given_rate(store: Store) -> float | None:
    recording = store.recording
    return (
        recording.sample_rate
        if recording and recording.rate_from == "given" and recording.columns
        else None
    )


def _model_lines(store: Store, path: str) -> list[str]:
    choice = f", channel={store.display.channel}" * bool(store.display.channel)
    if rate := _given_rate(store):
        choice += f", sample_rate={rate!r}"
    return [
        "",
        "import numpy as np",
        "",
        "import mainlobe",
        "",
        f"samples, sample_rate = mainlobe.load({path!r}{choice})",
        "model = mainlobe.sinusoidal_model(samples, sample_rate)",
        'print(len(model.tracks), "tracks:", model.groups)',
        "if model.tracks:",
        "    share = np.linalg.norm(model.remainder()) / np.linalg.norm(samples)",
        '    print("the remainder lies", -20 * np.log10(share), "dB below the original")',
    ]


def _sound(name: str, store: Store, *, to_listen: bool = False) -> File:
    sound = chosen_frame(store.recording, store.display)[0]
    if sound.source.is_complex:
        raise InputError("These samples are complex (I/Q), so they cannot be saved as a sound.")
    samples = model_sound(store, sound, name)
    if to_listen:
        return wav_file(for_listening(samples, sound.sample_rate), name)
    if name in ("tones", "remainder"):
        fitted, down_db = part_to_save(sound, model_sound(store, sound, "tones"), name, 0)
    else:
        fitted, down_db = within_ceiling(samples, 0)
    return wav_file(Sound(fitted, round(sound.sample_rate), down_db), name)


FILES: Files = {
    "peaks": _peaks,
    "tones": _tones,
    "json": _results,
    "python": _script,
    "wav": partial(_sound, "original"),
    **{f"sound:{name}": partial(_sound, name) for name in SOUNDS},
    **{f"listen:sound:{name}": partial(_sound, name, to_listen=True) for name in SOUNDS},
}
