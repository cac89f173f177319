"""How many tones a scene's samples hold, with and without pre-whitening."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mainlobe.dsp.arrays import Floats, Samples
from mainlobe.dsp.fit import counting
from mainlobe.dsp.noise import whitening
from mainlobe.dsp.noise.generation import colour_density, noise_power
from mainlobe.dsp.units import to_db
from mainlobe.labs.samples import as_frames, as_numbers, refusal
from mainlobe.results import Pictured
from mainlobe.scene import limits
from mainlobe.scene.scene import Scene, as_scene
from mainlobe.scene.values import as_sample_rate, as_switch
from mainlobe.steps import Steps, finish, stage

MOST_SAMPLES = 512  # of a longer frame, the middle is used
_CURVE_POINTS = 1024


@dataclass(frozen=True, repr=False)
class ToneCount(Pictured):
    """`probabilities[k]` is that of k tones, judged from the middle `length` samples."""

    probabilities: tuple[float, ...]
    length: int

    @property
    def count(self) -> int:
        """The most probable number of tones."""
        return self.probabilities.index(max(self.probabilities))

    def to_dict(self) -> dict[str, Any]:
        return {"count": self.count, "length": self.length, "probabilities": [*self.probabilities]}


@dataclass(frozen=True, eq=False)
class Whitened:
    """Both counts, and power densities in dB on which white noise reads its variance."""

    plain: ToneCount
    whitened: ToneCount
    order: int  # of the filter; 0 if the noise looks white
    frequency_hz: Floats
    before_db: Floats
    after_db: Floats
    estimated_noise_db: Floats
    true_noise_db: Floats
    white_level_db: float  # of the noise after the filter


def count_tones(
    scene: Scene | ArrayLike, sample_rate: float | None = None, *, whiten: bool = False
) -> ToneCount:
    """Judge how many tones there are, from the unwindowed samples alone.

    Parameters
    ----------
    scene : a `Scene`, or one frame of your own samples. Of over 512, the middle 512 are used.
    sample_rate : may be given with samples, as elsewhere. The count does not depend on it.
    whiten : estimate the noise's colour too. Otherwise it is taken to be white.

    Returns
    -------
    The `probabilities` of 0, 1, 2, ... tones, and the most probable `count`.

    >>> count_tones(Scene(tones=[1000, 1200, 3000], snr=20)).count
    3
    """
    if sample_rate is not None:
        as_sample_rate(sample_rate)
    if isinstance(scene, Scene | str):
        samples = _middle(as_scene(scene, "count_tones").samples())
    elif np.ndim(as_numbers(scene)) == 1:
        samples = as_frames(_middle(as_numbers(scene)))[0]
        samples = samples / (np.abs(samples).max() or 1)
    else:
        raise refusal(f"the shape is {np.shape(scene)}; give a Scene, or one frame (1-D)")
    tried = counting.hypotheses(samples, limits.MAX_TONES, whiten=as_switch(whiten, "whiten"))
    return _tone_count(finish(tried), samples)


def without_analysis(scene: Scene) -> Scene:
    """The same samples, with the settings that counting ignores at their defaults."""
    shaping = {name: getattr(scene, name) for name in ("sample_rate", "length", "phase_origin")}
    return scene.replace(**asdict(Scene().settings) | shaping)


def count_both_ways(scene: Scene) -> Steps[Whitened]:
    """Count without whitening and with it."""
    samples = _middle(scene.samples())
    plain = yield from stage(counting.hypotheses(samples, limits.MAX_TONES, whiten=False), 0, 0.3)
    whitened = yield from stage(counting.hypotheses(samples, limits.MAX_TONES, whiten=True), 0.3, 1)

    after = _tone_count(whitened, samples)
    best = whitened[after.count]
    steps = np.arange(-_CURVE_POINTS if scene.complex else 0, _CURVE_POINTS)
    cycles = steps / (2 * _CURVE_POINTS)

    def density_db(signal: Samples) -> Floats:
        return to_db(np.sqrt(whitening.periodogram(signal, 2 * _CURVE_POINTS)[steps]))

    power = 0.0
    if scene.snr is not None:
        power = noise_power(scene.tones, scene.snr, is_complex=scene.complex)
    white_level_db = float(to_db(np.sqrt(np.mean(np.abs(best.residual) ** 2))))
    result = Whitened(
        plain=_tone_count(plain, samples),
        whitened=after,
        order=len(best.polynomial) - 1,
        frequency_hz=cycles * scene.sample_rate,
        before_db=density_db(samples),
        after_db=density_db(whitening.apply_filter(samples, best.polynomial)),
        estimated_noise_db=white_level_db - to_db(whitening.response(best.polynomial, cycles)),
        true_noise_db=to_db(np.sqrt(power * colour_density(scene.noise, cycles))),
        white_level_db=white_level_db,
    )
    return result


def _middle(samples: Samples) -> Samples:
    start = max(0, len(samples) - MOST_SAMPLES) // 2
    return samples[start : start + MOST_SAMPLES]


def _tone_count(tried: Sequence[counting.Hypothesis], samples: Samples) -> ToneCount:
    return ToneCount(tuple(counting.probabilities(tried).tolist()), len(samples))
