"""Find the values that a column lacks, and bridge them if they are few."""

import re
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats, Mask, Samples
from mainlobe.scene import limits

MOST_BRIDGED = 0.1  # of a column
_CODE = re.compile(r"-9+(\.9+)?|99+(\.9+)?|-3276[78]")


class Gaps(NamedTuple):
    """Which values of a column are missing, and the part from its first value to its last."""

    is_missing: Mask
    kept: slice

    @property
    def inner_count(self) -> int:
        return int(self.is_missing[self.kept].sum())

    @property
    def are_few(self) -> bool:
        length = self.kept.stop - self.kept.start
        is_long = length >= max(len(self.is_missing) / 2, limits.MIN_LENGTH)
        return bool(is_long and self.inner_count <= MOST_BRIDGED * length)

    def bridged(self, values: Samples) -> Samples:
        """Return the values with a straight line across each gap."""
        known = np.flatnonzero(~self.is_missing)
        return np.asarray(np.interp(np.arange(len(values)), known, values[known]))

    def describe(self, first: str) -> str:
        """Return a warning that counts them. `first` names the first."""
        total, inner = int(self.is_missing.sum()), self.inner_count
        if total == 1:
            return f"One value is missing ({first}), and was {'bridged' if inner else 'left out'}."
        done = f"Straight lines bridge {inner:,}, and {total - inner:,} at the ends were left out."
        if inner in (0, total):
            done = (
                "Straight lines bridge them."
                if inner
                else "They lie at the ends, and were left out."
            )
        return f"{total:,} values are missing or flagged; the first is {first}. {done}"


def gaps_in(values: Samples) -> Gaps | None:
    """Return the values that are not usable numbers, or are a code such as −99.99; or None.

    >>> gaps_in(np.array([np.nan, 3, 4, -99.99, 5])).is_missing.tolist()
    [True, False, False, True, False]
    """
    is_missing = ~(np.abs(values) <= np.float64(limits.MAX_MODELLED))
    if not (np.iscomplexobj(values) or is_missing.all()):
        known = values.real[~is_missing]
        for extreme in known.min(), known.max():
            if _is_code(extreme, known):
                is_missing |= values == extreme
    if not is_missing.any():
        return None
    return Gaps(is_missing, slice(is_missing.argmin(), len(values) - is_missing[::-1].argmin()))


def _is_code(value: float, values: Floats) -> bool:
    """Tell whether a value looks like a code, and is further from the rest than they are apart."""
    if value == -1 and not np.any((values < 0) & (values != -1)):  # as in counts, if it jumps there
        edges = np.diff(values)[np.diff(values == -1)]
        return bool(edges.size and np.median(np.abs(edges)) > 10 and len(np.unique(values)) > 10)
    if not _CODE.fullmatch(f"{value:.7g}") or not (rest := values[values != value]).size:
        return False
    return bool(0 < np.ptp(rest) < np.abs(rest - value).min())
