"""Arguments with which each public function succeeds quickly."""

from pathlib import Path

import numpy as np

import mainlobe

SAMPLES = np.cos(np.arange(400))
GOOD_CALLS = {
    "Scene": {},
    "analyze": {"scene": mainlobe.Scene()},
    "count_tones": {"scene": mainlobe.Scene(length=16)},
    "explain": {"scene": mainlobe.Scene()},
    "explorer": {},
    "find_notes": {"samples": SAMPLES, "sample_rate": 8000},
    "find_partials": {"samples": SAMPLES, "sample_rate": 8000},
    "find_peaks": {"samples": SAMPLES, "sample_rate": 8000},
    "load": {"path": Path(__file__).with_name("log.csv")},
    "measure": {"samples": SAMPLES, "sample_rate": 8000},
    "sinusoidal_model": {"samples": SAMPLES, "sample_rate": 8000},
    "spectrum": {"samples": SAMPLES, "sample_rate": 8000},
    "window": {"name": "hann", "length": 8},
    "min_padding": {"window": "hann", "max_bias_bins": 0.01},
    "plan": {"window": "hann", "sample_rate": 8000, "separation": 200},
    "qifft": {"alpha": -12, "beta": -3, "gamma": -6},
    "sweep": {"scene": mainlobe.Scene(), "control": "length", "values": [80, 120]},
    "trials": {"scene": mainlobe.Scene(snr=20), "count": 1},
    "window_figures": {},
}
