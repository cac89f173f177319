"""The files that can be saved from the Bias view."""

from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.labs.bias.accuracy import PLACES, TABLE_PERCENTS
from mainlobe.ui.exports import closest_pair_lines, scene_files
from mainlobe.ui.store import Store

_INTERPOLATION = """\
step_hz = scene.sample_rate / scene.fft_length  # between two FFT samples
clean = scene.replace(tones=0, complex=True, snr=None)
moved = [clean.replace(tones=step_hz * at / 1000) for at in range(501)]
worst_hz = max(abs(mainlobe.analyze(one).tones[0].frequency_error_hz or 0) for one in moved)
print("worst bias:", 100 * worst_hz / scene.bin_hz, "% of a bin, or", worst_hz, "Hz")
if worst_hz < 1e-6 * scene.bin_hz:
    print("that is under 0.0001 % of a bin, or", 1e-6 * scene.bin_hz, "Hz")"""

_PADDING = f"""\
for percent in {list(TABLE_PERCENTS)}:
    least = mainlobe.min_padding(
        scene.window,
        percent / 100,
        length=scene.length,
        sampling=scene.sampling,
        estimator=scene.estimator,
    )
    enough = least.min_padding and math.ceil(100 * least.min_padding - 1e-9) / 100
    print("least padding for", percent, "% of a bin:", enough or "none up to 1024")
print("this scene pads by", scene.fft_length / scene.length)"""

_PARABOLA = """\
curvature = alpha - 2 * beta + gamma
if curvature < 0:
    p = (alpha - gamma) / (2 * curvature)
    print("the top is at p =", p, "and at", beta - (alpha - gamma) * p / 4, "dB")
else:
    print("the parabola has no top")"""

_ESTIMATORS = f"""\
def moved(shift_hz):
    '''The scene without noise, with its tones moved together. Their phases at the middle stay.'''
    rate = scene.sample_rate
    middle_s = (scene.length - 1) / 2 / rate if scene.phase_origin == "start" else 0
    low, high = (-rate, rate) if scene.complex else (0, rate / 2)
    tones = [
        (min(max(hz + shift_hz, low), high), db, deg - 360 * shift_hz * middle_s, *change)
        for hz, db, deg, *change in (vars(tone).values() for tone in scene.tones)
    ]
    return scene.replace(tones=tones, snr=None)

step_hz = scene.sample_rate / scene.fft_length  # between two FFT samples
places = [moved(step_hz * (at / {PLACES} - 0.5)) for at in range({PLACES})]
for estimator in dict.fromkeys([*{list(ESTIMATORS)}, scene.estimator]):
    results = [mainlobe.analyze(one.replace(estimator=estimator)) for one in places]
    errors = [tone.frequency_error_hz for result in results for tone in result.tones]
    print(estimator, "loses a tone" if None in errors else f"{{max(map(abs, errors))}} Hz")"""


def _neighbour_lines(store: Store) -> list[str]:
    if len(store.scene.tones) < 2:
        return []
    return [
        *closest_pair_lines(store),
        'print(apart_hz / scene.bin_hz, "bins and", apart_deg, "degrees apart")',
        'print("errors in bins:", [analysis.tones[at].frequency_error_bins for at in pair])',
    ]


def _parabola_lines(store: Store) -> list[str]:
    return [f"alpha, beta, gamma = {store.display.three_samples!r}  # in dB", _PARABOLA]


FILES = scene_files(
    {
        "interpolation": lambda _: [_INTERPOLATION],
        "parabola": _parabola_lines,
        "padding": lambda _: [_PADDING],
        "neighbour": _neighbour_lines,
        "estimators": lambda _: [_ESTIMATORS],
    }
)
