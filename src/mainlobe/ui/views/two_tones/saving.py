"""What can be taken away from the Two tones view."""

from mainlobe.ui.exports import scene_files

FILES = scene_files()
