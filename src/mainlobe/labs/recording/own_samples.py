"""Measure the sinusoids in one's own samples."""

from functools import lru_cache
from types import NoneType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mainlobe.dsp.arrays import Samples
from mainlobe.dsp.peaks.finding import Peaks, measure_peaks
from mainlobe.dsp.peaks.offset import locate_over_offsets
from mainlobe.errors import InputError
from mainlobe.labs.samples import as_numbers, check_finite, refusal
from mainlobe.scene import limits
from mainlobe.scene.scene import Settings
from mainlobe.scene.values import as_number, as_whole


def find_peaks(
    samples: ArrayLike,
    sample_rate: float,
    *,
    window: str = "hann",
    padding: float | None = None,
    fft_size: int | None = None,
    estimator: str = "qifft",
    count: int | None = None,
    within_db: float | None = None,
    phase_origin: str = "center",
    sampling: str = "midpoint",
) -> Peaks:
    """Measure the frequency, level and phase of each sinusoid in some samples.

    Parameters
    ----------
    samples : one frame, real or complex, or a 2-D array with one frame in each row.
    sample_rate : in Hz.
    window, padding, fft_size, estimator, phase_origin, sampling : as in a `Scene`. The window
        spans the whole frame.
    count : keep only this many of each frame's highest peaks.
    within_db : keep only the peaks this close to the frame's highest, in dB.

    Returns
    -------
    The arrays `frequency_hz`, `level_db` (amplitude 1 reads 0), `phase_deg` and `frame`. Side
    lobes are left out, and silence has no peaks.

    >>> samples = 0.5 * np.cos(2 * np.pi * 440 * np.arange(1000) / 8000)
    >>> [(round(hz, 1), round(db, 1)) for hz, db, _ in find_peaks(samples, 8000)]
    [(440.0, -6.0)]
    """
    frames = _checked_frames(samples)
    if count is not None and (count := as_whole(count, "count")) < 1:
        raise InputError(f"count: {count:g} is too few; use 1 or more, or None for all.", "count")
    range_db = np.inf if within_db is None else as_number(within_db, "within_db", "dB")
    if range_db <= 0:
        raise InputError(f"within_db: {range_db:g} leaves no peak; use more than 0.", "within_db")
    given: dict[str, Any] = {
        "sample_rate": sample_rate,
        "window": window,
        "length": frames.shape[1],
        "padding": padding,
        "fft_size": fft_size,
        "estimator": estimator,
        "phase_origin": phase_origin,
        "sampling": sampling,
    }
    is_plain = all(type(value) in (str, int, float, NoneType) for value in given.values())
    settings = (_settings if is_plain else _settings.__wrapped__)(**given)
    return measure_peaks(
        frames,
        settings.sample_rate,
        settings.analysis_window,
        settings.fft_length,
        locate=locate_over_offsets,
        estimator=settings.estimator,
        count=count,
        within_db=range_db,
        phase_origin=settings.phase_origin,
    )


@lru_cache(maxsize=16)  # for one short frame, checking would take as long as measuring
def _settings(**given: Any) -> Settings:
    return Settings(phase_interpolation="linear", **given)


def _checked_frames(samples: ArrayLike) -> Samples:
    """The samples as finite double-precision numbers, one frame in each row."""
    array = as_numbers(samples)
    _check_shape(array.shape)
    array = array.astype(complex if array.dtype.kind == "c" else float, copy=False)
    check_finite(array)
    return np.atleast_2d(array)


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) not in (1, 2) or 0 in shape:
        raise refusal(f"the shape is {shape}; give one frame (1-D) or frames by samples (2-D)")
    if shape[-1] < limits.MIN_LENGTH:
        hint = " (each row is one frame, so channels in columns need .T)" if shape[1:] else ""
        raise refusal(
            f"a frame of {shape[-1]} samples is too short; give {limits.MIN_LENGTH} or more{hint}"
        )
    if shape[-1] > limits.MAX_LENGTH:
        raise refusal(
            f"a frame of {shape[-1]} samples is past the limit of {limits.MAX_LENGTH}; "
            "take a slice, or cut it into rows"
        )
