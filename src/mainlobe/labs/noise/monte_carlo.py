"""Monte Carlo: estimate a scene's frequencies in many draws of its noise."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from mainlobe.dsp.arrays import Floats, Samples
from mainlobe.dsp.noise.bounds import frequency_bounds
from mainlobe.dsp.noise.generation import noise_power
from mainlobe.dsp.peaks.estimators import ESTIMATORS, Found
from mainlobe.dsp.peaks.finding import locate_peaks
from mainlobe.dsp.peaks.pairing import frequency_errors
from mainlobe.errors import InputError
from mainlobe.labs.signal import clean_samples, scene_noise, scene_truth
from mainlobe.scene import limits
from mainlobe.scene.scene import Scene, as_scene
from mainlobe.scene.values import as_whole, check_range
from mainlobe.steps import Progress, Steps, finish

SNRS_DB = (-20.0, -15.0, -10.0, -5.0, 0.0, 5.0, 10.0, 20.0, 30.0, 40.0, 60.0, 80.0)

_BATCH_SAMPLES = 1 << 16  # of FFT: bounds the memory, and the wait between two steps


@dataclass(frozen=True)
class ToneTrials:
    """How well one tone's frequency was estimated, and how well it could be."""

    frequency_hz: float
    rmse_hz: float
    bias_hz: float
    bound_hz: float | None  # the root of the Cramér-Rao bound; None if there is none


@dataclass(frozen=True, eq=False)
class Trials:
    """The outcome of `count` trials."""

    tones: tuple[ToneTrials, ...]
    errors_hz: Floats  # estimate minus truth: a row for each trial, a column for each tone

    @property
    def count(self) -> int:
        """How many trials there were."""
        return len(self.errors_hz)

    def to_dict(self) -> dict[str, Any]:
        """What `mainlobe trials --json` prints."""
        return {"count": self.count, "tones": [asdict(tone) for tone in self.tones]}


@dataclass(frozen=True, eq=False)
class Sweep:
    """Errors at each of `SNRS_DB` (rows) for each tone (columns). NaN is not yet known, or none."""

    rmse_hz: dict[str, Floats]  # by estimator
    bound_hz: Floats


def trials(scene: Scene, count: int = 1000) -> Trials:
    """Estimate a scene's frequencies in many draws of its noise, searching the whole band.

    Parameters
    ----------
    scene : it needs an `snr`. Its `seed` decides all the draws.
    count : the number of draws, 1 to 100,000.

    Returns
    -------
    In `tones`, each one's `rmse_hz`, `bias_hz` and Cramér-Rao `bound_hz`; in `errors_hz`, a row of
    errors for each draw.

    >>> tone = trials(Scene(tones=[1000], complex=True, window="rect", snr=10)).tones[0]
    >>> round(tone.rmse_hz / tone.bound_hz, 1)
    1.0
    """
    return finish(trials_so_far(scene, count))


def trials_so_far(scene: Scene, count: int) -> Steps[Trials]:
    """`trials` in steps: the share done, and now and then the result up to there."""
    scene, count = as_scene(scene, "trials"), as_whole(count, "count")
    check_range(count, 1, limits.MAX_TRIALS, "count")
    if scene.snr is None:
        raise InputError(
            "snr: trials need noise, and there is none; give an SNR such as 20.", "snr"
        )
    bound_hz = bounds_hz(scene, scene.snr)
    errors_hz, done, shown = np.empty((count, len(scene.tones))), 0, 0
    for batch in _batches(scene, count):
        errors_hz[done : done + len(batch)] = batch
        done += len(batch)
        if done > 1.1 * shown:
            shown = done
            yield Progress(done / count, _summary(scene, errors_hz[:done], bound_hz))
        else:
            yield Progress(done / count)
    return _summary(scene, errors_hz, bound_hz)


def bounds_hz(scene: Scene, snr_db: float) -> Floats:
    """The root of each tone's Cramér-Rao bound in the scene's colour of noise; NaN for none."""
    truth = scene_truth(scene)
    variance = noise_power(scene.tones, snr_db, is_complex=scene.complex)
    return scene.bin_hz * frequency_bounds(
        truth.bins,
        truth.amplitude,
        scene.length,
        variance,
        is_complex=scene.complex,
        colour=scene.noise,
    )


def snr_sweep(scene: Scene, estimators: tuple[str, ...], count: int) -> Steps[Sweep]:
    """RMSE against SNR. All points advance in turn, so that whole curves appear, then settle."""
    bound_hz = bounds_hz(scene, 0) * 10 ** (-np.array(SNRS_DB)[:, None] / 20)
    squares = np.zeros((len(estimators), *bound_hz.shape))
    done = np.zeros((len(estimators), len(SNRS_DB), 1))
    runs = {
        (row, column): _batches(scene.replace(estimator=estimator, snr=snr_db), count)
        for row, estimator in enumerate(estimators)
        for column, snr_db in enumerate(SNRS_DB)
    }
    while point := min(
        (at for at in runs if done[at][0] < count), key=lambda at: done[at][0], default=None
    ):
        batch = next(runs[point])
        squares[point] += (batch**2).sum(axis=0)
        done[point] += len(batch)
        rmse_hz = np.sqrt(squares / np.where(done, done, np.nan))
        sweep = Sweep(dict(zip(estimators, rmse_hz, strict=True)), bound_hz)
        yield Progress(float(done.mean()) / count, sweep)
    return sweep


def search_band(scene: Scene, frames: Samples) -> Found:
    """Look for the scene's number of tones in each frame, not knowing where they are."""
    spectrum = scene.settings.spectrum(frames)
    return locate_peaks(spectrum, scene.estimator, count=len(scene.tones), keep_side_lobes=True)


def histogram(errors_hz: Floats, bound_hz: float | None, bars: int = 31) -> tuple[Floats, Floats]:
    """The bars' edges and the share of trials in each. The end bars take what lies beyond."""
    reach_hz = max(4 * (bound_hz or 0), 1.5 * float(np.quantile(np.abs(errors_hz), 0.9)), 1e-30)
    edges = np.linspace(-reach_hz, reach_hz, bars + 1)
    return edges, np.histogram(errors_hz.clip(-reach_hz, reach_hz), edges)[0] / len(errors_hz)


def gaussian_shares(edges_hz: Floats, deviation_hz: float) -> Floats:
    """The share that each bar would get from an unbiased Gaussian estimate."""
    return np.diff([math.erf(edge / deviation_hz / math.sqrt(2)) / 2 for edge in edges_hz])


def _batches(scene: Scene, count: int) -> Iterator[Floats]:
    """The errors in Hz, some trials at a time. One stream of noise runs through all batches."""
    generator, tones = np.random.default_rng(scene.seed), len(scene.tones)
    true_bins = scene_truth(scene).bins
    cost = ESTIMATORS[scene.estimator].cost(scene.length, scene.fft_length, tones)
    size = max(_BATCH_SAMPLES // cost, 1)
    clean = clean_samples(scene)

    def errors_hz(rows: int) -> Floats:
        frames = clean + scene_noise(scene, rows, generator)
        found = search_band(scene, frames)
        return frequency_errors(found, true_bins, rows, scene.length) * scene.bin_hz

    return (errors_hz(min(size, count - start)) for start in range(0, count, size))


def _summary(scene: Scene, errors_hz: Floats, bound_hz: Floats) -> Trials:
    errors_hz.flags.writeable = False
    tones = tuple(
        ToneTrials(
            tone.frequency_hz,
            float(np.sqrt(np.mean(errors**2))),
            float(errors.mean()),
            None if np.isnan(bound) else float(bound),
        )
        for tone, errors, bound in zip(scene.tones, errors_hz.T, bound_hz, strict=True)
    )
    return Trials(tones, errors_hz)
