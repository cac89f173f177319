"""The sinusoidal model against that of sms-tools, on every sound in a folder.

    python3 -m venv peer && peer/bin/pip install sms-tools==1.2
    python -m benchmarks.resynthesis FOLDER --peer peer/bin/python

The peer needs NumPy 1 and Mainlobe NumPy 2, so it runs in an environment of its own.
Both get the same samples. A time is the processor's, for analysis and synthesis together; ours
includes grouping the tracks, which the peer does not do.
"""

import argparse
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np
import soundfile

from mainlobe import sinusoidal_model
from mainlobe.dsp.arrays import Floats

SUFFIXES = (".wav", ".flac", ".aiff", ".ogg", ".mp3")
EDGE_S = 0.12  # left off each end, where the peer's frames hang over the sound


def ours(samples: Floats, sample_rate: int) -> tuple[Floats, float]:
    """The tones with default settings, and the seconds that they took."""
    start_s = process_time()
    return sinusoidal_model(samples, sample_rate).tones(), process_time() - start_s


def theirs(samples: Floats, sample_rate: int, python: str) -> tuple[Floats, float]:
    """The same from the peer, which this interpreter has installed."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "samples.npy")
        np.save(path, samples)
        command = [python, str(Path(__file__).with_name("resynthesis_peer.py")), str(path)]
        time_s = float(subprocess.check_output([*command, str(sample_rate)]))
        return np.load(path), time_s


def snr_db(samples: Floats, tones: Floats, sample_rate: int) -> float:
    """The sound's energy over the remainder's."""
    inside = slice(round(EDGE_S * sample_rate), len(samples) - round(EDGE_S * sample_rate))
    ratio = np.sum(samples[inside] ** 2) / np.sum((samples - tones)[inside] ** 2)
    return float(10 * np.log10(ratio))


def main() -> None:
    """Print a row for each sound, and then the median and the least lead."""
    parser = argparse.ArgumentParser(description="Compare resynthesis with sms-tools.")
    parser.add_argument("folder", type=Path, help=f"with sounds that end in {', '.join(SUFFIXES)}")
    parser.add_argument("--peer", required=True, metavar="PYTHON", help="one that has sms-tools")
    arguments = parser.parse_args()
    folder = arguments.folder
    paths = sorted(path for path in folder.glob("*") if path.suffix.lower() in SUFFIXES)
    warm_up = np.sin(np.arange(8000.0))
    ours(warm_up, 8000)  # so that no import is timed
    try:
        theirs(warm_up, 8000, arguments.peer)
    except (OSError, subprocess.CalledProcessError):
        parser.error(f"{arguments.peer} could not run sms-tools")

    leads_db = []
    print("| Sound | Mainlobe (dB) | sms-tools (dB) | Lead (dB) | Mainlobe (s) | sms-tools (s) |")
    print("|---|---|---|---|---|---|")
    for path in paths:
        channels, rate = soundfile.read(path, always_2d=True)
        samples = channels.mean(axis=1)
        if len(samples) < 3 * EDGE_S * rate or not samples.any():
            print(f"| {path.name} | too short or silent | | | | |")
            continue
        our_tones, our_s = ours(samples, rate)
        their_tones, their_s = theirs(samples, rate, arguments.peer)
        our_db, their_db = (snr_db(samples, tones, rate) for tones in (our_tones, their_tones))
        leads_db.append(our_db - their_db)
        print(
            f"| {path.name} | {our_db:.1f} | {their_db:.1f} | {leads_db[-1]:+.1f} "
            f"| {our_s:.2f} | {their_s:.2f} |"
        )
    if not leads_db:
        parser.error(f"there is no sound to compare in {folder}")
    print(f"\nLead: {np.median(leads_db):+.1f} dB in the median, {min(leads_db):+.1f} dB at least.")


if __name__ == "__main__":
    main()
