"""How often `measure` is right about random frames, and how often harminv is.

    python -m benchmarks.measurement [--count N] [--seed N] [--kind KIND] [--harminv] [--speed]

A frame has 1,024 to 4,096 samples, is complex one time in four, and has an SNR of 30 to 60 dB.
Its first tone lies between bin 10 and 20 bins below Nyquist, evenly on a log scale.
"""

import argparse
import shutil
import subprocess
from collections import defaultdict
from time import process_time
from typing import NamedTuple

import numpy as np

from mainlobe import measure

COLOURS = ("white", "pink", "brown")
KINDS = ("noise", "steady", "decaying", "gliding", "pair", "modes", "walk")
FOUND_BINS = 0.25  # a tone counts as found if an estimate is this near
DB_PER_NEPER = 20 / np.log(10)


class Truth(NamedTuple):
    """A tone in mid-frame. The frame lasts one second, so Hz are bins."""

    frequency_hz: float
    level_db: float
    phase_deg: float
    decay_db_per_s: float = 0.0
    glide_hz_per_s: float = 0.0


def noise(rng, colour, length, is_complex=False):
    """Noise of power 1. Pink noise is cut from a longer stretch, so that its ends do not meet."""
    white = rng.standard_normal(8 * length) + (
        1j * rng.standard_normal(8 * length) if is_complex else 0
    )
    if colour == "pink":
        shaped = np.fft.ifft(
            np.fft.fft(white)
            / np.maximum(np.abs(np.fft.fftfreq(8 * length)), 1e-9) ** 0.5
            * (np.arange(8 * length) > 0)
        )
        white = shaped if is_complex else shaped.real
    samples = np.cumsum(white[:length]) if colour == "brown" else white[:length]
    return samples / (np.sqrt(1 + is_complex) if colour == "white" else samples.std())


def wave(tone, length):
    time = (np.arange(length) - (length - 1) / 2) / length
    turns = tone.frequency_hz * time + tone.glide_hz_per_s * time**2 / 2 + tone.phase_deg / 360
    return np.exp((tone.level_db - tone.decay_db_per_s * time) / DB_PER_NEPER + 2j * np.pi * turns)


def random_frame(rng, kind, colour, length=None):
    """The samples, their true tones, and the noise's RMS value."""
    length, is_complex = length or int(rng.integers(1024, 4097)), rng.random() < 0.25
    hz = np.exp(rng.uniform(np.log(10), np.log(length / 2 - 20)))
    hz *= rng.choice([-1, 1]) if is_complex else 1
    away, (phase, other) = np.sign(hz), rng.uniform(-180, 180, 2)
    tones = {
        "noise": [],
        "steady": [Truth(hz, 0, phase)],
        "walk": [Truth(hz, 0, phase)],
        "decaying": [Truth(hz, 0, phase, rng.uniform(3, 60))],
        "gliding": [Truth(hz, 0, phase, 0, rng.choice([-1, 1]) * rng.uniform(0.5, 8))],
        "pair": [
            Truth(hz, 0, phase),
            Truth(hz + away * rng.uniform(0.5, 1.5), rng.uniform(-20, 20), other),
        ],
        "modes": [
            Truth(hz, 0, phase, rng.uniform(3, 40)),
            Truth(hz + away * rng.uniform(1, 3), rng.uniform(-10, 10), other, rng.uniform(3, 40)),
        ],
    }[kind]
    waves = [wave(tone, length) for tone in tones]
    if kind == "walk":  # by 1 to 5 radians RMS from one end to the other
        waves[0] *= np.exp(1j * np.cumsum(rng.normal(0, rng.uniform(1, 5) / length**0.5, length)))
    waves = waves if is_complex else [one.real for one in waves]
    strongest = max((np.mean(np.abs(one) ** 2) for one in waves), default=1)
    rms = np.sqrt(strongest) * 10 ** (-rng.uniform(30, 60) / 20)
    return sum(waves) + rms * noise(rng, colour, length, is_complex), sorted(tones), rms


def are_found(tones, found_hz):
    """Whether each true tone has an estimate of its own."""
    nearest = [min(found_hz, key=lambda hz: abs(hz - one[0]), default=np.inf) for one in tones]
    is_near = all(abs(hz - one[0]) < FOUND_BINS for hz, one in zip(nearest, tones, strict=True))
    return is_near and len(set(nearest)) == len(tones)


def in_errors(tone, truth):
    """How many standard errors each of a tone's estimates is from the truth."""
    return {
        "frequency": (tone.frequency_hz - truth.frequency_hz) / tone.frequency_error_hz,
        "level": (tone.level_db - truth.level_db) / tone.level_error_db,
        "phase": ((tone.phase_deg - truth.phase_deg + 180) % 360 - 180) / tone.phase_error_deg,
    } | {
        name: (getattr(tone, key) - getattr(truth, key)) / error
        for name, key, error in (
            ("decay", "decay_db_per_s", tone.decay_error_db_per_s),
            ("glide", "glide_hz_per_s", tone.glide_error_hz_per_s),
        )
        if error and getattr(truth, key)
    }


def bound_hz(samples, rms):
    """The Cramér-Rao bound of one steady tone of amplitude 1, from Rife and Boorstyn."""
    length, factor = len(samples), 6 if np.iscomplexobj(samples) else 24
    return np.sqrt(factor * rms**2 / (length * (length**2 - 1))) * length / (2 * np.pi)


def by_harminv(samples, tones):
    """Its frequencies within 32 bins of the true ones, down to 30 dB below its strongest."""
    length, is_complex = len(samples), np.iscomplexobj(samples)
    low, high = -length / 2 if is_complex else 1, length / 2
    if tones:
        low, high = max(low, tones[0][0] - 32), min(high, tones[0][0] + 32)
    text = " ".join(f"{one.real:.17g}{one.imag:+.17g}i" for one in samples)
    command = ["harminv", "-n", "-F", "-Q", "1", "-t", str(1 / length), "--", f"{low}-{high}"]
    printed = subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout
    rows = np.array([line.split(",") for line in printed.splitlines()[1:]], float).reshape(-1, 6)
    # Rank by the RMS amplitude over the frame, since a spurious mode may be loud and brief.
    nepers = np.clip(2 * rows[:, 1], -600, None) + 1e-12
    rms = rows[:, 3] * np.sqrt(-np.expm1(-nepers) / nepers)
    return rows[rms > rms.max(initial=0) / 30, 0].tolist()


def score(kind, colour, seeds, with_harminv=False):
    """For each thing that is counted, its value in every frame."""
    counts = defaultdict(list)
    for seed in seeds:
        rng = np.random.default_rng([*np.ravel(seed), KINDS.index(kind), COLOURS.index(colour)])
        samples, truths, rms = random_frame(rng, kind, colour)
        tones = measure(samples, len(samples)).tones
        estimates = {"": [one.frequency_hz for one in tones if one.kind != "irregular"]}
        if with_harminv:
            estimates["harminv "] = by_harminv(samples, truths)
        counts["irregular"].append([one.kind for one in tones] == ["irregular"])
        for who, found_hz in estimates.items() if kind != "walk" else ():
            counts[f"{who}too many"].append(len(found_hz if who else tones) > len(truths))
            if truths:
                counts[f"{who}found"].append(is_found := are_found(truths, found_hz))
                if is_found and (kind, colour) == ("steady", "white"):
                    miss_hz = np.abs(np.subtract(found_hz, truths[0][0])).min()
                    counts[f"{who}squared error"].append((miss_hz / bound_hz(samples, rms)) ** 2)
        if kind != "walk" and len(estimates[""]) == len(tones) == len(truths) > 0:
            expected = {"pair": "steady", "modes": "decaying"}.get(kind, kind)
            counts["right kind"].append(all(one.kind == expected for one in tones))
            for tone, truth in zip(tones, truths, strict=True):
                for name, errors in in_errors(tone, truth).items():
                    counts[f"{name} within 2"].append(abs(errors) <= 2)
    return counts


def ten_tones(length):
    rng = np.random.default_rng(0)
    tones = zip(rng.uniform(0.02, 0.48, 10) * length, np.linspace(0, -30, 10), strict=True)
    samples = sum(wave(Truth(hz, db, 0), length).real for hz, db in tones)
    return samples + 0.01 * rng.standard_normal(length)


def print_speed():
    for power in range(16, 23, 2):
        samples, times_s = ten_tones(2**power), []
        for _ in range(5):
            start_s = process_time()
            count = len(measure(samples, 48_000).tones)
            times_s.append(process_time() - start_s)
        print(f"2^{power} samples: {count} tones in {np.median(times_s):.2f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=1000, help="frames of each kind and colour")
    parser.add_argument("--kind", choices=KINDS, action="append")
    parser.add_argument("--harminv", action="store_true", help="run harminv on the same frames")
    parser.add_argument("--speed", action="store_true", help="time ten tones, and do nothing else")
    flags = parser.parse_args()
    if flags.harminv and not shutil.which("harminv"):
        parser.error("harminv is not installed; on Debian: sudo apt-get install harminv")
    if flags.speed:
        return print_speed()
    seeds = [(flags.seed, at) for at in range(flags.count)]
    for kind in flags.kind or KINDS:
        for colour in COLOURS:
            figures = [
                f"{name.replace('squared error', 'RMSE/bound')} {np.mean(values) ** 0.5:.2f}"
                if "squared" in name
                else f"{name} {np.mean(values):.1%}"
                for name, values in score(kind, colour, seeds, flags.harminv).items()
            ]
            print(f"{kind}, {colour}: {', '.join(figures)}", flush=True)
    return None


if __name__ == "__main__":
    main()
