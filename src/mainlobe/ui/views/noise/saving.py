"""The files that can be saved from the Noise view."""

from mainlobe.ui.exports import scene_files
from mainlobe.ui.store import Store
from mainlobe.ui.views.noise.trial_cards import sweep_job
from mainlobe.ui.views.noise.view import STAND_IN_SNR_DB


def _noisy(store: Store) -> str:
    snr_db = STAND_IN_SNR_DB if store.scene.snr is None else store.scene.snr
    return f"noisy = scene.replace(snr={snr_db})"


def _limit_lines(store: Store) -> list[str]:
    return [
        _noisy(store),
        f"tone = mainlobe.trials(noisy, {store.display.trials}).tones[{store.followed_tone}]",
        "print(tone)",
        "if tone.bound_hz:",
        '    print(tone.rmse_hz, "Hz RMS:", tone.rmse_hz / tone.bound_hz, "times the bound")',
    ]


def _fit_lines(store: Store) -> list[str]:
    return [
        _noisy(store),
        'for estimator in ("least-squares", "qifft"):',
        "    draw = mainlobe.trials(noisy.replace(estimator=estimator), 1)",
        '    print(estimator, "errors in Hz:", draw.errors_hz[0].tolist())',
    ]


def _count_lines(store: Store) -> list[str]:
    return [
        _noisy(store),
        "for whiten in (False, True):",
        "    counted = mainlobe.count_tones(noisy, whiten=whiten)",
        "    percent = 100 * counted.probabilities[counted.count]",
        '    print(f"whiten={whiten}: the count is {counted.count}, at {percent:.1f} %")',
    ]


def _results(store: Store) -> dict[str, object]:
    """Return the curves of error against SNR, from the trials that have run so far."""
    sweep = sweep_job(store).fresh
    return {"sweep": sweep.to_dict() if sweep else None}


FILES = scene_files({"limit": _limit_lines, "fit": _fit_lines, "count": _count_lines}, _results)
