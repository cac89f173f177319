"""The arrays behind a plot of a spectrum."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mainlobe.dsp.arrays import Complexes, Floats
from mainlobe.dsp.spectrum import complex_values
from mainlobe.errors import InputError
from mainlobe.labs.samples import as_frames, own_settings
from mainlobe.results import Pictured
from mainlobe.scene.scene import Scene
from mainlobe.scene.windows import WindowLike


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum(Pictured[None]):
    """The FFT's samples by rising frequency. With several frames, levels and phases are 2-D."""

    frequency_hz: Floats
    level_db: Floats
    phase_deg: Floats

    @property
    def values(self) -> Complexes:
        """The complex values, scaled as the levels are: a tone's peak has the tone's amplitude."""
        return complex_values(self.level_db, self.phase_deg)

    def to_dict(self) -> dict[str, Any]:
        """Return `frequency_hz`, `level_db` and `phase_deg` as lists."""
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
    """Return the windowed, zero-padded FFT, scaled so that a tone of amplitude 1 is at 0 dB.

    Parameters
    ----------
    samples : a `Scene`; or one frame, real or complex, or a 2-D array with one frame in each row.
    sample_rate : in Hz. It is required unless `samples` is a `Scene`.
    window : text such as "kaiser:8.6" or "formula:1-x^2", a SciPy tuple, or an array of heights.
    padding, fft_size : the FFT size, as a multiple of the frame's length or in samples. Give one.
    phase_origin : where t = 0 lies in the frame, "center" or "start".
    sampling : where the window's shape is sampled: "midpoint", "symmetric" or "periodic".

    A setting that is left out comes from the given scene, or else from the defaults of `Scene`.

    Returns
    -------
    A `Spectrum` with the arrays `frequency_hz`, `level_db`, `phase_deg` and the complex `values`.
    They run from 0 Hz to fs/2 for real samples, and from -fs/2 for complex ones. For 2-D samples,
    all but `frequency_hz` have a row for each frame.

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
