"""The frequency error of two clean tones, as their separation and relative phase vary."""

from dataclasses import dataclass, replace

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.peaks.pairing import measure_tones
from mainlobe.dsp.spectrum import Spectrum
from mainlobe.dsp.tones import centered_times
from mainlobe.dsp.units import wrap
from mainlobe.dsp.windows.shapes import Window

_LONGEST = 256  # errors in bins hardly depend on M beyond this
_MOST_PADDING = 32  # nor on the padding beyond this


@dataclass(frozen=True)
class TonePair:
    """A tone that stays put, a partner that moves, and how they are measured."""

    window: Window
    fft_size: int
    estimator: str
    is_complex: bool
    anchor_bins: float
    anchor_amplitude: complex
    partner_amplitude: float
    direction: int  # +1 if the partner lies above, -1 if below

    def shortened(self) -> "TonePair":
        """A stand-in that is quick to sweep.

        It keeps what the error depends on: the padding, where the anchor falls between FFT
        samples, and its distance from DC or Nyquist if that is small.
        """
        length, step = self.window.length, self.window.length / self.fft_size
        short = min(length, _LONGEST)
        fft_size = round(short * min(1 / step, _MOST_PADDING))
        if (short, fft_size) == (length, self.fft_size):
            return self
        place = min(self.anchor_bins, short / 4)
        if length / 2 - self.anchor_bins < short / 4:
            place = short / 2 - (length / 2 - self.anchor_bins)
        if self.is_complex:
            place = 0
        between = float(wrap(self.anchor_bins / step, 1))
        anchor_bins = (round(place * fft_size / short - between) + between) * short / fft_size
        window = replace(self.window, length=short)
        return replace(self, window=window, fft_size=fft_size, anchor_bins=anchor_bins)

    @property
    def room_bins(self) -> float:
        """How far the partner can go before it leaves the band."""
        if self.is_complex:
            return self.window.length / 2
        return self.window.length / 2 - self.anchor_bins if self.direction > 0 else self.anchor_bins


def pair_errors(pair: TonePair, separations_bins: Floats, phases_deg: Floats) -> Floats:
    """The larger of the two frequency errors in bins, or infinity where the peaks merge.

    Rows are separations. Columns are the partner's phase minus the anchor's, at the frame's middle.
    """
    length = pair.window.length
    turn = 2j * np.pi * centered_times(length) / length
    partner_bins = pair.anchor_bins + pair.direction * separations_bins
    amplitudes = pair.partner_amplitude * np.exp(
        1j * (np.angle(pair.anchor_amplitude) + np.radians(phases_deg))
    )
    partners = amplitudes[:, None] * np.exp(partner_bins[:, None, None] * turn)
    frames = (pair.anchor_amplitude * np.exp(pair.anchor_bins * turn) + partners).reshape(
        -1, length
    )
    true_bins = np.column_stack(
        [np.full(len(frames), pair.anchor_bins), np.repeat(partner_bins, len(phases_deg))]
    )
    spectrum = Spectrum(frames if pair.is_complex else frames.real, pair.window, pair.fft_size)
    bins, _ = measure_tones(spectrum, true_bins, pair.estimator)
    worst = np.abs(wrap(bins - true_bins, length)).max(axis=1)
    return np.where(np.isnan(worst), np.inf, worst).reshape(len(separations_bins), -1)
