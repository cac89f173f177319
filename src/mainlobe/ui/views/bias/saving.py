"""The files that can be saved from the Bias view."""

from mainlobe.dsp.peaks.estimators import ESTIMATORS
from mainlobe.labs.bias.accuracy import PLACES, TABLE_PERCENTS
from mainlobe.labs.two_tones.separation import place
from mainlobe.ui.exports import scene_files
from mainlobe.ui.store import Store

_INTERPOLATION = """\
step_hz = scene.sample_rate / scene.fft_length  # between two FFT samples
clean = scene.replace(tones=0, complex=True, snr=None)
moved = [clean.replace(tones=step_hz * at / 1000) for at in range(501)]
worst_hz = max(abs(mainlobe.analyze(one).tones[0].frequency_error_hz or 0) for one in moved)
print("worst bias:", 100 * worst_hz / scene.bin_hz, "% of a bin, or", worst_hz, "Hz")"""

_PADDING = f"""\
for bins in {[percent / 100 for percent in TABLE_PERCENTS]}:
    least = mainlobe.min_padding(
        scene.window, bins, length=scene.length, sampling=scene.sampling, estimator=scene.estimator
    )
    print("least padding for", bins, "bins:", least.min_padding)"""

_ESTIMATORS = f"""\
def moved(shift_hz):
    '''The scene without noise, with its tones moved together. Their phases at the middle stay.'''
    middle_s = (scene.phase_origin == "start") * (scene.length - 1) / 2 / scene.sample_rate
    rate = scene.sample_rate
    low, high = (-rate, rate) if scene.complex else (0, rate / 2)
    tones = [
        (min(max(hz + shift_hz, low), high), db, deg - 360 * shift_hz * middle_s, *change)
        for hz, db, deg, *change in (vars(tone).values() for tone in scene.tones)
    ]
    return scene.replace(tones=tones, snr=None)

step_hz = scene.sample_rate / scene.fft_length  # between two FFT samples
places = [moved(step_hz * (at / {PLACES} - 0.5)) for at in range({PLACES})]
for estimator in {list(ESTIMATORS)}:
    results = [mainlobe.analyze(one.replace(estimator=estimator)) for one in places]
    errors = [tone.frequency_error_hz for result in results for tone in result.tones]
    print(estimator, "loses a tone" if None in errors else f"{{max(map(abs, errors))}} Hz")"""


def _neighbour_lines(store: Store) -> list[str]:
    if len(store.scene.tones) < 2:
        return []
    here = place(store.measured)
    return [
        f"pair = [analysis.tones[{here.anchor}], analysis.tones[{here.partner}]]",
        'print(abs(pair[0].frequency_hz - pair[1].frequency_hz) / scene.bin_hz, "bins apart")',
        'print("errors in bins:", [tone.frequency_error_bins for tone in pair])',
    ]


FILES = scene_files(
    {
        "interpolation": lambda _: [_INTERPOLATION],
        "padding": lambda _: [_PADDING],
        "neighbour": _neighbour_lines,
        "estimators": lambda _: [_ESTIMATORS],
    }
)
