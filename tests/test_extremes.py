"""A huge, tiny, negative or non-finite number gives a result or one short refusal, anywhere."""

import inspect
import json
import math
import warnings

import numpy as np
import pytest
import soundfile
from calls import GOOD_CALLS, SAMPLES

import mainlobe
from mainlobe.cli import commands, main

NOT_FINITE = [math.nan, math.inf, -math.inf]
FLOATS = [1.7e308, 1e300, -1e300, 2.0**63, 1e12, 1e-9, 1e-300, 5e-324, -1e-300, 0, -1, *NOT_FINITE]
with warnings.catch_warnings(action="ignore"):  # it is infinite where a long double is a double
    PAST_DOUBLES = [10**400, 10**5000, np.longdouble("1e4000")]
EXTREMES = [*FLOATS, *PAST_DOUBLES, np.float32(3e38), np.uint64(2**64 - 1)]
LONGEST_MESSAGE = 300


def assert_handled(call, *, needs_finite=True):
    """Warnings are errors here, so an overflow inside NumPy fails too."""
    for value in EXTREMES:
        try:
            result, message = call(value), ""
        except mainlobe.InputError as error:
            result, message = None, str(error)
        assert len(message) < LONGEST_MESSAGE, message
        assert message or not (needs_finite and value in NOT_FINITE)
        if isinstance(result, np.ndarray):
            assert np.isfinite(result).all()
        elif hasattr(result, "to_dict"):
            assert json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize("name", GOOD_CALLS)
def test_every_argument(name):
    function = getattr(mainlobe, name)
    for key in inspect.signature(function).parameters:
        assert_handled(lambda value, key=key: function(**GOOD_CALLS[name] | {key: value}))


@pytest.mark.parametrize("name", [name for name in GOOD_CALLS if "samples" in GOOD_CALLS[name]])
def test_the_samples_themselves(name):
    function = getattr(mainlobe, name)
    assert_handled(lambda value: function([value if one > 0 else 0 for one in SAMPLES], 8000))


@pytest.mark.parametrize("part", inspect.signature(mainlobe.Tone).parameters)
def test_every_part_of_a_tone(part):
    def analysis(value):
        tone = mainlobe.Tone(**{"frequency_hz": 1000} | {part: value})
        return mainlobe.analyze(mainlobe.Scene(tones=[tone]))

    assert_handled(analysis)


@pytest.mark.parametrize(
    "start",
    ["kaiser", "gaussian", "dpss", "taylor", "taylor 4", "general_cosine", "general_gaussian 4"],
)
def test_a_windows_numbers(start):
    name, *numbers = start.split()
    assert_handled(
        lambda value: mainlobe.window((name, *map(int, numbers), value), 16),
        needs_finite=name != "general_gaussian",  # SciPy's, infinitely wide, is rectangular
    )


def test_a_windows_heights():
    assert_handled(lambda value: mainlobe.window_figures([value] * 8))


def test_groups_and_gains():
    model = mainlobe.sinusoidal_model(np.sin(0.3 * np.arange(4000)), 8000)
    assert_handled(model.solo)
    assert_handled(lambda value: model.mix({value: 0}))
    assert_handled(lambda value: model.mix({1: value}))


@pytest.mark.parametrize("count", [1e300, 2**63, 2**63 - 1024])
def test_a_huge_count_keeps_every_peak(count):
    frames = np.random.default_rng(1).normal(size=(3, 64))
    found = mainlobe.find_peaks(frames, 8000, count=count)
    assert found.to_dict() == mainlobe.find_peaks(frames, 8000).to_dict()


GOOD_WORDS = {
    "analyze": [],
    "explain": ["--tone=2500", "--length=32"],
    "sweep": ["tone-1-phase", "--values=0,90"],
    "window": ["hann"],
    "plan": ["--separation=200"],
    "padding": ["--max-bias=0.01"],
    "trials": ["--snr=20", "--count=2"],
    "peaks": ["a.wav"],
    "measure": ["a.wav"],
    "partials": ["a.wav"],
    "resynth": ["a.wav", "b.wav"],
    "notes": ["a.wav"],
}
# Where a flag holds several numbers. Any other gets the number alone.
FORMS = {
    "--tone": ["{}", "900:{}", "900:0:{}", "900:0:0:{}", "900:0:0:0:{}"],
    "--window": ["kaiser:{}", "dpss:{}"],
    "--values": ["{}", "0:{}:2", "0:1:{}"],
    "--gain": ["{}:0", "1:{}"],
}


def assert_runs_or_is_refused(words, capsys):
    status = main([*words, "--json"])
    out, err = capsys.readouterr()
    if status:
        assert (status, out, err.count("\n")) == (2, "", 1), words
        assert len(err) < LONGEST_MESSAGE, words
    else:
        assert json.loads(out, parse_constant=pytest.fail), words
        assert not any(word in words[-1] for word in ("nan", "inf"))


# The flags of the other commands take no numbers.
@pytest.mark.parametrize(
    "name", sorted({*commands.commands} - {"build", "serve", "answers", "figure"})
)
def test_every_flag(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    soundfile.write("a.wav", SAMPLES / 2, 8000)
    np.savetxt("a.csv", SAMPLES)
    options = [one for one in commands.commands[name].params if not getattr(one, "is_flag", True)]
    for flag in (option.opts[0] for option in options):
        words = [name, *GOOD_WORDS[name]]
        if flag == "--sample-rate":  # a sound refuses any rate but its own
            words = [word.replace("a.wav", "a.csv") for word in words]
        if flag == "--fundamental":
            words.remove("--separation=200")
        for form in FORMS.get(flag, ["{}"]):
            for value in FLOATS:
                assert_runs_or_is_refused([*words, f"{flag}={form.format(value)}"], capsys)


@pytest.mark.parametrize("value", ["-1", "1e300", "nan", "9" * 400], ids=lambda text: text[:5])
def test_the_port(value, capsys):
    assert main(["serve", f"--port={value}"]) == 2
    assert "--port" in capsys.readouterr().err
