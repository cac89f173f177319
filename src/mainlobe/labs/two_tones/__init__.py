"""A scene analysed: statuses, the verdict, and the curves of the Two tones view."""
