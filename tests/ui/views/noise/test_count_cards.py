import numpy as np
import pytest
from settling import settled

from mainlobe import Scene
from mainlobe.scene.link import State
from mainlobe.ui.kit.cards import card_html
from mainlobe.ui.store import Store
from mainlobe.ui.views.noise.count_cards import count_cards


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("length", [4, 5, 9, 33, 5000])
@pytest.mark.parametrize("tones", [[0], [(4000, 200)], [(900, -200)], [900, (900, 0, 180)]])
def test_cards_draw_for_awkward_scenes(tones, length, is_complex):
    scene = Scene(tones=tones, length=length, complex=is_complex, snr=10)
    store = Store(State(scene))
    cards = settled(store, lambda: count_cards(store, scene))
    assert ("middle" in cards[0].caption) == (length == 5000)
    for card in cards:
        assert card.title in str(card_html(card))
        assert card.plot.y.low < card.plot.y.high
        assert all(np.isfinite(series.y).all() for series in card.plot.series)
