"""Correct the tracks' levels and phases from what they leave of the sound.

Long frames part the partials, but smear an attack and miss quick changes. So the tracks are
played, and compared with the sound in short frames around every knot. A few rounds of this
approach the least-squares amplitudes, but a difference that noise could have made is left alone.
"""

from collections.abc import Sequence

import numpy as np

from mainlobe.dsp.arrays import Complexes, Floats, Indices
from mainlobe.dsp.frames import framed
from mainlobe.dsp.music.framing import Framing, fast_size
from mainlobe.dsp.music.knots import Stretch, Track, blocks
from mainlobe.dsp.music.tonal_peaks import BAND_BINS
from mainlobe.steps import Progress, Steps

_ROUNDS = 3
_FRAME_HOPS = 4
_MARGIN = 4  # knots on either side of a block, so that it has no seams
_TINY = 1e-100  # keeps a quotient finite, even for the largest samples
_DOUBT = 5.0  # times the noise's power: a smaller difference is not corrected
_TOO_LOUD, _ABSENT = 0.5, 0.05  # the sound's magnitude over the tracks'


def sharpen(samples: Floats, tracks: Sequence[Track], framing: Framing) -> Steps[None]:
    """Change the tracks' amplitudes in place."""
    for first, last, sounding in blocks(tracks, framing, _MARGIN):
        stretch = Stretch([tracks[at] for at in sounding], first - _MARGIN, last + _MARGIN, framing)
        found = stretch.amplitude.copy()
        for _ in _rounds(samples, stretch, framing):
            yield Progress(first / framing.last_knot)
        knot = stretch.knot + stretch.first
        is_own = (knot >= first) & ((knot < last) | (last == framing.last_knot))
        stretch.store(np.where(is_own, stretch.amplitude, found))


def _rounds(samples: Floats, stretch: Stretch, framing: Framing) -> Steps[None]:
    hop = framing.hop
    fft_size = fast_size(1.5 * _FRAME_HOPS * hop)
    step_bins = _FRAME_HOPS * hop / fft_size
    start = stretch.first * hop
    inside = slice(max(-start, 0), min(stretch.hops * hop, len(samples) - start))
    heard = samples[start + inside.start : start + inside.stop].astype(float)
    index = np.minimum(np.rint(stretch.turns_per_hop / hop * fft_size), fft_size // 2).astype(int)
    at = stretch.knot, index

    def spectra(wave: Floats) -> Complexes:
        padded = np.zeros(stretch.hops * hop, np.float32)
        padded[inside] = wave
        return _short_spectra(padded, hop, fft_size)

    played = stretch.samples()[inside]
    heard -= np.mean(heard - played)  # an offset is no tone
    sound = spectra(heard)
    yield Progress(0)
    for done in range(_ROUNDS):
        tones = spectra(stretch.samples()[inside] if done else played)
        if not done:
            noise = _noise(sound, sound - tones, stretch, framing)
            share = _shares(np.abs(stretch.amplitude), at, sound.shape, step_bins)
        wanted, made = sound[at].astype(complex), tones[at].astype(complex)
        miss = wanted - made
        belief = np.maximum(1 - _DOUBT * noise**2 / (np.abs(miss) ** 2 + _TINY), 0)
        # Before an attack the tracks sound and the sound does not: turn down all that are there.
        ratio = np.abs(wanted) / (np.abs(made) + _TINY)
        is_early = (
            (ratio < _TOO_LOUD) & (np.abs(made) > 0.5 * np.abs(stretch.amplitude)) & (belief > 0)
        )
        quieter = stretch.amplitude * ratio.clip(max=1) * (ratio > _ABSENT)
        stretch.amplitude = np.where(is_early, quieter, stretch.amplitude + belief * share * miss)
        share = share * (stretch.amplitude != 0)
        yield Progress(0)


def _short_spectra(wave: Floats, hop: int, fft_size: int) -> Complexes:
    """A row for each knot, in which a tone's peak reads its amplitude at that knot."""
    half = _FRAME_HOPS * hop // 2
    weights = (np.hanning(2 * half + 1) * 2 / half).astype(np.float32)
    frames = framed(np.pad(wave, (half, half + 1)), 2 * half + 1, hop)
    centered = np.zeros((len(frames), fft_size), np.float32)
    centered[:, : half + 1] = frames[:, half:] * weights[half:]
    centered[:, -half:] = frames[:, :half] * weights[:half]
    return np.fft.rfft(centered)


def _noise(sound: Complexes, left: Complexes, stretch: Stretch, framing: Framing) -> Floats:
    """The noise's RMS magnitude at each knot: the sound's background, or what is white there."""
    background = framing.background
    if not background:
        return np.zeros(len(stretch.knot))
    rank = sound.shape[1] // 8  # of every other FFT sample, so the lower quartile
    quartiles = [np.partition(np.abs(one[:, ::2]), rank)[:, rank] for one in (sound, left)]
    white = np.minimum(*quartiles)[stretch.knot] / np.sqrt(-np.log(0.75))
    band = 2 * stretch.turns_per_hop / framing.hop * framing.frame_length / BAND_BINS - 1
    # A shorter frame lets in more noise, and these spectra are one-sided.
    scale = 2 * np.sqrt(framing.frame_length / (_FRAME_HOPS * framing.hop))
    return np.asarray(
        np.maximum(white, scale * np.interp(band, range(len(background)), background))
    )


def _shares(
    sizes: Floats, at: tuple[Indices, Indices], shape: tuple[int, ...], step_bins: float
) -> Floats:
    """Tracks within one main lobe see the same difference, and divide it by their sizes."""
    reach = int(2 / step_bins)
    lobe = np.cos(np.pi / 4 * step_bins * np.arange(-reach, reach + 1)) ** 2
    grid = np.zeros((shape[0], shape[1] + 2 * reach))
    np.add.at(grid, (at[0], at[1] + reach), sizes)
    around = grid[at[0][:, None], at[1][:, None] + np.arange(2 * reach + 1)] @ lobe
    return np.asarray(sizes / (around + _TINY))
