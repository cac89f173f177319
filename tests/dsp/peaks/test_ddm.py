"""Tones that glide and fade, and the estimator that follows them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import chirp
from settling import Session

from mainlobe import InputError, Scene, analyze, explain, find_peaks, trials
from mainlobe.labs.signal import scene_spectrum, scene_truth

CHIRP = Scene(tones="2000:0:0:40000:2000", complex=True, length=80)  # 4 bins and 20 dB


def test_the_samples_are_scipys_chirp():
    scene, time_s = (
        Scene(tones=[(900, -6, 30, 5000, 200)], phase_origin="start"),
        np.arange(120) / 8000,
    )
    expected = chirp(time_s, 900, 1, 5900, phi=30) * 10 ** ((-6 - 200 * time_s) / 20)
    assert scene.samples() == pytest.approx(expected)
    assert Scene.from_text(scene.to_text()) == scene
    bins = np.linspace(-30, 90, 50)
    assert sum(scene_truth(scene).lobes(bins))[0] / 2 == pytest.approx(
        scene_spectrum(scene).dtft(bins)
    )


@given(
    st.floats(-3000, 3000),
    st.floats(-8, 8),
    st.floats(-40, 40),
    st.integers(48, 600),
    st.sampled_from([1, 2, 4]),
    st.sampled_from(["center", "start"]),
    st.sampled_from(["hann", "blackman", "hamming"]),
)
def test_ddm_is_exact_for_a_clean_tone(hz, glide_bins, decay_db, length, padding, origin, window):
    bin_hz = 8000 / length
    tone = (hz, -3, 50, glide_bins * bin_hz**2, decay_db * bin_hz)
    how = {"padding": padding, "phase_origin": origin, "window": window, "estimator": "ddm"}
    scene = Scene(tones=[tone], length=length, complex=True, **how)
    result, found = (
        analyze(scene),
        find_peaks(np.tile(scene.samples(), (2, 1)), 8000, count=1, **how),
    )
    assert abs(result.tones[0].frequency_error_bins) < 1e-4
    assert abs(result.tones[0].level_error_db) < 1e-3
    assert abs(result.tones[0].phase_error_deg) < 0.01
    for peak in (result.to_dict()["peaks"][0], found[1].to_dict()):
        misses = np.subtract([*peak.values()], tone) / [bin_hz, 10, 100, bin_hz**2, 10 * bin_hz]
        assert np.abs(misses).max() < 1e-4


def test_other_estimators_leave_change_unknown():
    assert analyze(CHIRP).to_dict()["peaks"][0]["glide_hz_per_s"] is None
    assert np.isnan(find_peaks(CHIRP.samples(), 8000).decay_db_per_s).all()


def test_change_is_a_cause_and_has_remedies():
    assert explain(CHIRP).tones[0].error_budget_hz.change == pytest.approx(-24, abs=0.5)
    result = explain(CHIRP.replace(length=160))
    assert result.tones[0].cause == "change"
    assert "glides 16 bins and fades 40 dB" in result.verdict
    assert result.remedies[0].change == {"estimator": "ddm"}
    assert any(remedy.text.startswith("Shorten") for remedy in result.remedies)


@pytest.mark.parametrize("origin", ["center", "start"])
def test_the_bound_is_that_of_five_unknowns(origin):
    scene = CHIRP.replace(snr=50, estimator="ddm", phase_origin=origin)
    values, steps = np.array([2000, 0, 0, 40000, 2000.0]), np.diag([1e-3, 1e-5, 1e-4, 0.1, 1e-3])
    slopes = np.array(
        [
            np.subtract(
                *(scene.replace(tones=[values + s], snr=None).samples() for s in (step, -step))
            )
            / (2 * step.sum())
            for step in steps
        ]
    )
    bounds = np.sqrt(np.diag(np.linalg.inv(2e5 * (slopes @ slopes.conj().T).real)))
    tone = trials(scene, 400).tones[0]
    assert (tone.bound_hz, tone.bound_db, tone.bound_deg) == pytest.approx(bounds[:3], rel=1e-4)
    assert 1 < tone.rmse_hz / tone.bound_hz < 3


def test_too_much_change_is_refused():
    for tone in ("440:0:0:1e9", "440:0:0:0:-1e6"):
        with pytest.raises(InputError, match="across the frame"):
            Scene(tones=tone)


def test_the_controls_stay_out_of_sight_until_asked_for():
    app = Session()
    assert "tone-1-glide" not in app.regions["controls"]
    assert 'id="tone-1-glide"' in app.edit("topic", "change").regions["controls"]
    assert "swells 2 dB" in app.edit("tone-1-decay", "-200 dB/s").regions["verdict"]
    assert app.export("listen:scene").startswith(b"RIFF")
    for view in ("bias", "noise", "two-tones"):
        assert app.ask(kind="set", text=f"view={view}&topic=all&trials=2").settle().error is None
    assert "tone-1-decay" in app.regions["controls"]
    assert "tone-2-decay" not in app.regions["controls"]
