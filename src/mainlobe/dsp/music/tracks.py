"""Follow the peaks of a sound from frame to frame, after McAulay and Quatieri."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.frames import framed
from mainlobe.dsp.music.background import lasting_noise
from mainlobe.dsp.music.framing import Framing, sparsest_length
from mainlobe.dsp.music.knots import Track
from mainlobe.dsp.music.sharpening import sharpen
from mainlobe.dsp.music.tonal_peaks import tonal_peaks
from mainlobe.dsp.music.trails import COLUMNS, Trail, as_tracks
from mainlobe.steps import Progress, Steps, stage

__all__ = ["Framing", "Track", "choose_framing", "track_peaks"]

_BLOCK_SAMPLES, _BLOCK_FRAMES = 1 << 15, 32
_REACH_BINS = 1.5
# A peak's evidence is its clearance beyond what noise often reaches. One frame is never enough.
_NO_EVIDENCE, _MOST_EVIDENCE, _ENOUGH_EVIDENCE = 2.0, 4.0, 10.0
_FAINT, _RISEN = 0.03, 0.25  # of a track's greatest size in its first frame and a half
_BATCH_PEAKS, _TRAIL_COST = 4096, 16  # a trail takes about as long to finish as so many peaks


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
    """The sinusoids that stand above the noise and last."""
    tracks = yield from stage(_follow(samples, framing), 0, 0.5)
    yield from stage(sharpen(samples, tracks, framing), 0.5, 0.98)
    for position, track in enumerate(tracks):
        tracks[position] = _trimmed(track, framing)
        if position % 256 == 0:
            yield Progress(0.99)
    return [track for track in tracks if track.amplitude.any()]


def _trimmed(track: Track, framing: Framing) -> Track:
    """Without silent ends, and without the faint lead-in that frames put before an attack."""
    size = np.abs(track.amplitude)
    lead = size[: 6 * framing.stride].tolist()
    top, first = max(lead), 0
    for knot, height in enumerate(lead):
        if height > _RISEN * top:
            break
        if height <= _FAINT * top:
            first, track.amplitude[knot] = knot, 0
    kept = slice(first, len(size) + 1 - int((size[::-1] > 0).argmax()))
    return Track(track.first_knot + first, track.frequency_hz[kept], track.amplitude[kept])


def _follow(samples: Floats, framing: Framing) -> Steps[list[Track]]:
    tracks: list[Track] = []
    batch: list[Trail] = []
    waiting = 0  # peaks in the batch
    enough = min(_ENOUGH_EVIDENCE, 0.8 * _MOST_EVIDENCE * len(framing.centers))
    for frame, ended in enumerate(_ending_trails(samples, framing)):
        progress = Progress(frame / (len(framing.centers) + 1))
        for trail in ended:
            if trail.evidence >= enough:
                batch.append(trail)
                waiting += len(trail.peaks) // COLUMNS + _TRAIL_COST
            if waiting > _BATCH_PEAKS:
                tracks.extend(as_tracks(batch, framing))
                batch, waiting = [], 0
                yield progress
        yield progress
    return [*tracks, *as_tracks(batch, framing)] if batch else tracks


def _ending_trails(samples: Floats, framing: Framing) -> Iterator[list[Trail]]:
    """For each frame, the trails that it does not continue; and at last all the others."""
    trails: list[Trail] = []
    before: Floats = np.zeros((0, COLUMNS))
    for frame, now in enumerate(_frames_peaks(samples, framing)):
        earlier = _links(before, now)
        going_on = [
            trails[earlier[at]] if at in earlier else Trail(frame) for at in range(len(now))
        ]
        for trail, peak in zip(going_on, now.tolist(), strict=True):
            trail.evidence += peak.pop()
            trail.peaks.extend(peak)
        continued = set(earlier.values())
        yield [trail for at, trail in enumerate(trails) if at not in continued]
        trails, before = going_on, now
    yield trails


def _frames_peaks(samples: Floats, framing: Framing) -> Iterator[Floats]:
    """For each frame a row for each peak: the columns of a trail, and then its evidence."""
    length, step = framing.frame_length, framing.stride * framing.hop
    rows = max(1, min(_BLOCK_FRAMES, _BLOCK_SAMPLES // length))
    for center in framing.centers[::rows]:
        start = center * framing.hop - length // 2
        block = samples[start : start + (rows - 1) * step + length].astype(float)
        frames = framed(block, length, step)
        peaks = tonal_peaks(frames, framing)
        evidence = np.minimum(peaks.clearance - _NO_EVIDENCE, _MOST_EVIDENCE)
        parts = peaks.amplitude.real, peaks.amplitude.imag
        table = np.column_stack([peaks.bins, peaks.glide_bins, *parts, evidence])
        yield from np.split(table, peaks.frame.searchsorted(np.arange(1, len(frames))))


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
