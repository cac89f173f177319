"""The Noise view: least squares, how near the best possible each estimator comes, and counting."""

from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.labs.noise.monte_carlo import Trials, trials_so_far
from mainlobe.scene.scene import Scene
from mainlobe.ui.jobs import Job
from mainlobe.ui.kit import controls
from mainlobe.ui.kit.cards import Sheet
from mainlobe.ui.kit.html import tag
from mainlobe.ui.kit.wording import fixed, small
from mainlobe.ui.store import Store
from mainlobe.ui.views.noise.count_cards import count_cards
from mainlobe.ui.views.noise.fit_cards import joint_card, step_cards
from mainlobe.ui.views.noise.trial_cards import histogram_card, rmse_card

STAND_IN_SNR_DB = 10.0  # for a scene without noise
_TRIALS = (10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000)


def render(store: Store) -> Sheet:
    """The view for the store's state."""
    snr_db = STAND_IN_SNR_DB if store.scene.snr is None else store.scene.snr
    scene = store.scene.replace(snr=snr_db)
    tone = store.followed_tone
    choice = controls.tone_choice(store, "Tone to follow")
    job = store.slow(trials_so_far, scene, store.display.trials)
    return Sheet(
        {
            "noise": (
                controls.group(store, "noise"),
                controls.setting(store, "trials", _TRIALS),
                choice
                and tag("div.card-head", tag("span", "Tone to follow"), choice, id="peak-row"),
            ),
            "window": controls.group(store, "window"),
            "estimator": controls.group(store, "estimator"),
            "tones": controls.tone_controls(store),
            "more": controls.more_controls(store),
        },
        _verdict(store, scene, tone, job),
        [
            rmse_card(store, scene, tone, snr_db),
            histogram_card(scene, tone, job),
            joint_card(store, scene),
            *step_cards(store, scene, tone, snr_db),
            *count_cards(store, scene),
        ],
        job=job,
    )


def _verdict(store: Store, scene: Scene, tone: int, job: Job[Trials]) -> str:
    at = f"{fixed(scene.snr, 0 if (scene.snr or 0) % 1 == 0 else 1, 'dB')}"
    opening = f"At {at} SNR:"
    if store.scene.snr is None:
        opening = f"SNR is off, so this view uses {at} until you choose one."
    if job.result is None or job.is_stale:
        return f"{opening} Running the trials…"
    result = job.result.tones[tone]
    against = "There is no bound: the samples cannot determine this tone"
    if result.bound_hz:
        against = f"That is {small(result.rmse_hz / result.bound_hz, signed=False)} times the bound"
        if result.rmse_low_hz and result.rmse_high_hz:
            low, high = (hz / result.bound_hz for hz in (result.rmse_low_hz, result.rmse_high_hz))
            against += f" ({small(low, signed=False)} to {small(high, signed=False)}, at 95 %)"
    return (
        f"{opening} {ESTIMATORS[scene.estimator].label} misses tone {tone + 1} by "
        f"{small(result.rmse_hz, 'Hz', signed=False)} RMS. {against}."
    )
