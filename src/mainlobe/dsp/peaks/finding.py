"""Find peaks in samples: take the spectrum, choose among its maxima, and apply an estimator."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats, Indices, Mask, Samples
from mainlobe.dsp.fit.least_squares import fit_near
from mainlobe.dsp.noise.floor import STANDS_OUT, noise_floor
from mainlobe.dsp.peaks.estimators import Found, estimator_named
from mainlobe.dsp.peaks.maxima import ROUNDING_DB, Maxima, highest, local_maxima, without_ripples
from mainlobe.dsp.peaks.side_lobes import without_side_lobes
from mainlobe.dsp.spectrum import FrameSpectra
from mainlobe.dsp.tones import center_time, shifted
from mainlobe.dsp.units import to_db, wrap
from mainlobe.dsp.windows.lobes import main_lobe
from mainlobe.dsp.windows.shapes import Window
from mainlobe.steps import Steps, finish

CHANGE_KEYS = ("glide_hz_per_s", "decay_db_per_s")
_BLOCK_SAMPLES = 1 << 17  # many frames go through in blocks that fit the processor's cache


class _Reading(NamedTuple):
    frequency_hz: float
    level_db: float
    phase_deg: float


class Peak(_Reading):
    """One measured sinusoid. It unpacks into frequency, level and phase.

    Glide and decay are attributes only, and are None unless the estimator measures them.
    """

    glide_hz_per_s: float | None = None
    decay_db_per_s: float | None = None

    def to_dict(self) -> dict[str, float | None]:
        """Return frequency, level, phase, glide and decay by name."""
        return self._asdict() | {name: getattr(self, name) for name in CHANGE_KEYS}


@dataclass(frozen=True, eq=False)
class Peaks:
    """Measured sinusoids, sorted by frame and then frequency. Indexing gives one `Peak`."""

    frequency_hz: Floats
    level_db: Floats
    phase_deg: Floats
    frame: Indices
    glide_hz_per_s: Floats  # NaN from an estimator that does not measure it
    decay_db_per_s: Floats

    def __setstate__(self, state: dict[str, Any]) -> None:
        # The first release's pickles have no glide and no decay.
        unmeasured = {name: np.full(len(state["frame"]), np.nan) for name in CHANGE_KEYS}
        vars(self).update(unmeasured | state)

    def __len__(self) -> int:
        return len(self.frame)

    def __getitem__(self, position: int) -> Peak:
        columns = (self.frequency_hz, self.level_db, self.phase_deg)
        peak = Peak._make([float(column[position]) for column in columns])
        if not math.isnan(self.glide_hz_per_s[position]):
            vars(peak).update({name: float(getattr(self, name)[position]) for name in CHANGE_KEYS})
        return peak

    def __iter__(self) -> Iterator[Peak]:
        return (self[position] for position in range(len(self)))


def choose_maxima(
    spectrum: FrameSpectra,
    *,
    count: int | None = None,
    within_db: float = ROUNDING_DB,
    is_wanted: Callable[[Maxima], Mask] | None = None,
    keep_side_lobes: bool = False,
    are_steady: bool = False,
) -> Maxima:
    """Return the highest `count` maxima of each frame, among those `within_db` of its highest.

    The maxima that `is_wanted` rejects are left out first, and then the side lobes of higher ones.
    """
    maxima = local_maxima(spectrum, within_db)
    if is_wanted:
        maxima = maxima.take(is_wanted(maxima))
    if not keep_side_lobes:
        maxima = without_side_lobes(maxima, count, are_steady=are_steady)
    elif main_lobe(spectrum.window).is_flat:
        maxima = without_ripples(maxima)
    return maxima if count is None else highest(maxima, count)


def locate_peaks(
    spectrum: FrameSpectra,
    estimator: str = "qifft",
    phase_interpolation: str = "linear",
    *,
    count: int | None = None,
    **choice: Any,
) -> Steps[Found]:
    """Return the sinusoids at the maxima from `choose_maxima`. `count` is also the tone count."""
    maxima = choose_maxima(spectrum, count=count, **choice)
    tones = np.bincount(maxima.frame, minlength=len(spectrum.frames))
    if count is not None:  # tones that merge have fewer maxima than there are tones
        tones[:] = count
    return (yield from estimator_named(estimator).measure(maxima, tones, phase_interpolation))


def measure_clear(maxima: Maxima, estimator: str, phase_interpolation: str) -> Steps[Found]:
    """Return the sinusoids at one frame's maxima, when the number of tones is not known.

    A joint fit gets only as many tones as stand out from the noise, since spare ones would split
    the true ones. If it still spends two on one changing peak and loses another, each tone is
    fitted near its own maximum instead.
    """
    spectrum, chosen = maxima.spectrum, estimator_named(estimator)
    is_clear = maxima.heights > STANDS_OUT * noise_floor(spectrum, 0, share=0.5)
    count = max(int(is_clear.sum()), min(len(is_clear), 1))
    found = yield from chosen.measure(maxima, np.array([count]), phase_interpolation)
    if chosen.needed_bins(spectrum.window):
        return found
    length = spectrum.window.length
    bins = highest(maxima, int(min(count, chosen.most_tones))).bins
    if (
        np.abs(wrap(bins[:, None] - found.bins, length)).min(axis=1, initial=length).max(initial=0)
        < 2
    ):
        return found
    fit = yield from fit_near(spectrum.frames[0], bins)
    return Found.steady(fit.bins, fit.amplitude, np.zeros(len(bins), np.intp))


def describe(found: Found, spectrum: FrameSpectra, sample_rate: float, phase_origin: str) -> Peaks:
    """Return refined peaks in Hz, dB and degrees, each in its conventional range."""
    (bins, amplitude, frame, glide_bins, decay_db), length = found, spectrum.window.length
    bin_hz = sample_rate / length
    back = center_time(length, phase_origin) / length
    bins, amplitude = shifted(bins, amplitude, glide_bins, decay_db, -back)
    if spectrum.is_complex:
        # Rounding must not decide on which end of the band a tone at Nyquist is reported.
        reported = np.maximum(wrap(bins + 1e-9, length) - 1e-9, -length / 2)
        reported = np.where(np.abs(reported - bins) < 2e-9, bins, reported)
    else:
        reported = np.minimum(np.maximum(bins, 0), length / 2)
    # An alias has the same samples, so its phase is the same at the start of the frame. In the
    # middle it may differ.
    phase_deg: Floats = np.angle(amplitude, deg=True)
    if back or (bins != reported).any():
        turns = np.rint((bins - reported) / length) * (length - 1) / 2 + reported * back
        phase_deg = wrap(phase_deg - 360 * (turns % 1), 360)
    phase_deg = np.where(phase_deg > 180 - 1e-9, -180.0, phase_deg)
    level_db = to_db(amplitude, floor_db=-6000)  # samples may be in any unit, so allow any level
    # Dividing first makes Nyquist exactly half the sample rate, and never just outside the band.
    frequency_hz = reported / length * sample_rate
    return Peaks(
        frequency_hz, level_db, phase_deg, frame, glide_bins * bin_hz**2, decay_db * bin_hz
    )


def measure_peaks(
    samples: Samples,
    sample_rate: float,
    window: Window,
    fft_size: int,
    *,
    phase_origin: str = "center",
    locate: Callable[..., Steps[Found]] = locate_peaks,
    **how: Any,
) -> Peaks:
    """Return the sinusoids in one frame, or in each row of several. `how` is passed to `locate`.

    >>> samples = np.cos(2 * np.pi * 0.2 * np.arange(100))
    >>> measure_peaks(samples, 1000, Window("hann", 100), 400).frequency_hz.round(2)
    array([200.])
    """
    frames = np.atleast_2d(samples)
    rows = max(1, _BLOCK_SAMPLES // fft_size)
    blocks = []
    for start in range(0, len(frames), rows):
        spectrum = FrameSpectra(frames[start : start + rows], window, fft_size)
        found = finish(locate(spectrum, **how))
        peaks = describe(
            found._replace(frame=found.frame + start), spectrum, sample_rate, phase_origin
        )
        columns = list(vars(peaks).values())
        rises = np.diff(peaks.frame + peaks.frequency_hz / (2 * sample_rate)) > 0
        if not rises.all():  # they seldom need sorting
            order = np.lexsort((peaks.frequency_hz, peaks.frame))
            columns = [column[order] for column in columns]
        blocks.append(columns)
    return Peaks(*(np.concatenate(column) for column in zip(*blocks, strict=True)))
