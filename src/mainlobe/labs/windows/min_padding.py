"""`min_padding`: the least zero padding for a tolerated bias."""

from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from mainlobe.dsp.accuracy import lone_tone
from mainlobe.dsp.spectrum import fast_size
from mainlobe.dsp.units import round_up
from mainlobe.dsp.windows.shapes import Window
from mainlobe.errors import InputError, SettingError
from mainlobe.results import Pictured
from mainlobe.scene import limits
from mainlobe.scene.keys import KEYS
from mainlobe.scene.numbers import format_number
from mainlobe.scene.values import as_number
from mainlobe.scene.windows import USUAL_LENGTH, WindowLike, parse_window
from mainlobe.steps import Steps, finish

NO_PADDING_HELPS = "No padding up to 1024 is enough; tolerate more bias or choose another window."


class BiasLimit(NamedTuple):
    """The arguments of `min_padding`, which are kept for its plot."""

    window: Window
    max_bias_bins: float
    estimator: str


@dataclass(frozen=True, repr=False)
class Padding(Pictured[BiasLimit]):
    """The least padding for a tolerated bias. Both fields are None if no padding is enough."""

    min_padding: float | None
    fft_size: int | None  # the first fast size with that much padding

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `mainlobe padding --json` prints."""
        return asdict(self)


def min_padding(
    window: WindowLike,
    max_bias: float | None = None,
    *,
    max_bias_bins: float | None = None,
    length: int = USUAL_LENGTH,
    sampling: str = "midpoint",
    estimator: str = "qifft",
) -> Padding:
    """Return the least zero padding that keeps an estimator's frequency bias within a limit.

    Parameters
    ----------
    window : text such as "kaiser:8.6" or "formula:1-x^2", a SciPy tuple, or an array of heights.
    max_bias_bins : the tolerated bias for one complex tone without noise, in bins of fs/M.
    max_bias : another name for `max_bias_bins`. Give one of the two.
    length : the window length M, in samples.
    sampling : where the window's shape is sampled: "midpoint", "symmetric" or "periodic".
    estimator : how a peak is refined, such as "qifft" or "jacobsen".

    Returns
    -------
    A `Padding`. Its `min_padding` is the ratio of the FFT size to M, and its `fft_size` is a fast
    size, in samples, with at least that much padding. Both are None if no padding is enough.

    >>> round(min_padding("hann", max_bias_bins=0.001).min_padding, 2)
    2.34
    """
    shape = parse_window(window, length, sampling)
    if (max_bias is None) == (max_bias_bins is None):
        raise InputError(
            "Give the tolerated bias once, as in min_padding('hann', max_bias_bins=0.01).",
            "max-bias",
        )
    limit_bins = as_positive(max_bias_bins if max_bias is None else max_bias, "max-bias", "bins")
    return finish(min_padding_in_steps(shape, limit_bins, KEYS["estimator"].check(estimator)))


def min_padding_in_steps(
    window: Window, max_bias_bins: float, estimator: str = "qifft"
) -> Steps[Padding]:
    """Return the same as `min_padding`, in steps, for arguments that are already checked."""
    padding = yield from lone_tone.padding_search(window, max_bias_bins, estimator)
    limit = BiasLimit(window, max_bias_bins, estimator)
    if padding is None:
        return Padding(None, None, _source=limit)
    size = fast_size(round_up(padding * window.length))
    while (
        size <= limits.MAX_FFT_SIZE
        and lone_tone.worst_bias(window, size / window.length, estimator) > max_bias_bins
    ):
        size = fast_size(size + 1)  # slightly more padding can have a larger bias
    if size > limits.MAX_FFT_SIZE:
        raise SettingError(
            "max-bias",
            f"so little bias needs padding {padding:.4g} at length {window.length}, "
            f"which is past the largest FFT size, {limits.MAX_FFT_SIZE}; tolerate more bias.",
        )
    return Padding(float(padding), size, _source=limit)


def as_positive(value: object, key: str, unit: str) -> float:
    """Return a number above zero, or raise an InputError."""
    number = as_number(value, key, unit)
    if number <= 0:
        raise SettingError(
            key, f"{format_number(number)} {unit} is not positive; give more than 0."
        )
    return number
