"""The files that can be saved from the Two tones view."""

from mainlobe.ui.exports import scene_files
from mainlobe.ui.store import Store
from mainlobe.ui.views.two_tones.change_cards import other_estimator


def _change_lines(store: Store) -> list[str]:
    return [
        f"for estimator in {[store.scene.estimator, other_estimator(store.scene)]!r}:",
        "    tones = mainlobe.analyze(scene.replace(estimator=estimator)).tones",
        f'    print(estimator, "is off by", tones[{store.followed_tone}].frequency_error_hz, "Hz")',
    ]


FILES = scene_files({"change": _change_lines})
