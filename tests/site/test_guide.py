"""The guide covers the chapter, its links work, and every number that it states is computed."""

import html
import inspect
import re
from functools import cache

import numpy as np
from settling import Session

from mainlobe import analyze, count_tones, min_padding, qifft, trials, window_figures
from mainlobe.dsp.accuracy.hearing import just_noticeable_hz
from mainlobe.dsp.accuracy.lone_tone import worst_bias
from mainlobe.dsp.units import to_db
from mainlobe.labs.noise.fit_steps import frequency_step
from mainlobe.labs.two_tones import waves
from mainlobe.labs.two_tones.measured import measure_scene, noise_curve
from mainlobe.labs.windows.profiles import profile
from mainlobe.lessons.contents import ENTRIES
from mainlobe.lessons.markdown import parse_markdown
from mainlobe.scene.link import State
from mainlobe.scene.windows import parse_window
from mainlobe.site.guide.essay import PATH, figures_in, guide_body
from mainlobe.site.guide.page import guide_inside, guide_page

SOURCE = PATH.read_text("utf-8")
FIGURES = list(figures_in(parse_markdown(SOURCE)[0]).values())


@cache
def body():
    return guide_body(has_exercises=True)


def scene(caption):
    (figure,) = (one for one in FIGURES if caption in one.caption)
    return State().with_text(figure.link).scene


def test_each_figure_and_table_of_the_chapter_has_a_counterpart():
    wanted = {f"Figure 5.{n}" for n in range(1, 17)} | {f"Table 5.{n}" for n in range(1, 5)}
    assert {name for figure in FIGURES for name in figure.chapter} == wanted
    assert len([figure for figure in FIGURES if not figure.is_exercise]) >= 20


def test_ids_are_unique_and_every_link_within_the_guide_resolves():
    ids = re.findall(' id="(.*?)"', body())
    assert len(ids) == len(set(ids))
    assert {*re.findall('href="#(.*?)"', body())} <= set(ids)
    assert not re.search(r"@[a-z]|\$|\\[a-z]", re.sub("<.*?>", "", body()))


def test_a_renamed_section_keeps_its_old_anchor():
    heading = r'<h2[^>]*><span id="a-sound-and-a-slice-of-it"></span>A sound, and a frame of it'
    for page in (guide_page(body(), ""), guide_inside(body(), "")):
        assert len(re.findall(heading, page)) == 1


def test_the_guide_opens_with_a_picture():
    assert len(SOURCE.partition("```figure")[0].split()) < 45


def test_the_guides_contents_is_the_explorers_and_leads_to_every_section():
    contents, text = body().split("<main>")
    titles = re.findall("<li><a .*?>(.*?) ?<", contents)
    assert titles[: len(ENTRIES)] == [entry.title for entry in ENTRIES]
    assert all(entry.numbers in contents for entry in ENTRIES)
    assert {*re.findall('href="#(.*?)"', contents)} == {*re.findall('<h2 id="(.*?)"', text)}


def test_the_link_to_the_qifft_becomes_its_source_and_no_link_needs_the_repository():
    (code,) = re.findall(r"qifft\.py</code>.</summary><pre.*?>(.*?)</pre>", body(), re.DOTALL)
    assert "<" not in code
    assert html.unescape(code) == inspect.getsource(inspect.getmodule(qifft))
    assert re.findall(r'href="(?!#|index\.html#|https://)(.*?)"', body()) == []


def test_each_figure_opens_the_whole_explorer_on_its_own_scene():
    links = re.findall(r'href="index.html#(v=1.*?)"', body().partition("<main>")[2])
    for figure, link in zip(FIGURES, links, strict=True):
        whole, small = Session(html.unescape(link)), Session(f"{figure.link}&compact=true")
        assert whole.store.scene == small.store.scene
        assert whole.regions["header"]
        assert not whole.regions["notices"] + small.regions["notices"]
        assert tuple(sorted(card.key for card in small.explorer.sheet.cards)) == tuple(
            sorted(small.store.display.plots)
        )


def test_a_teachers_site_has_none_of_our_exercises():
    assert 'scene="v=1&amp;lesson=' in body()
    assert "lesson=" not in guide_body(has_exercises=False)


def lobe_bins(name):
    return window_figures(name).main_lobe_bins


def worst_error_hz(of):
    """The larger error of two tones, at the worst of many phases."""
    scenes = (of.replace(tones=[(2000, 0, deg), 2200]) for deg in range(-180, 180, 15))
    errors = [tone.frequency_error_hz for one in scenes for tone in analyze(one).tones]
    return max(np.inf if error is None else abs(error) for error in errors)


def claims():
    """Each phrase that holds a number or a promise, and whether it is true."""
    line, probed = scene("comes to a line"), measure_scene(scene("sum of the product"))
    yield f"Here it is {scene('Ring 1').sample_rate:.0f} Hz", True
    yield f"is {lobe_bins(line.window):.0f} bins wide at the bottom", True
    on, zero, lobe = (waves.probed(probed, hz) for hz in (1000, 1125, 1190))
    yield "slowly to 1000 Hz, and watch the orange areas disappear", on.product.heights.min() >= 0
    yield "move it to 1125 Hz", zero.total < 1e-9 and probed.scene.bin_hz == 125
    yield "its probe at 1190 Hz", 0.15 < lobe.total < 0.25
    joined = measure_scene(scene("small arrows"))
    straight, circle = (waves.joined_arrows(joined, hz)[0] for hz in (1000, 1500))
    yield f"The {joined.scene.length} samples of a complex tone give {len(circle) - 1} small", True
    yield "to 1000 Hz, and the chain becomes straight", np.allclose(straight, np.arange(17) / 16)
    radii = abs(circle - circle[1:].mean())
    yield "At 1500 Hz it closes into a circle", abs(circle[-1]) + np.ptp(radii) < 1e-12
    yield "main lobe becomes twice as wide", lobe_bins("tukey:1") == 2 * lobe_bins("rectangular")
    yield "Each step of 20 dB downwards divides the amplitude by 10", to_db(0.1) == -20
    yield (
        "An amplitude of 1 is 0 dB, and a hundredth of it is −40 dB",
        to_db([1, 0.01]).tolist() == [0, -40],
    )
    high, low = (-window_figures(name, 32).side_lobe_db for name in ("rectangular", "blackman"))
    yield f"from {high:.0f} dB below the peak to {low:.0f} dB below it", True
    hann = profile(scene("centred and causal").analysis_window)
    inside, beside = np.abs(hann.bins) < 1.9, np.abs(hann.bins - 2.5) < 0.4
    yield (
        "zero all across the main lobe, and 180° where",
        ({*hann.centered_deg[inside]}, {*hann.centered_deg[beside]}) == ({0}, {180}),
    )
    slope = np.median(np.diff(hann.causal_deg) / np.diff(hann.bins))
    yield "falls by nearly 180° for each bin", -180 < slope < -170
    pair = scene("under a Hann window.")
    yield f"Two tones, {pair.tones[1].frequency_hz - pair.tones[0].frequency_hz:.0f} Hz apart", True
    in_step, late = scene("start with the same phase"), scene("another phase")
    yield "windows of 20, 30, 40 and 80 samples", "length=20&overlay=30,40,80" in SOURCE
    yield "shortest frame shows one peak", analyze(in_step).status == "merged"
    apart_hz = [abs(peak.frequency_hz - 2100) - 100 for peak in analyze(late).peaks]
    yield "more than 150 Hz from the true tones", len(apart_hz) == 2 and min(apart_hz) > 150
    is_near = [worst_error_hz(late.replace(length=m)) < 20 for m in (20, 30, 40, 80)]
    yield f"which holds {200 * 80 / 8000:.0f} whole beats", is_near == [False, False, False, True]
    masked = scene("mask a quiet one")
    yield f"is {-masked.tones[1].level_db:.0f} dB quieter", analyze(masked).status == "masked"
    yield (
        "and the quiet tone appears",
        analyze(masked.replace(window="blackman")).status == "resolved",
    )
    whisper = Session("lesson=find-the-whisper").edit("window", "blackman").answer
    yield (
        "Blackman shows it, but",
        whisper["result"]["tones"][1]["status"] == "resolved" and not whisper["goal"]["met"],
    )
    flat = [window_figures(name).stationary_point_bins for name in ("rectangular", "hann")]
    yield "from {:.2f} bins to {:.2f} bins".format(*flat), True
    note = scene("Three harmonics")
    periods = note.tones[0].frequency_hz / note.bin_hz
    yield f"lasts {periods:.0f} periods", periods == lobe_bins("hann")
    yield "harmonics are no longer resolved", analyze(note.replace(length=100)).status != "resolved"
    yield f"needs {lobe_bins('blackman-harris'):.0f} periods", True
    percent = 100 * worst_bias(scene("moves past").analysis_window, 1, "qifft")
    yield f"the worst bias is {percent:.1f} % of a bin", True
    worst = [worst_bias(scene("against padding").analysis_window, 2**n, "qifft") for n in range(5)]
    yield "by 8 to 10", all(7.95 < ratio < 10 for ratio in np.divide(worst[:-1], worst[1:]))
    least = [
        np.ceil(100 * min_padding(name, 0.001, length=512).min_padding) / 100
        for name in ("hann", "rectangular")
    ]
    yield "marks 0.1 % of a bin", True
    yield "a padding of {}, and the rectangular window needs {}".format(*least), True
    hz = np.array([62.0, 125, 250, 500, 1000, 2000, 4000])
    yield (
        "about 1 Hz in a low tone, or of about 0.1 % in a high one",
        all(just_noticeable_hz(hz) > np.maximum(1, hz / 1000)),
    )
    parabola = (
        "formula:(abs(left)^P - abs(right)^P)/(2*(abs(left)^P - 2*abs(middle)^P + abs(right)^P))"
    )
    hann = parse_window("hann", 80)
    half, quarter = (worst_bias(hann, 1, parabola.replace("P", power)) for power in ("0.5", "0.25"))
    yield "Put abs(left)^0.5 in place of alpha", half < worst_bias(hann, 1, "qifft-linear")
    yield "a better power than 0.5", quarter < 0.002 < half
    noisy = scene("as strong as the tone")
    floors = [
        to_db(noise_curve(noisy.replace(length=m), (0, 4000))[1][0]) for m in (256, 512, 1024)
    ]
    yield (
        "Type 512 for Length M, and then 1024. Each doubling lowers the noise by 3 dB",
        np.allclose(np.diff(floors), -3, atol=0.02),
    )
    curve = frequency_step(scene("logarithm of the likelihood").replace(snr=-15), 0, -15).curve
    heights = curve.log_likelihood - curve.log_likelihood.min()
    yield (
        "Lower the SNR to −15 dB",
        heights[abs(curve.frequency_hz - 1000) > 250].max()
        > 1.2 * heights[abs(curve.frequency_hz - 1000) < 125].max(),
    )
    tapered = trials(scene("thick grey line").replace(window="hann"), 200).tones[0]
    yield "the curve leaves the bound", tapered.rmse_hz > 1.25 * tapered.bound_hz
    close = scene("Only the horizontal places")
    apart_bins = (close.tones[1].frequency_hz - close.tones[0].frequency_hz) / close.bin_hz
    yield f"Two tones, {apart_bins:.1f} bins apart", True
    rumble = scene("in low-frequency noise")
    counts = [
        count_tones(one, whiten=whiten).count == 1
        for one in (rumble, rumble.replace(noise="white"))
        for whiten in (False, True)
    ]
    yield "right only after whitening", counts == [False, True, True, True]


# These define a unit, a setting or a name, and state no result.
DEFINITIONS = (
    "counts as 360°, and at phase 0°",
    "of length 1",
    "close to 0 Hz",
    "from −180° to 180°",
    "or 3 dB below its top",
    "keeps the bias within 1 Hz",
    "At 0 dB they are equally strong",
    "acceleration of 1 g",
)


def test_every_number_is_computed():
    text = re.sub(r"(?m)^(scene|chapter) = .*|\$\$.*?\$\$|\$.*?\$|[Rr]ing [12]", "", SOURCE)
    text = " ".join(text.split())
    for phrase, is_true in [*claims(), *((phrase, True) for phrase in DEFINITIONS)]:
        assert phrase in text
        assert is_true, phrase
        text = text.replace(phrase, "|", 1)
    assert re.findall(r".{20}\d.{10}", text) == []
