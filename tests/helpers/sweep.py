"""Visits every view and topic with its slow work finished, and lists what goes wrong.

To push every control to both ends and then visit 5,000 random scenes, run this file with: 0 5000

An exception, a NumPy warning, "nan" or "inf" in the text, and a job left waiting are all faults.
"""

import collections
import html
import logging
import re
import sys
import traceback
import warnings
from contextlib import contextmanager
from html.parser import HTMLParser

import numpy as np
from settling import Session

from mainlobe import InputError, Scene
from mainlobe.dsp.noise.generation import COLOURS
from mainlobe.dsp.peaks.estimators import ESTIMATORS, PHASE_INTERPOLATIONS
from mainlobe.dsp.windows.shapes import SAMPLINGS, WINDOWS
from mainlobe.scene import limits
from mainlobe.scene.parts import FIT_STEPS, TOPICS, VIEWS

PAGES = [*(f"topic={name}" for name in TOPICS), *(f"view={name}" for name in VIEWS)]
# The whole of a view has the cards of its topics, and Recording shows no scene.
SCENE_PAGES = [
    *["view=two-tones"] * 3,
    *(f"topic={name}" for name, topic in TOPICS.items() if topic.view != "recording"),
    "topic=peaks",
]
FEW_TRIALS = "trials=3"
# What may be typed into a field, which reaches further than its slider.
TYPED_ENDS = {
    "sample-rate": (4400, limits.MAX_SAMPLE_RATE_HZ),
    "planner-sample-rate": (limits.MIN_SAMPLE_RATE_HZ, limits.MAX_SAMPLE_RATE_HZ),
    "padding": (1, 1000),
    "fft-size": (120, 100_000),
    "snr": (limits.MIN_SNR_DB, limits.MAX_SNR_DB, "off"),
    "seed": (0, limits.MAX_SEED),
    "overlay": ("4,262144",),
    "separation": (limits.MIN_SAMPLE_RATE_HZ, 0.2, 4000, limits.MAX_SAMPLE_RATE_HZ),
    "max-bias": (limits.MIN_SAMPLE_RATE_HZ, limits.MAX_SAMPLE_RATE_HZ),
    "level-difference": (-limits.MAX_LEVEL_DB, limits.MAX_LEVEL_DB),
    "trials": (1,),
    "frame-length": (limits.MIN_LENGTH,),
    "count": (limits.MAX_LISTED_PEAKS,),
    "tone-1-frequency": (0, 4000),
    "tone-2-frequency": (0, 2000, 4000),
    "tone-1-level": (-limits.MAX_LEVEL_DB, limits.MAX_LEVEL_DB),
    "tone-1-phase": (limits.MAX_PHASE_DEG,),
    "tone-1-glide": (-533_000, 533_000),
    "tone-1-decay": (-26_000, 26_000),
}
_NO_NUMBER = re.compile(r"(?i:(?<![a-z])(nan|inf|infinity)(?![a-z]))|\bNone\b(?!:)|np\.float")
_NAVIGATION = ("view", "topic", "lesson", "theme")


class _Controls(HTMLParser):
    """Both ends of each slider and field, each entry of each menu, and each button."""

    def __init__(self, markup):
        super().__init__()
        self.edits, self._menu = {}, None
        self.feed(markup)

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        key = self._menu if tag == "option" else given.get("data-key")
        if tag == "select":
            self._menu, values = key, ()
        elif "data-stops" in given:
            values = given["data-stops"].split()[:: int(given["max"]) or 1]
        elif given.get("type") == "range":
            values = given["min"], given["max"]
        elif given.get("type") == "text":
            values = TYPED_ENDS.get(key, ())
        else:
            values = [given.get("value")] * ("disabled" not in given)
        if key and key not in _NAVIGATION:
            self.edits |= dict.fromkeys((key, str(value)) for value in values)


def control_ends(page):
    """Each edit that takes one control of a page to an end, or presses one button."""
    app = Session(f"{page}&{FEW_TRIALS}&window=kaiser&compare=hann,kaiser").settle()
    return list(_Controls("".join(app.regions.values())).edits)


def random_link(seed):
    """A scene from anywhere within the limits, but for long frames, and how it is shown."""
    generator = np.random.default_rng([seed, 17])
    while True:
        try:
            scene = _random_scene(generator)
            break
        except InputError:
            continue
    shown = {
        "scale": ["db", "db", "linear"],
        "band": ["tones", "tones", "full", f"{scene.sample_rate / 4}:{scene.sample_rate / 3.99}"],
        "peak": [1, 2, 16],
        "step": list(FIT_STEPS),
        "estimators": [scene.estimator, "qifft,ddm"],
        "trials": [1, 2, 5],
        "compare": [scene.window, f"hann,{scene.window}"],
        "separation": [max(scene.sample_rate * share, 1e-9) for share in (0.003, 0.025, 0.3, 0.5)],
        "max-bias": [max(scene.sample_rate * share, 1e-9) for share in (1e-6, 1e-4, 0.1)],
        "level-difference": [0, 0, 40, 100],
        "harmonic": [False, True],
        "frame-length": ["auto", 4, 64, 1000],
        "start": ["auto", 0, 2.4],
        "overlay": ["", "", "20,40"],
        "axis": ["auto", "auto", "hz", "bins", "cycles", "radians"],
        "probe": ["off", 0, -scene.sample_rate, scene.sample_rate / 7],
    }
    keys = "&".join(f"{key}={_any(generator, values)}" for key, values in shown.items())
    return f"v=1&{scene.to_text()}&{keys}".replace("e+", "e")


def _any(generator, values):
    return values[generator.integers(len(values))]


def _random_scene(generator):
    def pick(*values):
        return _any(generator, values)

    def between(low, high):
        return float(np.exp(generator.uniform(np.log(low), np.log(high))))

    rate = pick(8000, 8000, 44_100, limits.MIN_SAMPLE_RATE_HZ, 1, limits.MAX_SAMPLE_RATE_HZ)
    length = pick(4, 5, *(round(between(6, 700)) for _ in range(10)))
    bin_hz, is_complex, tones = rate / length, pick(False, False, True), []
    first = pick(0, 0.25, 0.5, *generator.uniform(-1 if is_complex else 0, 0.5, 5)) * rate
    for at in range(pick(1, 1, 2, 2, 2, 2, 2, 3, 3, 6)):
        away_hz = pick(0, 1, *(between(0.01, 30) for _ in range(8))) * pick(-1, 1) * bin_hz
        hz = first + away_hz * bool(at)
        level_db = pick(0, 0, 0, 0, -200, 200, *generator.uniform(-120, 20, 6))
        phase_deg = pick(0, 90, 180, *generator.uniform(-180, 180, 3))
        glide = pick(*[0] * 8, between(0.01, length), -between(0.01, length)) * bin_hz**2
        decay = pick(*[0] * 8, between(0.1, 400), -between(0.1, 400)) * bin_hz
        hz = hz if is_complex else min(abs(hz), rate / 2)
        tones.append((hz, level_db, phase_deg, glide, decay))
    name = pick(*WINDOWS)
    if shape := WINDOWS[name].parameter:
        name += f":{pick(shape.low, shape.high, generator.uniform(shape.low, shape.high))}"
    return Scene(
        tones=tones,
        sample_rate=rate,
        window=name,
        length=length,
        padding=pick(1, 1.1, 2, 4, 4, 16),
        complex=is_complex,
        phase_origin=pick("center", "start"),
        sampling=pick(*SAMPLINGS),
        estimator=pick("qifft", "qifft", *ESTIMATORS),
        phase_interpolation=pick(*PHASE_INTERPOLATIONS),
        snr=pick(None, None, None, None, -100, 300, *generator.uniform(-20, 100, 4)),
        noise=pick("white", *COLOURS),
        seed=int(generator.integers(1000)),
    )


@contextmanager
def _recording(faults):
    """Note each exception, be it raised or only reported, and each warning."""

    def describe(error):
        own = [at for at in traceback.extract_tb(error.__traceback__) if "mainlobe" in at.filename]
        where = " < ".join(at.name for at in own[:-4:-1])
        return f"{type(error).__name__} in {where}: {str(error)[:60]}"

    handler, logger = logging.Handler(), logging.getLogger("mainlobe")
    handler.emit = lambda record: faults.append(describe(record.exc_info[1]))
    logger.addHandler(handler)
    try:
        with warnings.catch_warnings(action="error"):
            yield
    except Exception as error:  # noqa: BLE001
        faults.append(describe(error))
    finally:
        logger.removeHandler(handler)


def _faults_in(app):
    markup = "".join(markup for name, markup in app.regions.items() if name != "notices")
    spoken = " ".join(re.findall('(?:aria-label|aria-valuetext|style|value)="(.*?)"', markup))
    drawn = [
        text for plot in app.answer["plots"].values() for text in plot["layers"]["labels"]["text"]
    ]
    text = html.unescape(" ".join([re.sub("<.*?>", " ", markup), spoken, *drawn]))
    return [f"text: {text[max(0, at.start() - 25) : at.end()]}" for at in _NO_NUMBER.finditer(text)]


def visit(app, act):
    """The faults of the page after `act()`: at once, part of the way, and when all is computed."""
    faults = []
    with _recording(faults):
        act()
        faults += _faults_in(app)
        app.store.jobs.work()
        faults += _faults_in(app.ask(kind="get"))
        faults += _faults_in(app.settle())
        shown = "".join(app.regions[name] for name in ("verdict", "remedies", "cards"))
        if waiting := re.search(r"[^>]*…(?!</option>)|<progress|data-stale|aria-busy", shown):
            faults.append(f"still waiting: {waiting[0]}")
        faults += ["no card"] * ('class="card' not in app.regions["cards"])
        for card in list(app.answer["plots"])[:3]:
            rows = app.ask(kind="export", format="csv", card=card).file.decode()
            faults += [f"{card} as CSV: {app.error or 'no number'}"] * bool(
                app.error or _NO_NUMBER.search(rows)
            )
    return list(dict.fromkeys(faults))


def faults_at_end(page, key, value):
    app = Session(f"{page}&{FEW_TRIALS}&window=kaiser&compare=hann,kaiser")
    return visit(app, lambda: app.edit(key, value))


def faults_of_scenes(seeds):
    """Each link with its faults. One explorer visits them all, as a student's does."""
    app = Session()
    for seed in seeds:
        link = f"{random_link(seed)}&{SCENE_PAGES[seed % len(SCENE_PAGES)]}"
        yield link, visit(app, lambda link=link: app.ask(kind="open", text=link))
        assert not app.regions["notices"], link


def _main(first, last, *, with_ends):
    counts, visits = collections.Counter(), 0

    def report(where, faults):
        for fault in faults:
            kind = re.sub(r"[-−]?\d[\d.e+-]*", "#", fault)
            counts[kind] += 1
            if counts[kind] <= 2:
                print(f"{fault}\n    {where}", flush=True)

    for page in PAGES if with_ends else ():
        for key, value in control_ends(page):
            visits += 1
            report(f"{page} with {key}={value}", faults_at_end(page, key, value))
    for link, faults in faults_of_scenes(range(first, last)):
        report(link, faults)
    print(f"\n{visits} ends of controls, {last - first} scenes, {len(counts)} kinds of fault")
    print(*(f"{count:5} {kind}" for kind, count in counts.most_common()), sep="\n")
    return bool(counts)


if __name__ == "__main__":
    sys.exit(_main(int(sys.argv[1]), int(sys.argv[2]), with_ends=sys.argv[1] == "0"))
