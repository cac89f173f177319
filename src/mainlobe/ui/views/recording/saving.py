"""What can be taken away from the Recording view."""

import json

from mainlobe.audio.playback import Sound, for_listening
from mainlobe.dsp.music.loudness import within_ceiling
from mainlobe.labs.recording.pitch import find_partials
from mainlobe.ui.store import Store
from mainlobe.ui.views.recording import opening
from mainlobe.ui.views.recording.frame_cards import frame_peaks_csv, frame_result
from mainlobe.ui.views.recording.model_cards import model_sound


def recording_export(store: Store, what: str) -> tuple[str, bytes]:
    """A file's name and content. `what` may be sound:NAME to save, or listen:sound:NAME."""
    sound, start, length = opening.chosen_frame(store)
    if what == "peaks":
        return "peaks.csv", frame_peaks_csv(store, sound, start, length).encode()
    if what == "json":
        results = {
            "peaks": [peak._asdict() for peak in frame_result(store, sound, start, length).peaks],
            "sample_rate": sound.sample_rate,
            **find_partials(sound.samples, sound.sample_rate).to_dict(),
        }
        return "results.json", json.dumps(results, indent=2, allow_nan=False).encode()
    if what == "python":
        return "script.py", _script(store, start, length).encode()

    name = what.rpartition(":")[2] if ":" in what else "original"
    samples = model_sound(store, sound, name)
    if what.startswith("listen:"):
        return f"{name}.wav", for_listening(samples, sound.sample_rate).to_wav()
    fitted, down_db = within_ceiling(samples, 0)
    saved = Sound(fitted, sound.sample_rate, down_db)
    return saved.file_name(name), saved.to_wav()


def _script(store: Store, start: int, length: int) -> str:
    """It runs the commands, which know how to read every kind of file."""
    scene, display = store.scene, store.display
    rate = opening.recording_of(store).sample_rate
    path = store.recording.name if store.recording else "mainlobe-original.wav"
    channel = ["--channel", str(display.channel)] if display.channel else []
    shown = frame_result(store, opening.chosen_frame(store)[0], start, length).scene
    flags = {
        "start": start / rate,
        "length": length,
        "count": display.count,
        "window": shown.window,
        "fft-size": shown.fft_length,
        "estimator": shown.estimator,
        "sampling": scene.sampling,
        "phase-origin": scene.phase_origin,
    }
    lines = [
        "import subprocess",
        "import sys",
        "",
        f"file = {['./' + path, *channel]!r}  # the sound, in this folder",
        f"frame = {[f'--{name}={value}' for name, value in flags.items()]!r}",
        'for command in (["peaks", *file, *frame], ["partials", *file]):',
        '    subprocess.run([sys.executable, "-m", "mainlobe", *command], check=True)',
    ]
    return "\n".join(lines) + "\n"
