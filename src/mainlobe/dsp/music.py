"""Let pickles from earlier releases find their classes under this package's old names."""

import sys
from types import ModuleType
from typing import Any

from mainlobe.dsp import tuning
from mainlobe.dsp.pitch import stiff_string
from mainlobe.dsp.sinusoidal import framing, track
from mainlobe.dsp.transcription import grouping


class Track(track.Track):
    """A track whose pickle calls its first breakpoint `first_knot`."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, first_breakpoint=state["first_knot"])


_OLD_MODULES: dict[str, ModuleType] = {
    "framing": framing,
    "groups": grouping,
    "knots": sys.modules[__name__],
    "notes": tuning,
    "stiffness": stiff_string,
}
sys.modules.update({f"{__name__}.{name}": module for name, module in _OLD_MODULES.items()})
