"""Typed estimators against the built-in ones, closed forms and a plain FFT."""

import re

import numpy as np
import pytest
from formula_texts import formulas
from hypothesis import given

import mainlobe
from mainlobe import InputError, Scene, analyze
from mainlobe.dsp.accuracy.lone_tone import worst_bias
from mainlobe.dsp.peaks.typed import estimator_formula
from mainlobe.dsp.windows.shapes import Window

PARABOLA = "formula:(alpha-gamma)/(2*(alpha-2*beta+gamma))"
FOR_HANN = "formula:2*(abs(right) - abs(left)) / (abs(left) + 2*abs(middle) + abs(right))"


def frequencies(scene):
    return [peak.frequency_hz for peak in analyze(scene).peaks]


@pytest.mark.parametrize("name", ["qifft", "bin", "qifft-linear", "qifft-power", "jacobsen"])
@pytest.mark.parametrize(("window", "padding"), [("hann", 1), ("kaiser", 2.5), ("rectangular", 4)])
def test_the_offered_formula_finds_what_its_estimator_finds(name, window, padding):
    scene = Scene(tones=[1013, (2421, -9)], window=window, padding=padding, estimator=name, snr=30)
    formula = estimator_formula(name, scene.analysis_window, scene.length / scene.fft_length)
    typed = scene.replace(estimator=f"formula:{formula}")
    assert frequencies(typed) == pytest.approx(frequencies(scene), abs=1e-4)


def test_the_levels_are_those_of_a_plain_fft():
    scene = Scene(tones=1013, padding=1, estimator="formula:(γ - β)/50 - (α - β)/70")
    spectrum = np.fft.rfft(scene.samples() * mainlobe.window("hann", 120))
    alpha, beta, gamma = 20 * np.log10(np.abs(spectrum[14:17]))
    expected = (15 + (gamma - beta) / 50 - (alpha - beta) / 70) * scene.bin_hz
    assert frequencies(scene) == pytest.approx([expected], abs=1e-9)


def test_an_exact_offset_gives_the_exact_level_and_phase():
    scene = Scene(tones=[(1021, -7, 33)], complex=True, padding=1, estimator=FOR_HANN)
    assert analyze(scene).peaks[0] == pytest.approx((1021, -7, 33), abs=1e-5)
    assert worst_bias(scene.analysis_window, 1, FOR_HANN) < 1e-7


def test_a_formula_for_a_plain_fft_works_with_the_neighbours_signs_changed():
    a = "real((-right)/middle)"  # Quinn, IEEE Trans. Signal Processing 42 (1994)
    assert worst_bias(Window("rectangular", 512), 1, f"formula:-{a}/(1 - {a})") < 1e-4


def test_a_tone_on_an_fft_sample_is_exact_where_the_formula_divides_zero_by_zero():
    scene = Scene(tones=2000, window="rectangular", padding=1, estimator=PARABOLA)
    assert frequencies(scene) == [2000]
    sign = "formula:0.2*(gamma - alpha)/abs(gamma - alpha)"
    assert frequencies(scene.replace(estimator=sign)) == [2000]


@pytest.mark.parametrize(("formula", "bins"), [("0.2", 0.7), ("-0.2", 0.7), ("50", 1.5)])
def test_the_worst_bias_is_sought_on_both_sides(formula, bins):
    assert worst_bias(Window("hann", 80), 1, f"formula:{formula}") == pytest.approx(bins, rel=1e-5)


def test_python_takes_a_formula_wherever_it_takes_an_estimator():
    scene = Scene(tones=1013, snr=20)
    typed, plain = (
        mainlobe.trials(scene.replace(estimator=one), 50) for one in (PARABOLA, "qifft")
    )
    assert typed.tones[0].rmse_hz == pytest.approx(plain.tones[0].rmse_hz)
    least = mainlobe.min_padding("hann", 0.001, estimator=PARABOLA).min_padding
    assert round(least, 2) == 2.34
    peaks = mainlobe.find_peaks(scene.samples(), 8000, estimator=PARABOLA, count=1)
    assert peaks[0].frequency_hz == pytest.approx(1013, abs=2)


@pytest.mark.parametrize(
    ("formula", "words"),
    {
        "0/0": "not a number",
        "sqrt(alpha - beta)": "not a number for a tone 0.49 FFT samples",
        "1/(beta - beta)": "not a number",
        "i0(left/middle)": "not a number",
        "left/middle": "complex; put real(…)",
        "(alpha - gamma)/(2*(alpha - beta + gamma))": "changes with the tone's level",
        "real(right)/abs(middle)": "changes with the tone's phase",
        "x": "use alpha, beta, gamma, left, middle, right",
    }.items(),
)
def test_an_unusable_estimator_is_refused_with_its_reason(formula, words):
    with pytest.raises(InputError, match=f"^estimator: .*{re.escape(words)}"):
        Scene(estimator=f"formula:{formula}")


@given(formulas("(alpha-beta)", "(gamma-beta)", "(left/middle)", "abs(right/middle)", leaves=6))
def test_a_generated_estimator_is_refused_or_stays_between_the_neighbours(formula):
    try:
        scene = Scene(estimator=f"formula:{formula}", tones=1013, complex=True, padding=1)
    except InputError as error:
        assert error.key == "estimator"  # noqa: PT017
        return
    assert np.isfinite(analyze(scene).peaks).all()
    assert abs(frequencies(scene)[0] - 1000) <= scene.bin_hz + 1e-9
