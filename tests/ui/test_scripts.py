"""The script of "Copy as Python" runs, and prints every number of the sentence on screen."""

import contextlib
import html
import io
import re
import warnings
from pathlib import Path

import numpy as np
import pytest
import soundfile
from microphones import freeze, hear, tones
from settling import Session

import mainlobe
from mainlobe.scene.parts import TOPICS, VIEWS, topics_of

_PLAIN = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹\xa0", "--0123456789 ")
_NUMBER = re.compile(r"(?<![\w.♯#])(\d+(?:\.(\d+))?)(?:e([-+]?\d+))?(?: ([pnµmkMG])(?:Hz|s)\b)?")
_PREFIXES = {"p": -12, "n": -9, "µ": -6, "m": -3, "": 0, "k": 3, "M": 6, "G": 9}
_TONE_NAMES = re.compile(r"[Tt]ones? (?:\d+(?:, | and ))*\d+\b(?!\.\d| \w?Hz)")

# No value is round, so that a script cannot print the right number by chance.
SCENES = [
    "tone=1013.7:-2.3:31&tone=1391.3:-4.1:77&window=hamming&length=83&padding=1.7&probe=1077.7",
    (
        "tone=-713.3:3.7:-41&tone=-541.9:1.3:13:9100:370&tone=2203:2:5&complex=true&phase-origin=start"
        "&window=kaiser:5.3&length=47&sampling=periodic&estimator=jacobsen&snr=23.7&seed=3&peak=2"
        "&three-samples=-9.3,-1.7,-4.1&separation=93&sample-rate=9100"
    ),
]
QUICK = "trials=9&estimators=qifft"
SCENE_TOPICS = [f"topic={name}" for name, topic in TOPICS.items() if topic.view != "recording"]
WHOLE_VIEWS = [f"v=1&view={view}" for view in VIEWS if view != "recording"]
RECORDING_TOPICS = [f"topic={name}" for name in topics_of("recording") if name != "live"]


def numbers(text):
    """Each number's size, the step of its last digit, and what its unit's prefix stands for."""
    text = re.sub(r"(?<=\d),(?=\d{3}\b)", "", text.translate(_PLAIN)).replace("×10", "e")
    for digits, decimals, power, prefix in _NUMBER.findall(text):
        scale = 10.0 ** int(power or 0)
        filling = 0 if decimals else len(digits) - max(len(digits.rstrip("0")), 3)  # as in 4920
        step = 10.0 ** (max(filling, 0) - len(decimals))
        yield float(digits) * scale, step * scale, 10.0 ** _PREFIXES[prefix]


def sentence(app):
    """The verdict, without the numbers that are only parts of names."""
    text = html.unescape(re.sub("<.*?>", "", app.regions["verdict"])).replace("\xa0", " ")
    return _TONE_NAMES.sub("", text.replace(app.store.scene.analysis_window.label, ""))


def output(script):
    with contextlib.redirect_stdout(io.StringIO()) as printed, warnings.catch_warnings():
        warnings.simplefilter("error")
        exec(script, {})
    return printed.getvalue()


def left_out(app):
    """The sentence's numbers that no number in the script's output rounds to."""
    said = sentence(app.settle())
    found = np.array([value * unit for value, _, unit in numbers(output(app.export("python")))])
    missing = []
    for value, step, unit in numbers(said):
        reach = step if "at most" in said else step / 2  # a bound is rounded up
        candidates = np.append(found / unit, found)  # a table has its unit in the heading
        if not (abs(candidates - value) <= reach * (1 + 1e-6)).any():
            missing.append(f"{value:g} in: {said}")
    return missing


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("scene", SCENES, ids=["real", "complex"])
@pytest.mark.parametrize("page", SCENE_TOPICS + WHOLE_VIEWS)
def test_a_script_prints_the_numbers_of_its_sentence(page, scene):
    assert left_out(Session(f"{page}&{scene}&{QUICK}")) == []


@pytest.mark.parametrize(
    "link",
    [
        *(f"topic={name}&{topic.example}" for name, topic in TOPICS.items() if topic.example),
        "topic=line&window=gaussian:0.1&length=77",
        "topic=resolve&window=poisson&length=77",
        "topic=probe&tone=0:-3.3&probe=0",
        "topic=projection&tone=130&probe=0",
        "topic=fit&tone=4000:-45:144&tone=4000:0:90:9998500&length=4&phase-origin=start&peak=2",
        "topic=parabola&three-samples=-3,-3,-3",
        "topic=interpolation&estimator=least-squares&length=16",
        "topic=neighbour&tone=3900:0:11&tone=-3711:0:57&complex=true&phase-origin=start",
    ],
)
def test_so_it_does_on_the_examples_and_on_special_cases(link):
    assert left_out(Session(f"{link}&{QUICK}")) == []


def save(app, kind):
    """Save a file as the page's button does, and return its name."""
    content = app.export(kind)
    Path(name := app.answer["file"]["name"]).write_bytes(content)
    return name


@pytest.mark.parametrize("page", [*RECORDING_TOPICS, "v=1&view=recording"])
def test_so_it_does_on_the_example_recording(page):
    app = Session(page)
    save(app, "wav")
    assert left_out(app) == []
    assert "Save the signal (WAV)" in app.export("python").decode()


def test_so_it_does_on_a_frozen_spectrum():
    app = Session("topic=live&frame-length=3000&window=blackman&estimator=bin")
    save(freeze(hear(app, np.append(tones(700), tones(1013.7, 1391.3)))), "samples")
    printed = output(app.export("python"))
    for hz in ("1013.7", "1391.3"):
        assert hz in sentence(app)
        assert any(abs(value - float(hz)) < 0.05 for value, *_ in numbers(printed))


def note(vibrato=0):
    """A note that is too loud for a WAV file of whole numbers."""
    times = np.arange(4000) / 8000
    cycles = 237.7 * times + vibrato * np.sin(2 * np.pi * 6.7 * times)
    partials = sum(1.3 / k * np.cos(2 * np.pi * k * cycles) for k in range(1, 4))
    return partials + 0.01 * np.random.default_rng(0).standard_normal(len(times))


def recorded(name="mainlobe-microphone.wav", *, is_native=False):
    soundfile.write(stream := io.BytesIO(), note(), 8000, "FLOAT", format="WAV")
    app = Session(is_native=is_native)
    return app.ask(kind="file", step="header", name=name, data=stream.getvalue())


def given(samples, rate):
    app = Session()
    app.explorer = mainlobe.explorer(samples=samples, sample_rate=rate)._explorer  # noqa: SLF001
    app.store = app.explorer.store
    return app


UNSAVED = {
    "microphone": recorded,
    "sound": lambda: given(note(), 8000),
    "data": lambda: given(1000 * note(), 733.5).ask(kind="set", text="full-scale=2500"),
    "complex": lambda: given(note() * np.exp(-0.9j * np.arange(4000)), 2.5e6),
}


@pytest.mark.parametrize("page", [*RECORDING_TOPICS, "topic=count&frame-length=300&start=0.0007"])
@pytest.mark.parametrize("kind", UNSAVED)
def test_so_it_does_on_samples_that_came_in_no_file(kind, page):
    app = UNSAVED[kind]()
    assert "Save these samples" in app.ask(kind="get").regions["controls"]
    save(app, "samples")
    assert left_out(app.ask(kind="set", text=page)) == []
    assert "Save these samples" in app.export("python").decode()


@pytest.mark.parametrize("rate", [8000, 7000])
def test_a_vibrato_is_printed(rate):
    app = given(note(vibrato=0.6), rate).ask(kind="set", text="topic=pitch")
    save(app, "samples")
    assert left_out(app) == []
    assert "vibrato" in sentence(app)


def test_the_script_tells_how_to_make_its_file_from_the_array():
    app = given(note(), 8000).ask(kind="set", text="topic=peaks&follow=true")
    (advice,) = re.findall(r"numpy\.save\(.*\)", app.export("python").decode())
    exec(advice, {"numpy": np, "your_array": note()})
    assert left_out(app) == []


@pytest.mark.parametrize("is_native", [False, True])
def test_only_what_has_no_file_is_offered_for_saving(is_native):
    samples, _ = mainlobe.load(save(recorded(is_native=is_native), "samples"))
    assert (samples == note().astype(np.float32)).all()
    app = recorded("own.wav", is_native=is_native)
    assert "Save these samples" not in app.regions["controls"]
    assert "path = './own.wav'" in app.export("python").decode()
    assert "Only an array" in app.ask(kind="export", format="samples").error
