"""Additive synthesis: one oscillator for each track, meeting the measured phase at every knot."""

from collections.abc import Sequence

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.music.framing import Framing
from mainlobe.dsp.music.knots import Stretch, Track, blocks
from mainlobe.steps import Progress, Steps


def add_tracks(
    out: Floats, tracks: Sequence[Track], gains: Sequence[float], framing: Framing
) -> Steps[None]:
    """Add each track, times its gain, to `out`, a block at a time."""
    wanted = [track for track, gain in zip(tracks, gains, strict=True) if gain]
    wanted_gains = np.array([gain for gain in gains if gain])
    for first, last, sounding in blocks(wanted, framing):
        stretch = Stretch([wanted[at] for at in sounding], first, last, framing)
        target = out[first * framing.hop : last * framing.hop]
        target += stretch.samples(wanted_gains[sounding])[: len(target)]
        yield Progress(first / framing.last_knot)
