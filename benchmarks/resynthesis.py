"""The sinusoidal model against that of sms-tools, on every sound in a folder.

    python -m benchmarks.resynthesis FOLDER

Both get the same samples. A time is the processor's, for analysis and synthesis together; ours
includes grouping the tracks, which the peer does not do.
"""

import argparse
from collections.abc import Callable
from pathlib import Path
from time import process_time

import numpy as np
import soundfile

from mainlobe import sinusoidal_model
from mainlobe.dsp.arrays import Floats

SUFFIXES = (".wav", ".flac", ".aiff", ".ogg", ".mp3")
EDGE_S = 0.12  # left off each end, where the peer's frames hang over the sound


def ours(samples: Floats, sample_rate: int) -> Floats:
    """The tones, with default settings."""
    return sinusoidal_model(samples, sample_rate).tones()


def theirs(samples: Floats, sample_rate: int) -> Floats:
    """The peer's tones: Hamming 2001, FFT 2048, hop 128, and up to 150 sines above -80 dB."""
    from smstools.models import sineModel  # only this benchmark needs it

    tracks = sineModel.sineModelAnal(
        samples, sample_rate, np.hamming(2001), 2048, 128, -80, 150, 0.02, 10, 0.001
    )
    tones = sineModel.sineModelSynth(*tracks, 512, 128, sample_rate)
    return np.pad(tones, (0, len(samples)))[: len(samples)]


def measure(
    rebuild: Callable[[Floats, int], Floats], samples: Floats, sample_rate: int
) -> tuple[float, float]:
    """The sound's energy over the remainder's in dB, and the seconds that it took."""
    start_s = process_time()
    tones = rebuild(samples, sample_rate)
    time_s = process_time() - start_s
    inside = slice(round(EDGE_S * sample_rate), len(samples) - round(EDGE_S * sample_rate))
    ratio = np.sum(samples[inside] ** 2) / np.sum((samples - tones)[inside] ** 2)
    return float(10 * np.log10(ratio)), time_s


def main() -> None:
    """Print a row for each sound, and then the median and the least lead."""
    parser = argparse.ArgumentParser(description="Compare resynthesis with sms-tools.")
    parser.add_argument("folder", type=Path, help=f"with sounds that end in {', '.join(SUFFIXES)}")
    folder = parser.parse_args().folder
    paths = sorted(path for path in folder.glob("*") if path.suffix.lower() in SUFFIXES)
    try:
        for rebuild in (ours, theirs):  # so that no import is timed
            rebuild(np.sin(np.arange(8000.0)), 8000)
    except ModuleNotFoundError as error:
        parser.error(f"{error.name} is missing; install the extra: pip install -e '.[bench]'")

    leads_db = []
    print("| Sound | Mainlobe (dB) | sms-tools (dB) | Lead (dB) | Mainlobe (s) | sms-tools (s) |")
    print("|---|---|---|---|---|---|")
    for path in paths:
        channels, rate = soundfile.read(path, always_2d=True)
        samples = channels.mean(axis=1)
        if len(samples) < 3 * EDGE_S * rate or not samples.any():
            print(f"| {path.name} | too short or silent | | | | |")
            continue
        (our_db, our_s), (their_db, their_s) = (
            measure(rebuild, samples, rate) for rebuild in (ours, theirs)
        )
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
