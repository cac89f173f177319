"""Typed windows against SciPy, a published table and the built-in windows."""

import pickle
import re

import numpy as np
import pytest
from formula_texts import formulas
from hypothesis import given
from scipy.signal import windows

import mainlobe
from mainlobe import InputError, Scene
from mainlobe.dsp.windows.shapes import SAMPLINGS, WINDOWS, Window
from mainlobe.dsp.windows.typed import window_formula

BLACKMAN = "formula:0.42+0.5*cos(pi*x)+0.08*cos(2*pi*x)"
CURVES = [
    Window(name, 61, value, sampling)
    for name, kind in WINDOWS.items()
    for value in ((kind.parameter.low, None, kind.parameter.high) if kind.parameter else [None])
    for sampling in SAMPLINGS
    if not kind.on_samples
]


@pytest.mark.parametrize(
    ("formula", "sampling", "expected"),
    [
        (BLACKMAN, "symmetric", windows.blackman(50)),
        (BLACKMAN, "periodic", windows.blackman(50, sym=False)),
        ("formula:0.5 - 0.5*cos(2*pi*n/(M-1))", "midpoint", windows.hann(50)),
        ("formula:0.54 - 0.46*cos(2*pi*n/M)", "midpoint", windows.hamming(50, sym=False)),
        ("Formula: sinc(x)", "symmetric", windows.lanczos(50)),
        ("formula:cos(pi*x/2)", "midpoint", windows.cosine(50)),
        (
            "formula:2*(1 - abs(x))^3 - step(0.5 - abs(x))*(1 - 2*abs(x))^3",
            "midpoint",
            windows.parzen(50),
        ),
        ("formula:1", "midpoint", np.ones(50)),
    ],
)
def test_samples_are_scipys(formula, sampling, expected):
    assert mainlobe.window(formula, 50, sampling=sampling) == pytest.approx(expected, abs=1e-15)


def test_figures_are_those_that_harris_published_for_the_riesz_window():
    figures = mainlobe.window_figures("formula:1 - x^2")  # Proc. IEEE 66 (1978), table I
    assert (round(figures.side_lobe_db), round(figures.roll_off_db_per_octave)) == (-21, -12)
    found = figures.enbw_bins, figures.half_power_bins, figures.coherent_gain
    assert found == pytest.approx((1.20, 1.16, 0.67), abs=0.005)


def test_every_built_in_curve_is_offered_as_its_own_formula():
    for window in CURVES:
        typed = mainlobe.window(f"formula:{window_formula(window)}", 61, sampling=window.sampling)
        assert typed == pytest.approx(window.samples, abs=1e-11), window


@pytest.mark.parametrize("estimator", ["qifft", "qifft-corrected", "ddm"])
@pytest.mark.parametrize("scale", ["1", "1e-6", "1e6"])
def test_a_typed_window_of_any_height_measures_as_the_built_in_one(estimator, scale):
    scene = Scene(tones=[(1010, 0, 20, 900), 1400], window="blackman", estimator=estimator)
    typed = scene.replace(window=f"formula:{scale}*({BLACKMAN[8:]})")
    peaks, expected = (mainlobe.analyze(one).peaks for one in (typed, scene))
    assert np.array(peaks) == pytest.approx(np.array(expected), abs=1e-6)


def test_a_periodic_formula_in_n_has_the_figures_of_the_periodic_window():
    typed = mainlobe.window_figures("formula:0.5 - 0.5*cos(2*pi*n/M)", 64).to_dict()
    built_in = mainlobe.window_figures("hann", 64, sampling="periodic").to_dict()
    assert typed == pytest.approx(built_in, rel=1e-3)


def test_the_planner_and_the_padding_agree_with_the_built_in_window():
    typed, built_in = (mainlobe.plan(name, 8000, 200) for name in (BLACKMAN, "blackman"))
    assert (typed.length, typed.verified) == (built_in.length, built_in.verified)
    assert typed.min_padding == pytest.approx(built_in.min_padding)
    assert pickle.loads(pickle.dumps(typed)).plot().svg == typed.plot().svg


@pytest.mark.parametrize(
    ("formula", "words"),
    {
        "1 + x": "lopsided; give x and -x",
        "0.5 - 0.5*cos(2*pi*n/119)": "for every length M",
        "sqrt(x)": "not a finite number",
        "sin(pi*x)/(pi*x)": "write sinc(x)",
        "1/(1 - x^2)": "height at x = -1 is",
        "10^200": "a huge power",
        "exp(1j*x)": "complex",
        "0": "add up to zero",
        "cos(pi*x)": "add up to zero",
        "0.3 + cos(5*pi*x)": "highest 5 bins from its centre",
        "exp(-2000*x^2)": "noise bandwidth is 35.7 bins",
        "exp(-((n - (M-1)/2)/30)^2)": "changes with its length",
    }.items(),
)
def test_an_unusable_window_is_refused_with_its_reason(formula, words):
    with pytest.raises(InputError, match=f"^window: .*{re.escape(words)}"):
        Scene(window=f"formula:{formula}")


@pytest.mark.parametrize("key", ["window", "estimator"])
def test_a_formula_without_its_prefix_is_recognised(key):
    with pytest.raises(InputError, match="put formula: before it"):
        Scene(**{key: "1-x^2"})


def test_a_narrow_window_names_its_least_length():
    narrow = "formula:0.1 - abs(x) + abs(0.1 - abs(x))"
    with pytest.raises(InputError, match="a length of at least 11"):
        Scene(window=narrow, length=10)
    assert mainlobe.analyze(Scene(window=narrow, length=11)).status


@given(formulas("abs(x)", "x^2", "cos(pi*x)", "n", "M", leaves=6))
def test_a_generated_window_is_refused_or_measured(formula):
    try:
        scene = Scene(window=f"formula:{formula}", tones=1010, complex=True, padding=16)
    except InputError as error:
        assert error.key == "window"  # noqa: PT017
        return
    assert mainlobe.window_figures(scene.window, scene.length).enbw_bins > 1 - 1e-9
    assert mainlobe.analyze(scene).peaks[0].frequency_hz == pytest.approx(1010, abs=scene.bin_hz)
    assert Scene.from_text(scene.to_text()) == scene
