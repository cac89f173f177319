"""The results for a scene, as a script or a JSON file gets them."""

from typing import Any

from mainlobe.ui.store import Store


def scene_result(store: Store) -> dict[str, Any]:
    """Return the live analysis, with those of any pins under `pins`."""
    result = store.measured.analysis.to_dict()
    if store.display.has_pins:
        from mainlobe.labs.two_tones.comparison import pin_results  # not needed at the start

        result["pins"] = pin_results(store.state)
    return result
