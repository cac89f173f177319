"""All that a program or a stored file may rely on, as one JSON object.

To record a release, run this file on it: python tests/release/surface.py > tests/release/NAME.json
"""

import base64
import contextlib
import html
import inspect
import io
import json
import pickle
import re
import tempfile
from pathlib import Path

import numpy as np
import soundfile

import mainlobe
from mainlobe import Scene, Tone, cli
from mainlobe.lessons.course import course_settings
from mainlobe.ui.host.bridge import Bridge

PROSE = {"verdict", "note", "warnings", "link", "text", "reason"}  # the wording may change
SCENE = {
    "tones": [(1010, -3, 40), (1490, -9, -70)],
    "sample_rate": 16000,
    "window": "kaiser:6",
    "length": 201,
    "fft_size": 512,
    "complex": True,
    "phase_origin": "start",
    "sampling": "periodic",
    "estimator": "qifft-linear",
    "phase_interpolation": "quadratic",
    "snr": 50,
    "noise": "band",
    "seed": 7,
}
SCENE_FLAGS = (
    "--tone 1010:-3:40 --tone 1490:-9:-70 --sample-rate 16000 --window kaiser:6 --length 201 "
    "--fft-size 512 --complex --phase-origin start --sampling periodic --estimator qifft-linear "
    "--phase-interpolation quadratic --snr 50 --noise band --seed 7"
)
WINDOWS = (
    "rectangular boxcar rect bartlett triangular hann hanning hamming general-hamming blackman "
    "blackman-harris-3 blackman-harris blackmanharris nuttall flattop flat-top kaiser chebyshev "
    "chebwin gaussian gauss hann-poisson dpss slepian"
)
ESTIMATORS = "qifft bin qifft-linear qifft-power qifft-corrected jacobsen dtft-peak least-squares"
LINK_KEYS = (
    "tone=1000:-6:30&tone=1500 sample-rate=9000 window=gauss:0.4 length=150 padding=2.5 "
    "fft-size=256 complex=true phase-origin=start sampling=symmetric estimator=jacobsen "
    "phase-interpolation=real-imaginary snr=60&noise=high&seed=3 view=bias scale=linear band=full "
    "band=1000:3000 peak=2 overlay=20,40 compare=hann,kaiser:5 separation=50 harmonic=true "
    "max-bias=0.5 step=amplitude step=projection estimators=bin,jacobsen trials=100000 channel=255 "
    "start=1800 frame-length=512 count=200 model=false gains=-120,120 solo=16 lesson=menu "
    "plots=table,rmse controls=none theme=light theme=dark compact=true"
)
VIEWS = ("two-tones", "windows", "bias", "noise", "recording")
CONTROLS = ("tones", "window", "estimator", "noise", "compare", "file", "frame", "more")
TIME_S = np.arange(16000) / 16000
STRING = sum(
    0.2 / k * np.sin(2 * np.pi * k * 220 * np.sqrt(1 + 1e-3 * k**2) * TIME_S) for k in range(1, 9)
)


def plain(value, *, exact=True):
    """A result's public attributes as JSON. Unless `exact`, a number stands as its type."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list) or type(value) is tuple:
        return [plain(entry, exact=exact) for entry in value]
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, int | float):
        return value if exact else "number"
    if not isinstance(value, dict):
        names = [name for name in dir(value) if not name.startswith("_")]
        methods = {"to_dict()": value.to_dict()} if "to_dict" in names else {}
        order = {"tuple()": list(value)} if isinstance(value, tuple) else {}
        value = {name: getattr(value, name) for name in names} | methods | order
    return {
        key: type(entry).__name__ if key in PROSE else plain(entry, exact=exact)
        for key, entry in value.items()
        if not callable(entry)
    }


def signatures():
    members = {name: getattr(mainlobe, name) for name in mainlobe.__all__ if name[0] != "_"}
    members |= {f"Scene.{name}": getattr(Scene, name) for name in ("replace", "from_text")}
    found = {}
    for name, member in members.items():
        parameters = inspect.signature(member).parameters.values()
        found[name] = {
            "required": [p.name for p in parameters if p.default is p.empty],
            "positions": {p.name: at for at, p in enumerate(parameters) if p.kind < p.KEYWORD_ONLY},
            "defaults": {p.name: repr(p.default) for p in parameters if p.default is not p.empty},
        }
    return found


def results():
    scene, lone = Scene(**SCENE), Scene(tones=[1010], snr=30, estimator="least-squares")
    frames = STRING[:2000].reshape(2, -1)
    settings = {"window": "blackman", "padding": 2, "phase_origin": "start", "count": 3}
    peaks = mainlobe.find_peaks(frames, 16000, **settings)
    error = mainlobe.InputError("message", "key")
    return {
        "Scene": {name: plain(getattr(scene, name)) for name in [*SCENE, "fft_length", "bin_hz"]},
        "InputError": [str(error), error.key, isinstance(error, ValueError)],
        "analyze": plain(mainlobe.analyze(scene)),
        "find_peaks": [plain(peaks), plain(list(peaks)), len(peaks), plain(peaks[1])],
        "find_partials": plain(mainlobe.find_partials(STRING, 16000), exact=False),
        "window_figures": plain(mainlobe.window_figures("hamming", 64, sampling="symmetric")),
        "plan": plain(mainlobe.plan("hann", 8000, 200, max_bias=0.1)),
        "min_padding": plain(mainlobe.min_padding("blackman", 0.001, length=128)),
        "trials": plain(mainlobe.trials(lone, 3)),
        "count_tones": mainlobe.count_tones(lone, whiten=True).count,
        "ToneCount": sorted(
            {"count", "length", "probabilities"} & {*dir(mainlobe.count_tones(lone))}
        ),
        "explorer": [hasattr(mainlobe.explorer(scene), name) for name in ("servable", "__panel__")],
    }


def names():
    def peak(**settings):
        return mainlobe.analyze(Scene(tones=[1010], complex=True, **settings)).peaks[0]

    return {
        "windows": {
            name: [Scene(window=name).window, *peak(window=name)] for name in WINDOWS.split()
        },
        "estimators": {name: list(peak(estimator=name)) for name in ESTIMATORS.split()},
    }


def flags():
    return {
        name: {
            "required": [option.opts[0] for option in command.params if option.required],
            "takes a value": {
                flag: not getattr(option, "is_flag", False)
                for option in command.params
                for flag in option.opts
            },
        }
        for name, command in cli.commands.commands.items()
    }


def commands():
    exact = [
        "analyze",
        f"analyze {SCENE_FLAGS}",
        "analyze --length 40 --padding 2",
        "window kaiser:5 --length 100 --sampling periodic",
        "plan --window hamming --sample-rate 44100 --fundamental 110 --max-bias 0.2",
        "padding --window rect --max-bias 0.01 --length 100",
        "trials --tone 1010 --snr 20 --count 20",
        "peaks a.wav --start 0.25 --count 3 --channel 1 --length 4000 --window blackman",
    ]
    measured = ["partials a.wav --channel 1", "resynth a.wav b.flac --gain 1:-60 --solo 1"]
    found = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        soundfile.write("a.wav", STRING, 16000, "FLOAT")
        for line in [*exact, *measured]:
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                assert cli.main([*line.split(), "--json"]) == 0
            found[line] = plain(json.loads(printed.getvalue()), exact=line in exact)
    return found


def answer_in(patch):
    """The answer that a patch of the bridge carries."""
    (event,) = json.loads(patch)["events"]
    return json.loads(event["msg_data"]["values"]["data"]["reply"])


class Page:
    """The app as the static page drives it."""

    def __init__(self, lessons=None):
        self.bridge = Bridge(json.dumps(course_settings(lessons)))

    def ask(self, **request):
        patch, buffers = self.bridge.handle(json.dumps({"id": 1, **request}))
        self.bytes = b"".join(buffers.values())
        answer = answer_in(patch)
        assert "error" not in answer
        assert not answer["regions"]["notices"]
        return answer

    def open(self, text):
        return self.ask(kind="open", text=text)

    def saved_json(self, text):
        self.open(text)
        self.ask(kind="export", format="json")
        return json.loads(self.bytes[self.bytes.rindex(b'{\n  "') :])


def link_of(answer):
    pairs = [part.split("=") for part in answer["link"].split("&")]
    return {key: [value for other, value in pairs if other == key] for key, _ in pairs}


def cards_of(answer):
    return re.findall(r'id="card-([\w-]+)"', answer["regions"]["cards"])


def links():
    page = Page()
    answers = {text: page.open(f"v=1&{text}") for text in LINK_KEYS.split()}
    return {
        text: {"link": link_of(answer), "peaks": answer["result"]["peaks"]}
        for text, answer in answers.items()
    }


def parts():
    page, found = Page(), {}
    for view in VIEWS:
        plots = cards_of(page.open(f"view={view}"))
        groups = {name: page.open(f"view={view}&controls={name}") for name in CONTROLS}
        found[view] = {
            "plots": {name: cards_of(page.open(f"view={view}&plots={name}")) for name in plots},
            "controls": {
                name: dict.fromkeys(
                    re.findall('data-key="(.*?)"', one["regions"]["controls"]), True
                )
                for name, one in groups.items()
            },
            "saved": plain(page.saved_json(f"view={view}&count=3"), exact=False),
        }
        found[view]["saved"].pop("partials", None)  # how many are found may improve
    return found


def lessons():
    found = {}
    for source in (None, Path(__file__).with_name("lessons_v1.toml")):
        page = Page(source and str(source))
        listed = {"opening": link_of(page.ask(kind="get"))}
        menu = page.open("lesson=menu")["regions"]["lesson"]
        for name in re.findall(r'<li>.*?data-key="lesson" value="(.+?)"', menu):
            answer = page.open(f"lesson={name}")
            listed[name] = {"link": link_of(answer), "first plot": cards_of(answer)[0]}
            if source:
                texts = re.findall(r'dir="auto">(.*?)</(?:p|h2)>', answer["regions"]["lesson"])
                texts = [html.unescape(re.sub("</?strong>", "", text)) for text in texts]
                listed[name] = {"link": link_of(answer), "texts": texts}
        found[source.name if source else "built in"] = listed
    return found


def pickled_values():
    """One scene has been used, and so carries what it has cached."""
    used = Scene(**SCENE)
    mainlobe.analyze(used)
    return [Tone(440, -6, 90), Scene(), used]


SECTIONS = {
    section.__name__: section
    for section in (signatures, results, names, flags, commands, links, parts, lessons)
}

if __name__ == "__main__":
    recorded = {name: section() for name, section in SECTIONS.items()}
    recorded["pickle"] = base64.b64encode(pickle.dumps(pickled_values())).decode()
    sections = (
        f"{json.dumps(name)}: {{\n"
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(entry)}" for key, entry in value.items())
        + "\n}"
        if isinstance(value, dict)
        else f"{json.dumps(name)}: {json.dumps(value)}"
        for name, value in recorded.items()
    )
    print("{\n" + ",\n".join(sections) + "\n}")
