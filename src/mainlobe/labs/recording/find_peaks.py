"""Measure the sinusoids in a user's samples, for the Python API."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mainlobe.dsp.arrays import Floats, Mask, Samples
from mainlobe.dsp.peaks.finding import Peaks, measure_peaks
from mainlobe.dsp.peaks.offset import locate_over_offsets
from mainlobe.dsp.peaks.uncertainty import StandardErrors, standard_errors
from mainlobe.errors import SettingError
from mainlobe.labs.samples import as_frames, own_settings
from mainlobe.results import Pictured
from mainlobe.scene.scene import Settings
from mainlobe.scene.values import as_number, as_whole
from mainlobe.scene.windows import WindowLike

ERROR_KEYS = ("frequency_error_hz", "level_error_db", "phase_error_deg")


@dataclass(frozen=True, eq=False, repr=False)
class FoundPeaks(Peaks, Pictured[tuple[Samples, Settings]]):
    """The result of `find_peaks`. Its standard errors are worked out when first asked for.

    They are NaN for a maximum of noise, and where a neighbour or a change would make them wrong.
    """

    @property
    def frequency_error_hz(self) -> Floats:
        """The standard error of each frequency in Hz, estimated from the noise around its peak."""
        return self._errors.hz

    @property
    def level_error_db(self) -> Floats:
        """The standard error of each level, in dB."""
        return self._errors.db

    @property
    def phase_error_deg(self) -> Floats:
        """The standard error of each phase, in degrees."""
        return self._errors.deg

    @property
    def is_noise(self) -> Mask:
        """Whether each peak is only a maximum of the noise around it."""
        return self._errors.is_noise

    def to_dict(self) -> dict[str, Any]:
        """Return a list for each column, as `pandas.DataFrame` takes them. NaN becomes None."""
        names = [field.name for field in fields(self)] + [*ERROR_KEYS, "is_noise"]
        return {name: listed(getattr(self, name)) for name in names}

    def __repr__(self) -> str:
        shown = ", ".join(f"{hz:.7g}" for hz in self.frequency_hz[:6])
        if len(self) > 6:
            shown += ", ..."
        return f"Peaks({len(self)} found, frequency_hz=[{shown}])"

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Work the errors out again, since those in an old pickle lack `is_noise`.
        super().__setstate__({key: value for key, value in state.items() if key != "_errors"})

    @cached_property
    def _errors(self) -> StandardErrors:
        assert self._source
        return peak_errors(self, *self._source)


def peak_errors(peaks: Peaks, frames: Samples, settings: Settings) -> StandardErrors:
    """Return the standard errors of peaks that were found in these frames."""
    spectrum, rate = settings.spectrum(frames), settings.sample_rate
    return standard_errors(peaks, spectrum, rate, settings.estimator, settings.phase_origin)


def listed(values: Samples) -> list[Any]:
    """Return the values as a list, with None in place of those that are not finite."""
    return list(np.where(np.isfinite(values), values, None).tolist())  # type: ignore[call-overload]


def find_peaks(
    samples: ArrayLike,
    sample_rate: float,
    *,
    window: WindowLike = "hann",
    padding: float | None = None,
    fft_size: int | None = None,
    estimator: str = "qifft",
    count: int | None = None,
    within_db: float | None = None,
    phase_origin: str = "center",
    sampling: str = "midpoint",
) -> FoundPeaks:
    """Return the frequency, level and phase of each sinusoid in some samples.

    Parameters
    ----------
    samples : one frame, real or complex, or a 2-D array with one frame in each row.
    sample_rate : in Hz.
    window : text such as "kaiser:8.6" or "formula:1-x^2", a SciPy tuple, or an array. The window
        spans the whole frame.
    padding, fft_size : the FFT size, as a multiple of the frame's length (4 by default) or in
        samples. Give one.
    estimator : how a peak is refined, such as "qifft", "jacobsen" or "least-squares".
    count : keep only this many of each frame's highest peaks.
    within_db : keep only the peaks that are within this many dB of the frame's highest.
    phase_origin : where t = 0 lies in the frame, "center" or "start".
    sampling : where the window's shape is sampled: "midpoint", "symmetric" or "periodic".

    Returns
    -------
    A `FoundPeaks` with the arrays `frequency_hz`, `level_db` (0 dB is amplitude 1) and `phase_deg`,
    their standard errors, and `frame`, the row in which each peak was found. Side lobes are left
    out, and silence has no peaks.

    >>> samples = 0.5 * np.cos(2 * np.pi * 440 * np.arange(1000) / 8000)
    >>> [(round(hz, 1), round(db, 1)) for hz, db, _ in find_peaks(samples, 8000)]
    [(440.0, -6.0)]
    """
    frames = as_frames(samples)
    if count is not None and (count := as_whole(count, "count")) < 1:
        raise SettingError("count", f"{count:g} is too few; use 1 or more, or None for all.")
    range_db = np.inf if within_db is None else as_number(within_db, "within_db", "dB")
    if range_db <= 0:
        raise SettingError("within_db", f"{range_db:g} leaves no peak; use more than 0.")
    settings = own_settings(
        frames,
        sample_rate=sample_rate,
        window=window,
        padding=padding,
        fft_size=fft_size,
        estimator=estimator,
        phase_origin=phase_origin,
        sampling=sampling,
    )
    peaks = measure_peaks(
        frames,
        settings.sample_rate,
        settings.analysis_window,
        settings.fft_length,
        locate=locate_over_offsets,
        estimator=settings.estimator,
        count=None if count is None else min(count, settings.fft_length),  # no frame has more
        within_db=range_db,
        phase_origin=settings.phase_origin,
    )
    return FoundPeaks(**vars(peaks), _source=(frames.copy(), settings))
