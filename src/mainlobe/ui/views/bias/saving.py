"""What can be taken away from the Bias view."""

from mainlobe.ui.exports import scene_files

_LINES = ["for bins in (0.01, 0.001):", "    print(bins, mainlobe.min_padding(scene.window, bins))"]

FILES = scene_files(lambda _: _LINES)
