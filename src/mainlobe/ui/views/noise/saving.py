"""The files that can be saved from the Noise view."""

from mainlobe.ui.exports import scene_files
from mainlobe.ui.store import Store
from mainlobe.ui.views.noise.count_cards import counted
from mainlobe.ui.views.noise.trial_cards import sweep_job
from mainlobe.ui.views.noise.view import shown_snr_db


def _noisy(store: Store) -> str:
    return f"noisy = scene.replace(snr={shown_snr_db(store)})"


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
    what, source, name = (
        counted(store, store.scene.replace(snr=shown_snr_db(store))),
        [_noisy(store)],
        "noisy",
    )
    if store.recording and not what.scene:
        display, start = store.display, round(what.start_s * what.sample_rate)
        given = {
            "channel": display.channel,
            "complex": display.iq,
            "sample_rate": store.typed_rate and what.sample_rate,
        }
        how = "".join(f", {key}={value!r}" for key, value in given.items() if value)
        name, source = (
            "frame",
            [
                f"samples, _ = mainlobe.load({store.recording.name!r}{how})",
                f"frame = samples[{start}:{start + what.length}]",
            ],
        )
    return [
        *source,
        "for whiten in (False, True):",
        f"    counted = mainlobe.count_tones({name}, whiten=whiten)",
        "    percent = 100 * counted.probabilities[counted.count]",
        '    print(f"whiten={whiten}: the count is {counted.count}, at {percent:.1f} %")',
    ]


def _results(store: Store) -> dict[str, object]:
    """Return the curves of error against SNR, from the trials that have run so far."""
    sweep = sweep_job(store).fresh
    return {"sweep": sweep.to_dict() if sweep else None}


FILES = scene_files({"limit": _limit_lines, "fit": _fit_lines, "count": _count_lines}, _results)
