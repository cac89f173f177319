"""Monte Carlo: estimate a scene's frequencies in many draws of its noise."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats, Samples
from mainlobe.dsp.noise.bounds import Bounds, tone_bounds
from mainlobe.dsp.noise.generation import noise_power
from mainlobe.dsp.noise.spread import rms, rms_interval
from mainlobe.dsp.peaks.estimators import Found, estimator_named
from mainlobe.dsp.peaks.finding import locate_peaks
from mainlobe.dsp.peaks.pairing import errors, nearest_peaks
from mainlobe.dsp.units import SILENCE_DB, from_db, wrap
from mainlobe.errors import SettingError
from mainlobe.labs.signal import scene_truth
from mainlobe.results import Pictured
from mainlobe.scene import limits
from mainlobe.scene.scene import Scene, as_scene
from mainlobe.scene.signal import clean_samples, scene_noise
from mainlobe.scene.values import as_whole, check_range
from mainlobe.steps import Progress, Steps, finish, stage

SNRS_DB = (-20.0, -15.0, -10.0, -5.0, 0.0, 5.0, 10.0, 20.0, 30.0, 40.0, 60.0, 80.0)

_FIRST_BATCH = 4  # only a few trials, so that a rough result comes soon
_BATCH_SAMPLES = 1 << 16  # FFT samples in a batch; this limits memory and the time of one step


@dataclass(frozen=True)
class ToneTrials:
    """The errors of one tone over all trials, and their Cramér-Rao bounds."""

    frequency_hz: float
    rmse_hz: float
    bias_hz: float
    bound_hz: float | None  # the square root of the Cramér-Rao bound; None if there is none
    rmse_low_hz: float | None = None  # the RMSE's 95 % confidence interval; None from one trial
    rmse_high_hz: float | None = None
    rmse_db: float | None = None  # the RMSE and the bound of the level
    bound_db: float | None = None
    rmse_deg: float | None = None  # the RMSE and the bound of the phase
    bound_deg: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Trials(Pictured[Scene]):
    """The outcome of `count` trials."""

    tones: tuple[ToneTrials, ...]
    errors_hz: Floats  # estimate minus truth: a row for each trial, a column for each tone

    @property
    def count(self) -> int:
        """How many trials there were."""
        return len(self.errors_hz)

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `mainlobe trials --json` prints."""
        return {"count": self.count, "tones": [asdict(tone) for tone in self.tones]}


class RmseCurve(NamedTuple):
    """One estimator's RMSE in Hz, and the ends of its 95 % confidence interval."""

    rmse_hz: Floats
    rmse_low_hz: Floats
    rmse_high_hz: Floats


@dataclass(frozen=True, eq=False)
class SnrSweep:
    """Errors at each of `SNRS_DB` (rows) for each tone (columns).

    NaN marks a value that is not yet computed or does not exist.
    """

    curves: dict[str, RmseCurve]  # by estimator
    bound_hz: Floats

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON object that the Noise view saves."""

        def listed(values: Floats) -> list[list[float | None]]:
            return [[None if math.isnan(one) else one for one in row] for row in values.tolist()]

        curves = {
            name: dict(zip(RmseCurve._fields, map(listed, curve), strict=True))
            for name, curve in self.curves.items()
        }
        return {"snr_db": list(SNRS_DB), "bound_hz": listed(self.bound_hz), "estimators": curves}


def trials(scene: Scene, count: int = 1000) -> Trials:
    """Estimate a scene's tones in many draws of its noise, and return the errors' statistics.

    Each trial searches the whole band, without using the true frequencies.

    Parameters
    ----------
    scene : a `Scene` that has an `snr`. Its `seed` determines all the draws.
    count : the number of draws, 1 to 100,000.

    Returns
    -------
    A `Trials`. Each entry of its `tones` has the frequency's `rmse_hz`, `bias_hz` and Cramér-Rao
    `bound_hz`, and the RMSE's 95 % confidence interval. It also has the RMSE and the bound of the
    level in dB and of the phase in degrees. `errors_hz` has a row of errors for each draw.

    >>> tone = trials(Scene(tones=[1000], complex=True, window="rect", snr=10)).tones[0]
    >>> round(tone.rmse_hz / tone.bound_hz, 1)
    1.0
    """
    return finish(trials_so_far(scene, count))


def trials_so_far(scene: Scene, count: int) -> Steps[Trials]:
    """Return the same as `trials`, in steps. Some steps carry the result of the trials so far."""
    scene, count = as_scene(scene, "trials"), as_whole(count, "count")
    check_range(count, 1, limits.MAX_TRIALS, "count")
    if scene.snr is None:
        raise SettingError("snr", "trials need noise, and there is none; give an SNR such as 20.")
    bounds = scene_bounds(scene, scene.snr)
    found, done, shown = np.empty((3, count, len(scene.tones))), 0, 0
    for work in _batches(scene, count):
        batch = yield from stage(work, done / count, done / count)
        found[:, done : done + batch.shape[1]] = batch
        done += batch.shape[1]
        if done > 1.1 * shown:
            shown = done
            yield Progress(done / count, _summary(scene, found[:, :done], bounds))
        else:
            yield Progress(done / count)
    return _summary(scene, found, bounds)


def scene_bounds(scene: Scene, snr_db: float) -> Bounds:
    """Return the square roots of each tone's Cramér-Rao bounds, for the scene's noise colour."""
    truth = scene_truth(scene)
    return tone_bounds(
        truth.bins,
        truth.amplitude,
        scene.length,
        noise_power(scene.tones, snr_db, is_complex=scene.complex),
        is_complex=scene.complex,
        colour=scene.noise,
        phase_origin=scene.phase_origin,
        change=truth.change,
    )


def snr_sweep(scene: Scene, estimators: tuple[str, ...], count: int) -> Steps[SnrSweep]:
    """Return each estimator's RMSE against SNR.

    The points get their trials in turn, so that whole curves appear early and then converge. Each
    SNR has its own draws of the noise. With shared draws, one favourable set could put a whole
    curve under the bound.
    """
    bound_hz = scene.bin_hz * scene_bounds(scene, 0).bins * from_db(-np.array(SNRS_DB)[:, None])
    rmse_hz = np.full((len(estimators), 3, *bound_hz.shape), np.nan)
    runs = {
        (row, column): _batches(scene.replace(estimator=estimator, snr=snr_db), count, column)
        for row, estimator in enumerate(estimators)
        for column, snr_db in enumerate(SNRS_DB)
    }
    errors_hz, done = dict.fromkeys(runs, np.zeros((0, len(scene.tones)))), 0.0
    while len(errors_hz[at := min(runs, key=lambda at: len(errors_hz[at]))]) < count:
        batch = yield from stage(next(runs[at]), done, done)
        errors_hz[at] = so_far = np.concatenate([errors_hz[at], batch[0]])
        rmse_hz[at[0], :, at[1]] = rms(so_far), *rms_interval(so_far)
        sweep = SnrSweep(
            {name: RmseCurve(*rows) for name, rows in zip(estimators, rmse_hz.copy(), strict=True)},
            bound_hz,
        )
        done = sum(map(len, errors_hz.values())) / (count * len(runs))
        yield Progress(done, sweep)
    return sweep


def search_band(scene: Scene, frames: Samples) -> Steps[Found]:
    """Return as many peaks in each frame as the scene has tones, searching the whole band."""
    spectrum = scene.settings.spectrum(frames)
    return locate_peaks(
        spectrum, scene.estimator, scene.phase_interpolation, count=len(scene.tones)
    )


def histogram(errors_hz: Floats, bound_hz: float | None, bars: int = 31) -> tuple[Floats, Floats]:
    """Return the bars' edges and each bar's share of the trials. The end bars include outliers."""
    # Avoid `np.quantile`, because its imports would delay the first curves.
    most_hz = np.interp(0.9, np.linspace(0, 1, len(errors_hz)), np.sort(np.abs(errors_hz)))
    reach_hz = max(4 * (bound_hz or 0), 1.5 * float(most_hz), 1e-30)
    edges = np.linspace(-reach_hz, reach_hz, bars + 1)
    return edges, np.histogram(errors_hz.clip(-reach_hz, reach_hz), edges)[0] / len(errors_hz)


def gaussian_shares(edges_hz: Floats, deviation_hz: float) -> Floats:
    """Return the share of trials that each bar would have if errors were zero-mean Gaussian."""
    return np.diff([math.erf(edge / deviation_hz / math.sqrt(2)) / 2 for edge in edges_hz])


def _batches(scene: Scene, count: int, stream: int | None = None) -> Iterator[Steps[Floats]]:
    """Return batches of work. Each gives the errors in Hz, dB and degrees, by trial and by tone.

    All batches draw from one random generator. It is seeded with the scene's seed, combined with
    `stream` if that is given.
    """
    generator = np.random.default_rng(scene.seed if stream is None else [scene.seed, 1 + stream])
    truth, clean = scene_truth(scene), clean_samples(scene)
    estimator, tones = estimator_named(scene.estimator), len(scene.tones)
    size = max(_BATCH_SAMPLES // estimator.cost(scene.length, scene.fft_length, tones), 1)
    edge_bins = np.abs(wrap(truth.bins, scene.length / 2)).min() if not scene.complex else 1
    if min(truth.gaps.min(), edge_bins) >= 0.5:
        size = max(size, estimator.quick_frames(scene.length, tones))

    def batch(rows: int) -> Steps[Floats]:
        frames = clean + scene_noise(scene, rows, generator)
        found = yield from search_band(scene, frames)
        off = errors(truth, nearest_peaks(found, truth, rows), scene.phase_origin)
        return np.array([off.bins * scene.bin_hz, np.maximum(off.db, SILENCE_DB), off.deg])

    starts = [0, *range(min(size, _FIRST_BATCH), count, size), count]
    return (batch(stop - start) for start, stop in pairwise(starts))


def _summary(scene: Scene, found: Floats, bounds: Bounds) -> Trials:
    errors_hz, errors_db, errors_deg = found
    errors_hz.flags.writeable = False
    columns = (
        rms(errors_hz),
        errors_hz.mean(axis=0),
        bounds.bins * scene.bin_hz,
        *rms_interval(errors_hz),
        rms(errors_db),
        bounds.db,
        rms(errors_deg),
        bounds.deg,
    )
    rows: Any = [
        [None if math.isnan(value) else value for value in row]
        for row in np.transpose(columns).tolist()
    ]
    tones = (
        ToneTrials(tone.frequency_hz, *row) for tone, row in zip(scene.tones, rows, strict=True)
    )
    return Trials(tuple(tones), errors_hz, _source=scene)
