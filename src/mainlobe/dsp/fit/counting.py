"""How many tones? The Bayesian evidence for 0, 1, 2, ... tones in noise of unknown power.

Another tone always fits better. The evidence averages the fit over all that the tone might have
been, so a tone counts only if it explains more than a free choice of frequency would anyway.

The priors: all counts alike; frequencies uniform over the band; Jeffreys' prior on the noise
power; and Zellner's g-prior on the amplitudes, with log g uniform over 200 dB.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mainlobe.dsp.arrays import Floats, Samples
from mainlobe.dsp.fit.least_squares import fit_tones
from mainlobe.dsp.noise import whitening
from mainlobe.dsp.tones import centered_times
from mainlobe.dsp.units import energy
from mainlobe.steps import Progress, Steps, stage

_G = np.logspace(0, 20, 81)  # how far a tone's energy may be expected to stand above the noise
_ROUNDING = 1e-14  # a residual this far (140 dB) below the signal's energy is a perfect fit
_PAST_BEST = 2  # counts that are tried beyond the best so far
_MOST_PAST_BEST = 5  # while the fit without a filter still gains
_PROMINENT = 100  # noise alone hardly ever peaks this far above its spectrum's lower quartile


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """One number of tones, at its best."""

    log_evidence: float
    polynomial: Samples  # the whitening filter A(z)
    residual: Samples  # the noise that is left, after that filter


def hypotheses(samples: Samples, most: int, *, whiten: bool) -> Steps[list[Hypothesis]]:
    """0 tones, 1 tone, and so on up to `most`, until more tones are clearly no help.

    With `whiten`, each count gets the noise shape that suits what its tones leave over.
    """
    if not samples.any():
        return [Hypothesis(0.0, whitening.NO_FILTER, samples)]
    length = len(samples) - (whitening.highest_order(len(samples)) if whiten else 0)
    values = length * (2 if np.iscomplexobj(samples) else 1)
    floor = _ROUNDING * energy(samples)
    rough = whitening.rough_filter(samples) if whiten else None
    found, plain_scores = [], []
    for count in range(min(most, (values - 1) // 3) + 1):  # a tone takes three real numbers
        done = count / (count + 3)  # the end is not known yet
        yield Progress(done)
        tones = yield from stage(_fitted_tones(samples, count), done, done)
        fits = [(tones, whitening.NO_FILTER)]
        if rough is not None:
            # Either start may fail: a first filter can take close tones for a hump of noise, and
            # an unfiltered fit a hump for a tone.
            fits += [(tones, _filter_for(samples, tones, floor))]
            fits += [
                (yield from stage(_tones_and_filter(samples, count, rough, floor), done, done))
            ]
        tried = [_judged(samples, *fit, floor, count, is_filtered=whiten) for fit in fits]
        best = max(tried, key=lambda hypothesis: hypothesis.log_evidence)
        found.append(best)
        plain_scores.append(tried[0].log_evidence)
        is_exact = energy(best.residual) <= floor * energy(best.polynomial)
        past_best = count - np.argmax([one.log_evidence for one in found])
        # Several like tones explain little until the last of them is found too.
        is_hopeful = past_best < _MOST_PAST_BEST and (
            count < np.argmax(plain_scores) + _PAST_BEST or _has_peak(tried[0].residual)
        )
        if past_best >= _PAST_BEST and (is_exact or not (is_hopeful or _has_peak(best.residual))):
            break
    return found


def _judged(
    samples: Samples,
    tones: Samples,
    polynomial: Samples,
    floor: float,
    count: int,
    *,
    is_filtered: bool,
) -> Hypothesis:
    residual, cost = samples - tones.sum(axis=0), 0.0
    if is_filtered:
        residual = whitening.apply_filter(residual, polynomial)
        tones = np.array([whitening.apply_filter(tone, polynomial) for tone in tones])
        cost = whitening.filter_cost(polynomial, len(samples))
    rounding = floor * energy(polynomial)  # it is white, and goes through the filter too
    score = log_evidence(tones, residual, rounding) - cost if len(tones) == count else -math.inf
    return Hypothesis(score, polynomial, residual)


def log_evidence(tones: Samples, residual: Samples, floor: float = 0.0) -> float:
    """log p(samples | this many tones), up to a constant, from the best fit: one tone a row."""
    count = len(tones)
    bins = len(residual) / (1 if np.iscomplexobj(residual) else 2)  # the width of the band
    unexplained = energy(residual) + floor
    # The integrals over amplitudes and noise power are exact; the one over g is a sum.
    by_g = -count * np.log1p(_G) - bins * np.log(unexplained + energy(tones.sum(0)) / (1 + _G))
    score = float(np.logaddexp.reduce(by_g)) - math.log(len(_G))
    # Laplace's step: only a narrow stretch of the band, set by the Cramér-Rao bound of the tone
    # on its own, fits as well as the best frequency. The tones may come in any order.
    for tone in tones:
        stretch_bins = math.sqrt(3 / math.pi / max(bins * energy(tone) / unexplained, 1))
        score += math.log(stretch_bins / bins)
    return score + math.lgamma(count + 1)


def probabilities(tried: Sequence[Hypothesis]) -> Floats:
    """The probability of each count among those tried."""
    scores = np.array([hypothesis.log_evidence for hypothesis in tried])
    shares: Floats = np.exp(scores - np.logaddexp.reduce(scores))
    return shares


def _tones_and_filter(
    samples: Samples, count: int, polynomial: Samples, floor: float
) -> Steps[tuple[Samples, Samples]]:
    """Fit the tones through the filter, then the filter to what they leave, and both again."""
    for _ in range(2):
        tones = yield from _fitted_tones(samples, count, polynomial)
        polynomial = _filter_for(samples, tones, floor)
    return tones, polynomial


def _filter_for(samples: Samples, tones: Samples, floor: float) -> Samples:
    noise = samples - tones.sum(axis=0)
    return whitening.fit_filter(noise) if energy(noise) > floor else whitening.NO_FILTER


def _fitted_tones(
    samples: Samples, count: int, polynomial: Samples | None = None
) -> Steps[Samples]:
    """The least-squares tones, one a row. With a filter, they are fitted after it."""
    if count == 0:
        return np.zeros((0, len(samples)))
    seen = samples if polynomial is None else whitening.apply_filter(samples, polynomial)
    fit = yield from fit_tones(seen, count)
    cycles, amplitude = fit.bins / len(seen), fit.amplitude
    if polynomial is not None:
        amplitude = amplitude / whitening.response(polynomial, cycles)
    times = centered_times(len(samples)) - (len(samples) - len(seen)) / 2
    tones: Samples = amplitude[:, None] * np.exp(2j * np.pi * np.outer(cycles, times))
    return tones if np.iscomplexobj(samples) else tones.real


def _has_peak(residual: Samples) -> bool:
    """Whether tones seem to be left. Of many equal ones, the first few explain little."""
    density = whitening.periodogram(residual, len(residual))
    return bool(density.max() > _PROMINENT * np.quantile(density, 0.25))
