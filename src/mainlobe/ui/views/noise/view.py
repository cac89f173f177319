"""The Noise view: least squares, how near each estimator comes to the bound, and counting tones."""

from collections.abc import Callable
from functools import partial

from mainlobe.dsp.peaks.estimators import estimator_named
from mainlobe.dsp.units import whole_band_hz
from mainlobe.labs.noise.trials import Trials, trials_so_far
from mainlobe.labs.two_tones.judgement import on_fft_samples
from mainlobe.plotting.wording import round_step, settings_line, significant, small
from mainlobe.scene.parts import TOPICS
from mainlobe.scene.scene import Scene
from mainlobe.sentences import Verdict
from mainlobe.ui.kit import controls
from mainlobe.ui.kit.cards import Sheet, on_show, sentence
from mainlobe.ui.kit.fields import Stops
from mainlobe.ui.state.jobs import Job
from mainlobe.ui.store import Store
from mainlobe.ui.views.noise.count_cards import (
    count_answer,
    count_cards,
    counted_samples,
    may_count_file,
)
from mainlobe.ui.views.noise.fit_cards import fit_answer, joint_card, step_cards
from mainlobe.ui.views.noise.projection_card import projection_answer, projection_card, trial_hz
from mainlobe.ui.views.noise.trial_cards import histogram_card, rmse_card

STAND_IN_SNR_DB = 10.0  # for a scene without noise
_TRIALS = (10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000)


def shown_snr_db(store: Store) -> float:
    """Return the scene's SNR, or a stand-in if it has no noise."""
    return STAND_IN_SNR_DB if store.scene.snr is None else store.scene.snr


def render(store: Store) -> Sheet:
    """Return the view's controls, verdict and cards for the store's state."""
    snr_db = shown_snr_db(store)
    scene, tone = store.scene.replace(snr=snr_db), store.followed_tone
    trials = partial(store.slow, trials_so_far, scene, store.display.trials)
    answers: dict[str, Callable[[], str]] = {
        "fit": lambda: fit_answer(store, scene, tone),
        "projection": lambda: projection_answer(store, scene),
        "count": lambda: count_answer(store, scene),
    }
    answer = answers.get(store.display.asked_topic, lambda: _trials_answer(scene, tone, trials()))
    snr = significant(snr_db, 4, "dB")
    lead = f"At {snr} SNR (until you choose one)" if store.scene.snr is None else f"At {snr} SNR"
    is_file = may_count_file(store) and not counted_samples(store, scene).scene
    verdict, job = sentence(store, lambda: Verdict("Your file" if is_file else lead, answer()))
    low, high = whole_band_hz(scene.sample_rate, is_complex=scene.complex)
    band = Stops(low, high, round_step(high / 400))
    choice = controls.setting(store, "counted") if may_count_file(store) else None
    return Sheet(
        {"noise": {"counted": choice}}
        if is_file
        else {
            "noise": {
                "counted": choice,
                **controls.group(store, "noise"),
                "snr": controls.setting(store, "snr", value=snr_db),
                "trials": controls.setting(store, "trials", _TRIALS),
                "peak": controls.tone_choice_row(store, "Tone to follow"),
            },
            "window": controls.group(store, "window"),
            "estimator": controls.group(store, "estimator"),
            "tones": controls.tone_controls(store),
            "more": controls.group(store, "more"),
            "single": controls.settings(store, "step", "axis")
            | {"probe": controls.setting(store, "probe", band, trial_hz(store, scene))},
        },
        verdict,
        on_show(
            store.display,
            {
                "rmse": lambda: rmse_card(store, scene, tone, snr_db),
                "histogram": lambda: histogram_card(scene, tone, trials()),
                "projection": lambda: projection_card(store, scene),
                "joint-fit": lambda: joint_card(store, scene),
                ("fit-step", "likelihood"): lambda: step_cards(store, scene, tone, snr_db),
                TOPICS["count"].plots: lambda: count_cards(store, scene),
            },
        ),
        job=job,
        settings="Your file" if is_file else f"{settings_line(scene)}, SNR {snr}",
    )


def _trials_answer(scene: Scene, tone: int, job: Job[Trials]) -> str:
    if job.fresh is None:
        return "Running the trials…"
    result = job.fresh.tones[tone]
    label = estimator_named(scene.estimator).label
    error = small(result.rmse_hz, "Hz", signed=False, of=scene.bin_hz)
    miss = f"{label} misses tone {tone + 1} by {error} RMS"
    if not (bound_hz := result.bound_hz):
        return f"{miss}, and there is no bound, as the samples cannot determine this tone."
    ratio, low, high = (
        small(hz and hz / bound_hz, signed=False)
        for hz in (result.rmse_hz, result.rmse_low_hz, result.rmse_high_hz)
    )
    words = f"{miss}, which is {ratio} times the bound."
    if result.rmse_low_hz and result.rmse_high_hz:
        words = (
            f"{miss}, which is {ratio} times the bound ({low} to {high}, at 95\N{NO-BREAK SPACE}%)."
        )
    return words + _why_under_the_bound(scene, tone, job.fresh)


def _why_under_the_bound(scene: Scene, tone: int, trials: Trials) -> str:
    """Return a sentence that explains an error clearly under the bound, or else an empty string."""
    result = trials.tones[tone]
    if not result.bound_hz or (result.rmse_high_hz or 2 * result.rmse_hz) >= result.bound_hz:
        return ""
    limit = "the bound holds only for unbiased estimators"
    if scene.estimator == "bin" and on_fft_samples(scene)[tone]:
        return f" This is only luck: the tone lies exactly on an FFT sample, and {limit}."
    if result.rmse_hz < 1e-9 * scene.bin_hz < result.bound_hz:
        return (
            " Here the tone lies exactly on a frequency that this estimator can report, "
            f"and {limit}."
        )
    return f" Chance or bias can put an error under the bound: {limit}, over many trials."
