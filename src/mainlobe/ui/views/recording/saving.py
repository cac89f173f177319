"""The files that can be saved from the Recording view."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from mainlobe.dsp.levels import within_ceiling
from mainlobe.dsp.units import from_db
from mainlobe.errors import InputError
from mainlobe.io.recording import Mono, Source
from mainlobe.io.sounds.playback import Sound, for_listening
from mainlobe.labs.recording.find_partials import find_partials
from mainlobe.labs.recording.measure import Measurement, with_source
from mainlobe.labs.recording.overview import chosen_frame, example_for
from mainlobe.labs.recording.tracked_sound import part_to_save
from mainlobe.scene.display import Display
from mainlobe.scene.scene import pairs_of
from mainlobe.ui.exports import (
    File,
    Files,
    asked_topics,
    json_file,
    load_lines,
    path_lines,
    reading_choices,
    script_file,
    wav_file,
)
from mainlobe.ui.store import Store
from mainlobe.ui.views.recording.frame_cards import frame_peaks_csv, frame_result, suited_settings
from mainlobe.ui.views.recording.live_card import live_settings
from mainlobe.ui.views.recording.measure_cards import TOO_SHORT, measure_job, tones_csv
from mainlobe.ui.views.recording.model_cards import SOUNDS, model_sound
from mainlobe.ui.views.recording.strongest_card import strongest_job

# Its output is passed through `print`, since a notebook may not show that of another process.
_RUN = """\
def run(*words):
    command = [sys.executable, "-X", "utf8", "-m", "mainlobe", *words]
    print(subprocess.check_output(command, encoding="utf-8"))
"""

_PITCH = """\
note = mainlobe.find_partials(samples, sample_rate)
if note.fundamental_hz:
    cents = math.remainder(1200 * math.log2(note.fundamental_hz / 440), 100)
    print(note.fundamental_hz, "Hz is", cents, "cents from the nearest note")
if note.vibrato_rate_hz:
    print("vibrato:", note.vibrato_rate_hz, "Hz,", note.vibrato_depth_cents, "cents")"""

_MODEL = """\
model = mainlobe.sinusoidal_model(samples, sample_rate)
print(len(model.tracks), "tracks:", model.groups)
if model.tracks:
    share = np.linalg.norm(model.remainder()) / np.linalg.norm(samples)
    print("the remainder lies", -20 * np.log10(share), "dB below the original")"""


def _shown_frame(store: Store) -> tuple[Mono, int, int]:
    """Return the frame on show. That of the live spectrum is the end of what Freeze has kept."""
    if not store.display.is_live:
        return chosen_frame(store.recording, store.display)
    if not (store.memory.live and store.memory.live.is_kept):
        raise InputError("There is no sound to save yet. Press Start, and then Freeze.")
    sound, length = chosen_frame(store.recording, Display())[0], live_settings(store)[0].length
    return sound, len(sound.samples) - length, length


def _peaks_frame(store: Store) -> tuple[Mono, int, int]:
    """Return the frame that Peaks would show of the open recording."""
    display = store.display
    if not display.is_measuring:
        return _shown_frame(store)
    shown = replace(display, topic="peaks", plots=())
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
    sound, start, length = _shown_frame(store)
    topic = "measure" if display.is_measuring else display.asked_topic
    choices, full_scale = reading_choices(store), display.full_scale
    if store.recording:
        lines = path_lines(store.recording)
    else:
        lines, full_scale = _saved_example(sound)
    if full_scale:
        choices["full_scale"] = full_scale
    lines += [f"file = [{', '.join(['path', *map(repr, _flags(choices))])}]", "", _RUN]
    frame: dict[str, object] = {"start": start / sound.sample_rate}
    if topic == "measure":
        return script_file(*lines, _run_line("measure", frame | {"length": length}))
    frame["count"] = display.count
    frame |= pairs_of(suited_settings(store, sound.sample_rate, length)[0])
    del frame["sample-rate"]  # the file has its own
    if display.is_live:
        return script_file(*lines, _run_line("peaks", frame | {"estimator": "qifft"}))
    if topic in ("peaks", "all"):
        lines.append(_run_line("peaks", frame))
    if "strongest" in display.shown_plots and (found := strongest_job(store, sound, length).fresh):
        lines.append(_run_line("peaks", frame | {"start": 0, "count": 1, "hop": found.hop_s}))
    if topic != "peaks":
        lines += load_lines(store, full_scale)
    if topic == "all":
        lasts = f'len(samples) / sample_rate, "s, with a frame of", {length} / sample_rate, "s"'
        lines.append(f"print({lasts})")
    if "pitch" in asked_topics(store) and not sound.source.is_complex:
        lines += ["", _run_line("partials", {}), _PITCH]
    if "model" in asked_topics(store) and not sound.source.is_complex:
        lines += ["", _MODEL]
    return script_file(*lines)


def _saved_example(sound: Mono) -> tuple[list[str], float | None]:
    """Return lines that name the example's WAV file, and a full scale that restores its levels."""
    fitted, down_db = within_ceiling(sound.samples, 0)
    name = Sound(fitted, round(sound.sample_rate), down_db).file_name("original")
    how = "# First put the example into this folder, with Share, Save the signal (WAV)."
    return [how, f"path = './mainlobe-{name}'"], float(from_db(-down_db)) if down_db else None


def _flags(values: Mapping[str, object]) -> list[str]:
    named = {f"--{name.replace('_', '-')}": value for name, value in values.items()}
    return [flag if value is True else f"{flag}={value}" for flag, value in named.items()]


def _run_line(command: str, values: Mapping[str, object]) -> str:
    return f"run({', '.join([repr(command), '*file', *map(repr, _flags(values))])})"


def _samples(store: Store) -> File:
    if not (store.recording and (unsaved := store.recording.unsaved)):
        raise InputError("Only an array or a microphone recording can be saved this way.")
    return unsaved.name, unsaved.content()


def _sound(name: str, store: Store, *, to_listen: bool = False) -> File:
    sound = _shown_frame(store)[0]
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
    "samples": _samples,
    "wav": partial(_sound, "original"),
    **{f"sound:{name}": partial(_sound, name) for name in SOUNDS},
    **{f"listen:sound:{name}": partial(_sound, name, to_listen=True) for name in SOUNDS},
}
