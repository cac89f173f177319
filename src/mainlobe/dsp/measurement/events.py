"""Find what happens at some moment of a frame: clicks, a ring-down, or bursts.

A linear predictor that is fitted to the quiet part of the frame foresees steady tones, drift and
coloured noise. Its error is then even in time, except where something else begins.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices, Mask, Samples
from mainlobe.dsp.units import energy

_MOST_ORDER, _MOST_ROWS = 24, 2048
_BLOCKS, _LEAST_BLOCK = 512, 16
_QUIET = 0.15  # the share of the blocks from which the predictor and the noise are taken
_LOUD, _CALM = (
    30.0,
    4.0,
)  # an event's blocks reach the first ratio to the noise, and end at the other
_RANGE = 1e-6  # an event is also over when its power has fallen to this share
_OUTLIER = 40.0  # the ratio of one sample's squared error to the noise that chance does not give
_CLICK_SAMPLES, _MOST_CLICKS = 4, 8


class Event(NamedTuple):
    """A stretch of samples that the quiet part of the frame does not predict."""

    start: int
    stop: int


@dataclass(frozen=True, eq=False)
class Timeline:
    """A frame's events, and the filter that gives its prediction error."""

    taps: Samples
    events: list[Event]
    noise: float  # the power of the error in the quiet part


def timeline(samples: Samples) -> Timeline:
    """Return the events of a frame, leaving out those with less than 1 % of the largest's error.

    >>> samples = np.cos(0.3 * np.arange(4096)) + np.random.default_rng(0).normal(0, 0.01, 4096)
    >>> samples[1000:1500] += np.cos(np.arange(500))
    >>> [event.start for event in timeline(samples).events]
    [1000]
    """
    length = len(samples)
    block = max(length // _BLOCKS, _LEAST_BLOCK)
    if length < 8 * block:
        return Timeline(np.ones(1), [], 0.0)
    taps = _predictor(samples, np.arange(length))
    means = _block_means(np.abs(_errors(samples, taps)) ** 2, block)
    if means.max() < _CALM * np.median(means):
        return Timeline(taps, [], float(np.median(means)))
    quiet = _quiet_blocks(
        means, _block_means(np.abs(samples - np.median(samples.real)) ** 2, block)
    )
    taps = _predictor(samples, (block * quiet[:, None] + np.arange(block)).ravel())
    powers = np.abs(_errors(samples, taps)) ** 2
    means = _block_means(powers, block)
    noise = max(float(np.quantile(means, _QUIET)), _RANGE * means.max(), 1e-16)
    events = []
    for first, last in _runs(means > _CALM * noise):
        if means[first:last].max() > _LOUD * noise:
            own = powers[(start := first * block) : last * block]
            onset = np.argmax(own > min(max(_OUTLIER * noise, own.max() / 1000), own.max() / 2))
            events.append(Event(start + int(onset), last * block))
    sizes = [powers[slice(*event)].sum() for event in events]
    kept = [event for event, size in zip(events, sizes, strict=True) if size > max(sizes) / 100]
    return Timeline(taps, kept, noise)


def _quiet_blocks(errors: Floats, powers: Floats) -> Indices:
    """Return the quietest stretch of blocks or, if events lie in every stretch, the quietest ones.

    Their powers count too, since a predictor for the whole frame has learnt the events.
    """
    ranks, count = errors * powers, max(round(_QUIET * len(errors)), 4)
    stretch = np.convolve(ranks, np.ones(count), "valid").argmin() + np.arange(count)
    if errors[stretch].max() < _CALM * np.quantile(errors[stretch], _QUIET):
        return np.asarray(stretch)
    return np.argsort(np.convolve(np.pad(ranks, 2, "edge"), np.ones(5), "valid"))[:count]


def whitened(samples: Samples) -> Samples:
    """Return what the past samples do not predict of each one. Of noise, this is white and even."""
    return _errors(samples, _predictor(samples, np.arange(len(samples))))


def _predictor(samples: Samples, at: Indices) -> Samples:
    """Return the taps of the filter whose output is least at these samples."""
    order = min(_MOST_ORDER, max(len(samples) // 32, 1))
    at = at[at >= order]
    if len(at) > _MOST_ROWS:  # at random, since even steps could keep pace with a tone
        at = np.random.default_rng(0).choice(at, _MOST_ROWS)
    past = samples[at[:, None] - np.arange(1, order + 1)]
    return np.append(1, -np.linalg.lstsq(past, samples[at], rcond=1e-9)[0])


def _errors(samples: Samples, taps: Samples) -> Samples:
    """Return the prediction error. The first samples have no past, so they are predicted back."""
    first = np.correlate(samples[: 2 * len(taps)], taps, "valid")[: len(taps) - 1]
    return np.concatenate([first, np.convolve(samples, taps, "valid")])


def _block_means(powers: Floats, block: int) -> Floats:
    return np.asarray(powers[: len(powers) // block * block].reshape(-1, block).mean(axis=1))


def _runs(is_on: Mask) -> list[list[int]]:
    """Return where each run begins and ends. A gap of a quarter of the run before is bridged."""
    runs: list[list[int]] = []
    for first, last in np.flatnonzero(np.diff(np.pad(is_on, 1))).reshape(-1, 2).tolist():
        if runs and first - runs[-1][1] <= max((runs[-1][1] - runs[-1][0]) / 4, 1):
            runs[-1][1] = last
        else:
            runs.append([first, last])
    return runs


def without_clicks(samples: Samples, found: Timeline) -> tuple[Samples, int]:
    """Replace outliers by what the samples around them predict. Return all, and their count."""
    size, mended, count = len(found.taps), samples, 0
    for event in found.events[:_MOST_CLICKS] if len(found.events) <= _MOST_CLICKS else []:
        if event.stop - event.start > 3 * max(size, len(samples) // _BLOCKS):
            continue
        low = max(event.start - 2 * size, 0)
        part = mended[low : event.stop + 2 * size]
        errors = _errors(part, found.taps)
        # Near the frame's start, the error comes before its cause.
        for first in range(max(event.start - low - 1, 0), event.start - low + size):
            pulses = np.eye(_CLICK_SAMPLES, len(part), first)
            columns = np.array([_errors(pulse, found.taps) for pulse in pulses]).T
            heights = np.linalg.lstsq(columns, errors)[0]
            left = energy(errors - columns @ heights)
            if left < min(_CALM * found.noise * len(part), energy(errors) / 2):
                mended, count = mended.copy(), count + 1
                mended[low : low + len(part)] -= heights @ pulses
                break
    return mended, count


def best_start(samples: Samples, wave: Samples, starts: range, taps: Samples) -> int:
    """Return the one of `starts` from which a wave leaves the least prediction error.

    `wave` has a value for each sample.
    """
    reach = len(taps)
    at = np.arange(max(starts[0] - 2 * reach, 0), min(starts[-1] + 2 * reach, len(samples)))
    samples, wave = samples[at], wave[at]
    # First ignore the few errors that the filter makes across the start itself.
    gains = np.abs(_errors(samples, taps)) ** 2 - np.abs(_errors(samples - wave, taps)) ** 2
    rough = int(at[np.cumsum(gains).argmin()])
    near = [start for start in starts if min(abs(start - rough), starts[-1] - start) <= 2 * reach]
    return min(near, key=lambda start: energy(_errors(samples - wave * (at >= start), taps)))
