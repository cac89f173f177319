"""The live spectrum says only what its sound shows, holds still, and becomes the recording."""

import html
import re

import numpy as np
import pytest
import scipy.signal
from microphones import RATE, freeze, hear, send_wav, tones
from settling import Session

from mainlobe import Scene, window_figures
from mainlobe.labs.recording.live import LiveSound
from mainlobe.ui.views.recording.live_card import live_card


def words(markup):
    return html.unescape(re.sub("<.*?>", " ", markup)).replace("\xa0", " ").replace("−", "-")


def page(app):
    return app.ask(kind="get").regions


def readout(app):
    """The heading, and each peak's Hz and dB, as the last answer shows them."""
    markup = app.answer.get("card") or app.regions["cards"]
    text = words(re.search('<p id="live-peaks">(.*?)</p>', markup)[1])
    numbers = [float(one) for one in re.findall(r"-?[\d.]+", text)]
    return re.match(r"[A-Za-z ]+", text)[0].strip(), numbers[::2], numbers[1::2]


def axes(app):
    plot = live_card(app.store).plot
    return plot.x.low, plot.x.high, plot.y.low, plot.y.high


@pytest.mark.parametrize("rate", [16_000, 44_100, 48_000, 96_000])
def test_two_tones_are_read_at_the_microphones_rate(rate):
    app = hear(Session("topic=live"), tones(1234, 1567, rate=rate, level=0.1), rate)
    assert readout(app) == ("Two strongest peaks", pytest.approx([1234, 1567], abs=0.1), [-20, -20])
    assert f"At {rate} Hz" in words(app.answer["card"]).replace(",", "")


@pytest.mark.parametrize("seed", range(40))
def test_each_peak_is_a_tones_main_lobe_and_distant_tones_are_both_read(seed):
    generator = np.random.default_rng(seed)
    window = generator.choice(["rectangular", "hann", "hamming", "blackman"])
    length, padding = 2 ** generator.integers(8, 14), generator.choice([1, 2, 4])
    true_hz = generator.uniform(900, 3000) + np.array([0, generator.uniform(20, 400)])
    true_hz = true_hz[: 1 + bool(seed % 4)]
    app = Session(f"topic=live&window={window}&frame-length={length}&padding={padding}")
    heading, read_hz, _ = readout(hear(app, tones(*true_hz, seed=seed) + 0.05))
    bin_hz = RATE / length
    lobe_hz = window_figures(window).main_lobe_bins * bin_hz
    assert heading == {1: "One peak", 2: "Two strongest peaks"}[len(read_hz)]
    assert len(read_hz) <= len(true_hz)
    assert all(min(abs(true_hz - hz)) < lobe_hz / 2 for hz in read_hz)
    if len(true_hz) == 1 or np.ptp(true_hz) > 2 * lobe_hz:
        assert read_hz == pytest.approx(true_hz, abs=0.5 + 0.3 * bin_hz)


@pytest.mark.parametrize("window", ["rectangular", "hann", "blackman"])
@pytest.mark.parametrize("length", [512, 4096])
def test_each_high_top_of_two_close_tones_is_a_peak(window, length):
    settings = Scene().settings.replace(sample_rate=RATE, length=length, window=window)
    for seed, apart_bins in enumerate(np.linspace(0.3, 2, 100)):
        sound = tones(2000, 2000 + apart_bins * RATE / length, seconds=0.1, seed=seed)
        frame = LiveSound(RATE, sound.astype(np.float32)).frame(settings)
        curve_db = 20 * np.log10(frame.spectrum.magnitude[0] + 1e-20)
        # A dip of 0.25 dB is about one pixel.
        tops, _ = scipy.signal.find_peaks(curve_db, height=curve_db.max() - 4.5, prominence=0.25)
        assert len(frame.strongest()) >= min(len(tops), 2)


def test_taking_the_offset_away_makes_no_lobe_at_0_hz():
    settings = Scene().settings.replace(sample_rate=RATE, length=1024)
    frame = LiveSound(RATE, (tones(1003) + 0.05).astype(np.float32)).frame(settings)
    assert frame.spectrum.magnitude[0, 0] < 2e-5


def test_the_numbers_fit_the_crosses_of_every_picture():
    app, counts = Session("topic=live&frame-length=1024&band=700:1400"), set()
    beats = tones(1000, 1061, seconds=1)
    hear(app, beats[: RATE // 4])
    for part in np.split(np.concatenate([beats[RATE // 4 :], tones(800, seconds=0.25)]), 40):
        read_hz = readout(hear(app, part))[1]
        crosses = [one.x for one in live_card(app.store).plot.series if one.name == "peak"]
        assert read_hz == pytest.approx(crosses, abs=36)
        counts.add(len(crosses))
    assert counts >= {1, 2}


def test_the_longest_frame_has_numbers():
    app = hear(Session("topic=live&frame-length=262144&padding=1"), tones(1000, seconds=4))
    assert readout(hear(app, tones(1000, seconds=0.02)))[1] == pytest.approx([1000], abs=0.1)


def test_only_a_microphone_that_gives_nothing_may_be_muted():
    for sound, is_asked in ((np.zeros(RATE // 2), True), (tones(), False)):
        labels = live_card(hear(Session("topic=live"), sound).store).plot.labels
        assert any("muted" in label.text for label in labels) == is_asked


def room(kind, seed):
    white = np.random.default_rng(seed).standard_normal(RATE)
    band = {"rumble": (20, 120), "fan": (80, 300), "headset": (200, 7000)}.get(kind)
    if band:
        filtered = scipy.signal.sosfilt(
            scipy.signal.butter(2, band, "band", fs=RATE, output="sos"), white
        )
        return 0.05 * filtered + 1e-4 * white
    return {"silence": 0 * white, "offset": 0 * white + 0.1, "hiss": 0.01 * white}[kind]


@pytest.mark.parametrize("kind", ["silence", "offset", "hiss", "rumble", "fan", "headset"])
def test_noise_has_no_peak(kind):
    for seed, length in enumerate((128, 1024, 4096, 8192)):
        app = Session(f"topic=live&frame-length={length}")
        for part in np.split(room(kind, seed), 4):
            assert readout(hear(app, part)) == ("No clear peak", [], [])
        assert axes(app)[:2] == (0, 5000)


def test_the_lobes_merge_as_m_is_dragged_and_the_axes_hold_still():
    app = hear(Session("topic=live"), tones(2000, 2210, seconds=1.5))
    still, counts = axes(app), {}
    assert 1500 < still[0] < 2000 < 2210 < still[1] < 2700
    for length in (2048, 384, 128):
        app.ask(kind="edit", values={"frame-length": str(length)}, dragging=True, brief=True)
        counts[length] = [
            len(readout(hear(app, tones(2000, 2210, seconds=0.25, seed=seed)))[1])
            for seed in range(10)
        ]
        assert axes(app) == still
    assert set(counts[2048]) == {2}
    assert set(counts[384]) == {1, 2}  # by the phase between them, as the guide says
    assert counts[128].count(1) > counts[384].count(1)


def test_the_band_outlasts_a_pause_and_a_brief_sound_and_follows_tones_that_have_left():
    app = hear(Session("topic=live"), tones(2000, 2200, seconds=1.5))
    still = axes(app)
    hum, cough = tones(100, level=0.003, seconds=3), tones(400, seconds=0.75)
    for sound in (hum, tones(2000, 2200), cough, tones(2000), tones(seconds=6)):
        assert axes(hear(app, sound)) == still
    low, high, *levels = axes(hear(app, tones(700, 760, level=0.002, seconds=1)))
    assert 300 < low < 700 < 760 < high < 1200
    assert tuple(levels) == still[2:]
    assert axes(hear(app, tones(700, 1500, level=0.002, seconds=1)))[1] > 1500  # a second whistler


def test_a_chosen_band_stays_and_only_its_own_peaks_are_read():
    app = Session("topic=live&band=1030:1500&window=rectangular")
    assert readout(hear(app, tones(1000, seconds=1.5)))[0] == "No clear peak"  # but side lobes
    assert axes(app)[:2] == (1030, 1500)


def test_a_picture_changes_only_the_card_and_its_digits_change_seldom():
    app = hear(Session("topic=live"), tones(1000))
    verdict, readings, curves = page(app)["verdict"], set(), set()
    times = np.arange(RATE) / RATE
    for part in np.split(0.1 * np.cos(2 * np.pi * (1000 + 10 * times) * times), 40):
        hear(app, part)
        assert (app.regions, app.answer["busy"]) == (None, False)
        assert not re.search('role="(status|alert)"', app.answer["card"])
        readings.add(str(readout(app)))
        curves.add(app.arrays)
    assert (len(curves), len(readings), page(app)["verdict"]) == (40, 5, verdict)


def test_freeze_keeps_the_picture_and_gives_the_last_seconds_to_the_other_topics():
    app = Session("topic=live&frame-length=2048&window=blackman")
    hear(app, np.concatenate([tones(500, seconds=1), tones(1000.3, 1200.7, seconds=4)]))
    picture, link = app.arrays, app.store.state
    said = words(freeze(app).regions["verdict"])
    assert (app.arrays, app.store.state) == (picture, link)
    assert re.search(r"Frozen: .* 1000\.3 Hz and 1200\.7 Hz, and the last 4 s ", said)
    assert "data-on" not in app.regions["cards"]
    assert len(readout(app.edit("frame-length", "128"))[1]) < 2
    assert "Save these samples" in app.edit("topic", "measure").regions["controls"]
    assert re.search(r'id="frame-length"[^>]* value="192000"', app.regions["controls"])
    assert "Frozen" in app.edit("topic", "live").regions["verdict"]
    app.edit("topic", "peaks").ask(kind="file", step="example").edit("topic", "live")
    assert "is off" in app.regions["verdict"]


def test_a_frame_that_is_longer_than_the_sound():
    app = hear(Session("topic=live&frame-length=262144"), tones(1000))
    assert (
        "Waiting for a whole frame"
        in app.answer["plots"]["live-spectrum"]["layers"]["labels"]["text"]
    )
    assert readout(freeze(app))[1] == [1000]
    assert "M is 24000" in app.regions["cards"]


def test_a_stop_without_freeze_leaves_the_open_recording():
    app = send_wav(Session("topic=peaks"), tones(300), name="own.wav").edit("topic", "live")
    hear(app, tones(1000)).ask(kind="sound", step="stop", why="hidden")
    assert "is off" in app.regions["verdict"]
    assert app.store.recording.name == "own.wav"
    assert "Press Start, and then Freeze" in app.ask(kind="export", format="wav").error


@pytest.mark.parametrize("name", ["own.wav", "mainlobe-microphone.wav"])
def test_a_file_that_is_dropped_meanwhile_is_measured(name):
    app = send_wav(hear(Session("topic=live"), tones(1000)), tones(300), name=name)
    assert app.store.display.topic == "measure"
    assert 'id="microphone"' not in app.regions["cards"]  # which makes the page turn it off


def test_each_reason_has_its_own_message_until_the_next_start():
    app = Session("topic=live")
    remedies = {
        "NotAllowedError": "Allow it",
        "NotFoundError": "Plug one in",
        "insecure": "https",
        "framed": 'allow="microphone"',
        "ended": "Connect it",
        "hidden": "hidden",
        "away": "scrolled",
        "short": "wait a second",
        "NotReadableError": "Close other programs",
    }
    for why, remedy in remedies.items():
        assert remedy in words(app.ask(kind="sound", step="stop", why=why).regions["cards"])
        assert not app.regions["notices"]
        assert "says why" in app.regions["verdict"]
    assert "refusal" not in page(hear(app, tones(1000)))["cards"]


def test_bad_samples_are_refused_or_ignored():
    app = hear(Session("topic=live"), tones(1000))
    for data, rate in ((b"abc", RATE), (b"", 0), (b"", float("nan"))):
        assert "reload" in app.ask(kind="sound", data=data, rate=rate).error
    assert readout(hear(app, np.tile([np.nan, np.inf], RATE // 4)))[0] == "No clear peak"


def test_a_figure_of_a_file_leads_to_the_microphone_and_back_with_its_sound():
    app = Session("topic=measure&plots=tone-table&controls=file&compact=true")
    link = html.unescape(re.search(r'value="(topic=live.*?)"', app.regions["controls"])[1])
    assert 'id="frame-length"' in app.edit("set", link).regions["controls"]
    assert "Back to the figure" in freeze(hear(app, tones(1000))).regions["topics"]
    assert "at 1000 Hz" in app.edit("back", "").settle().regions["verdict"]
    assert app.store.display.plots == ("tone-table",)
