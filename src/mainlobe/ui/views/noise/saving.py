"""What can be taken away from the Noise view."""

from mainlobe.ui.exports import scene_files
from mainlobe.ui.store import Store
from mainlobe.ui.views.noise.trial_cards import sweep_job
from mainlobe.ui.views.noise.view import STAND_IN_SNR_DB


def _lines(store: Store) -> list[str]:
    return [
        *([f"scene = scene.replace(snr={STAND_IN_SNR_DB})"] if store.scene.snr is None else []),
        f"print(mainlobe.trials(scene, {store.display.trials}).to_dict())",
        "print(mainlobe.count_tones(scene), mainlobe.count_tones(scene, whiten=True))",
    ]


def _results(store: Store) -> dict[str, object]:
    """The curves as far as they have come."""
    sweep = sweep_job(store).fresh
    return {"sweep": sweep.to_dict() if sweep else None}


FILES = scene_files(_lines, _results)
