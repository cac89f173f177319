import numpy as np
import pytest
from settling import settled

from mainlobe import Scene
from mainlobe.scene.link import State
from mainlobe.ui.kit.cards import card_html
from mainlobe.ui.store import Store
from mainlobe.ui.views.noise.count_cards import count_answer, count_cards


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("length", [4, 5, 9, 33, 5000])
@pytest.mark.parametrize("tones", [[0], [(4000, 200)], [(900, -200)], [900, (900, 0, 180)]])
def test_cards_draw_for_awkward_scenes(tones, length, is_complex):
    scene = Scene(tones=tones, length=length, complex=is_complex, snr=10)
    store = Store(State(scene))
    cards = settled(store, lambda: count_cards(store, scene))
    assert ("several bins" in cards[1].caption) == (length == 5000)
    for card in cards:
        assert card.title in str(card_html(card))
        assert card.plot.y.low < card.plot.y.high
        assert all(np.isfinite(series.y).all() for series in card.plot.series)


@pytest.mark.parametrize(
    ("scene", "words"),
    [
        (Scene(tones=[1000, 1001], length=20_000, snr=0), "is 2, and the scene has 2."),
        (Scene(tones=[0, 900], snr=20), "is 2, and the scene has 2."),
        (Scene(length=2000, snr=20, noise="low"), "is 16 or more if the noise is taken as white"),
    ],
)
def test_the_sentence_gives_the_count_of_the_whole_frame(scene, words):
    store = Store(State(scene))
    settled(store, lambda: count_cards(store, scene))
    assert words in count_answer(store, scene)
