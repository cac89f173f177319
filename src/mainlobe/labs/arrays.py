"""The arrays behind a plot of a spectrum."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mainlobe.dsp.arrays import Floats
from mainlobe.errors import InputError
from mainlobe.labs.samples import as_frames, own_settings
from mainlobe.results import Pictured
from mainlobe.scene.scene import Scene
from mainlobe.scene.windows import WindowLike


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum(Pictured[None]):
    """The FFT's samples, from low to high. With several frames, levels and phases have rows."""

    frequency_hz: Floats
    level_db: Floats
    phase_deg: Floats

    def to_dict(self) -> dict[str, Any]:
        """A list for each of the three."""
        return {name: values.tolist() for name, values in self._shown().items()}

    def _shown(self) -> dict[str, Floats]:
        return {name: getattr(self, name) for name in ("frequency_hz", "level_db", "phase_deg")}


def spectrum(
    samples: Scene | ArrayLike,
    sample_rate: float | None = None,
    *,
    window: WindowLike | None = None,
    padding: float | None = None,
    fft_size: int | None = None,
    phase_origin: str | None = None,
    sampling: str | None = None,
) -> Spectrum:
    """The windowed, zero-padded FFT, scaled so that a tone of amplitude 1 reads 0 dB.

    Parameters
    ----------
    samples : a `Scene`; or one frame, real or complex, or a 2-D array with one frame in each row.
    sample_rate : in Hz. Samples need it.
    window, padding, fft_size, phase_origin, sampling : as in a `Scene`, and by default its own.

    Returns
    -------
    `frequency_hz`, `level_db` and `phase_deg`: from 0 Hz to fs/2, or from -fs/2 if complex.

    >>> result = spectrum(Scene(tones=[(1000, -6)]))
    >>> float(result.frequency_hz[result.level_db.argmax()]), round(float(result.level_db.max()))
    (1000.0, -6)
    """
    keywords = {name: value for name, value in locals().items() if value is not None}
    keywords.pop("samples", None)
    if isinstance(samples, Scene):
        scene = samples.replace(**keywords)
        frames, settings, is_one = scene.samples(), scene.settings, True
    else:
        frames, is_one = as_frames(samples), np.ndim(samples) == 1
        if sample_rate is None:
            raise InputError("sample_rate: samples need one; give it in Hz.", "sample-rate")
        settings = own_settings(frames, **keywords)
    index, level_db, phase_deg = settings.spectrum(frames).readings(settings.phase_origin)
    rows = 0 if is_one else slice(None)
    return Spectrum(
        index * settings.sample_rate / settings.fft_length, level_db[rows], phase_deg[rows]
    )
