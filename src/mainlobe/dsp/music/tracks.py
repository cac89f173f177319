"""Follow the peaks of a sound from frame to frame, after McAulay and Quatieri."""

from array import array
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mainlobe.dsp.arrays import Complexes, Floats
from mainlobe.dsp.music.background import lasting_noise
from mainlobe.dsp.music.framing import Framing, sparsest_length
from mainlobe.dsp.music.knots import Track
from mainlobe.dsp.music.oscillator import phase_cubics
from mainlobe.dsp.music.sharpening import sharpen
from mainlobe.dsp.music.tonal_peaks import tonal_peaks
from mainlobe.steps import Progress, Steps, stage

__all__ = ["Framing", "Track", "choose_framing", "track_peaks"]

_BLOCK_SAMPLES, _BLOCK_FRAMES = 1 << 15, 32
_REACH_BINS = 1.5
_MOST_EVIDENCE, _ENOUGH_EVIDENCE = 4.0, 10.0
_COLUMNS = 5  # of a peak: bins, glide in bins, the amplitude's two parts, and evidence


@dataclass(eq=False)
class _Trail:
    """A track that is still growing."""

    first_frame: int
    peaks: "array[float]" = field(default_factory=lambda: array("d"))


def choose_framing(
    samples: Floats, sample_rate: float, frame_length: int | None = None
) -> Steps[Framing]:
    """The framing that suits this sound, or the one with frames of about `frame_length`."""
    if frame_length is None:
        frame_length = yield from stage(sparsest_length(samples, sample_rate), 0, 0.8)
    framing = Framing(len(samples), sample_rate, frame_length)
    background = yield from stage(lasting_noise(samples, framing), 0.8, 1)
    return replace(framing, background=background)


def track_peaks(samples: Floats, framing: Framing) -> Steps[list[Track]]:
    """The sinusoids that stand above the noise and last, in order of their start."""
    tracks = yield from stage(_follow(samples, framing), 0, 0.5)
    tracks.sort(key=lambda track: track.first_knot)
    yield from stage(sharpen(samples, tracks, framing), 0.5, 0.98)
    sounding = []
    for position, track in enumerate(tracks):
        if len(heard := np.flatnonzero(track.amplitude)):
            first = max(int(heard[0]) - 1, 0)
            kept = slice(first, heard[-1] + 2)
            sounding.append(
                Track(track.first_knot + first, track.frequency_hz[kept], track.amplitude[kept])
            )
        if position % 1024 == 0:
            yield Progress(0.99)
    return sounding


def _follow(samples: Floats, framing: Framing) -> Steps[list[Track]]:
    tracks: list[Track] = []
    trails: list[_Trail] = []
    before = np.zeros((0, _COLUMNS))
    length, centers, step = framing.frame_length, framing.centers, framing.stride * framing.hop
    enough = min(_ENOUGH_EVIDENCE, 0.8 * _MOST_EVIDENCE * len(centers))

    def finish(ended: list[_Trail]) -> None:
        lasting = (one for one in ended if sum(one.peaks[_COLUMNS - 1 :: _COLUMNS]) >= enough)
        tracks.extend(_track(trail, framing) for trail in lasting)

    rows = max(1, min(_BLOCK_FRAMES, _BLOCK_SAMPLES // length))
    for first in range(0, len(centers), rows):
        start = centers[first] * framing.hop - length // 2
        block = samples[start : start + (rows - 1) * step + length].astype(float)
        frames = sliding_window_view(block, length)[::step]
        peaks = tonal_peaks(frames, framing)
        evidence = np.minimum(peaks.clearance - 2, _MOST_EVIDENCE)
        parts = peaks.amplitude.real, peaks.amplitude.imag
        table = np.column_stack([peaks.bins, peaks.glide_bins, *parts, evidence])
        each = np.split(table, peaks.frame.searchsorted(np.arange(1, len(frames))))
        for frame, now in enumerate(each, first):
            earlier = _links(before, now)
            going_on = [
                trails[earlier[row]] if row in earlier else _Trail(frame) for row in range(len(now))
            ]
            for trail, peak in zip(going_on, now.tolist(), strict=True):
                trail.peaks.extend(peak)
            continued = set(earlier.values())
            finish([trail for row, trail in enumerate(trails) if row not in continued])
            trails, before = going_on, now
            yield Progress(frame / len(centers))
    for trail in trails:
        finish([trail])
        yield Progress(1.0)
    return tracks


def _links(before: Floats, now: Floats) -> dict[int, int]:
    """For peaks now, the peak before that each continues. They must be each other's nearest.

    Both glide to the moment between their frames, an eighth of a frame away, and meet there.
    """
    if not (len(before) and len(now)):
        return {}
    apart = np.abs((now[:, 0] - now[:, 1] / 8)[:, None] - (before[:, 0] + before[:, 1] / 8))
    # A loud partial would rather go on as a loud one than as a faint neighbour.
    level_now, level_before = (np.log(np.hypot(one[:, 2], one[:, 3])) for one in (now, before))
    cost = apart + 0.5 * np.abs(level_now[:, None] - level_before)
    cost[apart > _REACH_BINS + np.abs(before[:, 1]) / 8] = np.inf
    nearest, rows = cost.argmin(axis=1), np.arange(len(now))
    is_linked = (cost.argmin(axis=0)[nearest] == rows) & np.isfinite(cost[rows, nearest])
    return dict(zip(rows[is_linked].tolist(), nearest[is_linked].tolist(), strict=True))


def _track(trail: _Trail, framing: Framing) -> Track:
    """A finished trail, at every knot. It fades in and out, or runs on to an end of the sound."""
    peaks = np.array(trail.peaks).reshape(-1, _COLUMNS)
    stride, centers, hop_frames = (
        framing.stride,
        framing.centers,
        framing.hop / framing.frame_length,
    )
    turns_per_hop, amplitude = peaks[:, 0] * hop_frames, peaks[:, 2] + 1j * peaks[:, 3]
    if stride > 1 and len(peaks) > 1:
        turns_per_hop, amplitude = _between(turns_per_hop, amplitude, stride)
    first_knot = centers[trail.first_frame]

    def beyond(end: int, away: Floats, is_edge: bool) -> tuple[Floats, Complexes]:
        change = peaks[end, 1] * hop_frames**2 * away
        size = amplitude[end] * (1 if is_edge else 1 - np.abs(away) / len(away))
        turns = (turns_per_hop[end] + change / 2) * away
        return np.abs(turns_per_hop[end] + change), size * np.exp(2j * np.pi * turns)

    is_first, is_last = trail.first_frame == 0, trail.first_frame + len(peaks) == len(centers)
    lead = first_knot if is_first else stride
    tail = framing.last_knot - centers[-1] if is_last else stride
    before = beyond(0, np.arange(-lead, 0.0), is_first)
    after = beyond(-1, np.arange(1.0, tail + 1), is_last)
    return Track(
        first_knot - lead,
        np.concatenate([before[0], turns_per_hop, after[0]]) / framing.hop_s,
        np.concatenate([before[1], amplitude, after[1]]),
    )


def _between(turns_per_hop: Floats, amplitude: Complexes, stride: int) -> tuple[Floats, Complexes]:
    """The same oscillator, with `stride` knots for each one."""
    time = np.arange(stride) / stride
    turns = phase_cubics(turns_per_hop * stride, amplitude) @ time ** np.c_[:4]
    frames, knots = np.arange(len(amplitude)), np.arange(turns.size + 1) / stride
    phase = np.append(2 * np.pi * turns, np.angle(amplitude[-1]))
    size = np.interp(knots, frames, np.abs(amplitude))
    return np.interp(knots, frames, turns_per_hop), size * np.exp(1j * phase)
