"""The quick part of the sweep. `sweep.py` says how to run all of it."""

import pytest
import sweep
from settling import Session

from mainlobe.scene.parts import TOPICS

# Each takes many seconds with its slow work finished, so only the whole sweep has them.
SLOW_VALUES = ("262144", "4,262144", "10000", "1000", "100000")


@pytest.mark.parametrize("page", ["view=two-tones", *(f"topic={name}" for name in TOPICS)])
def test_controls_at_their_ends(page):
    edits = [edit for edit in sweep.control_ends(page) if edit[1] not in SLOW_VALUES]
    for key, value in edits[len(page) % 12 :: 12]:
        assert sweep.faults_at_end(page, key, value) == [], f"{key}={value}"


def test_random_scenes():
    seeds = range(2 * len(sweep.SCENE_PAGES))
    assert [(link, faults) for link, faults in sweep.faults_of_scenes(seeds) if faults] == []


@pytest.mark.parametrize(
    "link",
    [
        "topic=fit&snr=99",
        "tone=1000&window=hft144d&length=5&topic=padding",
        "topic=fit&snr=40&length=20",
        "tone=440&tone=466&length=800&view=noise",
        "tone=2500:0:0:100000&length=443&phase-origin=start&topic=fit",
    ],
)
def test_scenes_that_once_failed(link):
    app = Session()
    assert sweep.visit(app, lambda: app.ask(kind="open", text=f"v=1&trials=2&{link}")) == []


@pytest.mark.parametrize(
    ("name", "broken", "fault"),
    [
        ("fit_cards.small", lambda *_, **__: 1 / 0, "ZeroDivisionError"),
        ("fit_cards.small", lambda *_, **__: "nan Hz", "text: "),
        ("fit_cards.small", lambda *_, **__: str(sweep.np.log(0)), "RuntimeWarning"),
        ("view.fit_answer", lambda *_: "Fitting…", "still waiting"),
    ],
)
def test_the_sweep_finds_each_kind_of_fault(monkeypatch, caplog, name, broken, fault):
    monkeypatch.setattr(f"mainlobe.ui.views.noise.{name}", broken)
    app = Session()
    assert sweep.visit(app, lambda: app.ask(kind="open", text="topic=fit"))[0].startswith(fault)
    caplog.clear()
