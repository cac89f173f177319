"""The names by which a link picks parts of the page. Embeds hold them, so none may ever go."""

VIEWS = {
    "two-tones": "Two tones",
    "windows": "Windows",
    "bias": "Bias",
    "noise": "Noise",
    "recording": "Recording",
}

PLOTS = {
    "two-tones": ("spectrum", "table", "close-up", "separation", "time"),
    "windows": (
        "window-levels", "window-figures", "window-shapes", "window-signed", "window-phase",
        "effective-length", "planner", "rule-orthogonal", "rule-stationary-point",
        "rule-side-lobe-level", "rule-full-lobe",
    ),
    "bias": (
        "frequency-bias", "padding", "level-bias", "phase-bias", "map", "audible", "estimators",
        "padding-tables", "phase-rules",
    ),
    "noise": (
        "rmse", "histogram", "joint-fit", "fit-step", "likelihood", "tone-count",
        "before-whitening", "after-whitening",
    ),
    "recording": (
        "waveform", "spectrogram", "frame-spectrum", "frame-peaks", "stiffness", "tracks",
        "resynthesis",
    ),
}  # fmt: skip

CONTROLS = ("tones", "window", "estimator", "noise", "compare", "file", "frame", "more")
THEMES = ("system", "light", "dark")


FIT_STEPS = {"amplitude": "1 Amplitude", "projection": "2 And phase", "frequency": "3 Frequency"}
