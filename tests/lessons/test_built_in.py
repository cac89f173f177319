"""Every number that a built-in lesson states."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from lesson_words import words_of
from settling import Session

from mainlobe import analyze
from mainlobe.dsp.accuracy.lone_tone import padding_for_bias, worst_bias
from mainlobe.dsp.windows.figures import measure_window
from mainlobe.dsp.windows.lobes import main_lobe
from mainlobe.dsp.windows.rules import separation_rules
from mainlobe.dsp.windows.shapes import window_transform
from mainlobe.labs.noise.count_tones import count_tones
from mainlobe.labs.noise.fit_steps import joint_fit
from mainlobe.labs.noise.trials import trials
from mainlobe.labs.recording.example import example_note
from mainlobe.labs.recording.find_partials import find_partials
from mainlobe.lessons.file_format import builtin_lessons
from mainlobe.lessons.questions import MultipleChoice
from mainlobe.steps import finish
from mainlobe.ui.state.edits import apply_edit

LESSONS = {lesson.id: lesson for lesson in builtin_lessons().lessons}
CITATION = r"(figure|table)s? 5\.\d+( and 5\.\d+)?"
NUMBER = r"\S*\d\S*|[½¼¾]|\b(three|four|five|six|seven|eight|nine|ten|hundred|half|twice|double)\b"


@cache
def controls_of(state):
    return "".join(Session(state.to_text()).regions.values())


class Reader:
    """Goes through a lesson, and strikes out each phrase that a computed value bears out."""

    def __init__(self, lesson):
        self.state, self.scene = lesson.state, lesson.state.scene
        self.unchecked = re.sub(CITATION, "", words_of(lesson), flags=re.IGNORECASE)
        self.unjudged = [one for one in lesson.questions if isinstance(one, MultipleChoice)]
        self.lesson = lesson

    def predicts(self, state, truth_of_each_choice):
        """The answer leads to this state, of which the right choice alone is true."""
        question = self.unjudged.pop()
        assert self.lesson.after_question(self.state, 0) == state
        assert tuple(truth_of_each_choice) == question.choices
        true = [choice for choice, is_true in truth_of_each_choice.items() if is_true]
        assert true == [question.choices[question.right]]
        for choice in question.choices:
            if re.search(NUMBER, choice):
                self.says(choice)

    def says(self, template, *values):
        phrase = re.sub(r"-(?=\d)", "−", template.format(*values))
        pattern = rf"(?<![\d.−]){re.escape(phrase)}(?!\.?\d)"
        self.unchecked, found = re.subn(pattern, "|", self.unchecked, count=1)
        assert found, f"The lesson does not say {phrase!r}: {self.unchecked}"

    def tries(self, template, control, value, state=None):
        """Do what the lesson suggests, with a control that is on the page."""
        self.says(template, value)
        state = state or self.state
        assert f'data-key="{control}"' in controls_of(state)
        return apply_edit(state, control, str(value))

    def numbers_left(self):
        return [found[0] for found in re.finditer(NUMBER, self.unchecked, re.IGNORECASE)]


def peaks_hz(scene):
    return [peak.frequency_hz for peak in analyze(scene).peaks]


def errors_hz(scene):
    return [abs(tone.frequency_error_hz) for tone in analyze(scene).tones]


def lobe(scene):
    return main_lobe(scene.analysis_window)


def transform(scene, bins):
    return window_transform(scene.analysis_window).with_slope(np.atleast_1d(bins))[0]


def side_lobe_db(scene):
    bins = np.arange(lobe(scene).width_bins / 2, 12, 0.01)
    return 20 * np.log10(np.abs(transform(scene, bins)).max() / abs(transform(scene, 0.0)[0]))


def trend(ratio, smaller, same, larger):
    return {smaller: ratio < 0.9, same: 0.9 <= ratio <= 1.1, larger: ratio > 1.1}


def check_shifted_transform(r):
    scene = r.scene
    r.says("With {} samples", scene.length)
    r.says("pattern to {:.0f} Hz", *peaks_hz(scene))
    r.says("{:.0f} Hz from zero to zero", lobe(scene).width_bins * scene.bin_hz)
    r.says("{:.0f} dB lower", -side_lobe_db(scene))
    r.tries("Window to {}", "window", "Hann")
    after = r.tries("Length M to {}", "length", 80)
    longer = after.scene
    ratio = lobe(longer).width_bins * longer.bin_hz / (lobe(scene).width_bins * scene.bin_hz)
    assert ratio == pytest.approx(1 / 2)
    r.predicts(after, trend(1 / ratio, "get wider", "keep its width", "get narrower"))
    r.says("half its width")
    r.says("from {:.0f} to {:.0f} Hz", scene.bin_hz, longer.bin_hz)
    assert side_lobe_db(longer) == pytest.approx(side_lobe_db(scene), abs=0.1)


def check_real_tone(r):
    r.says("±{:.0f} Hz", r.scene.tones[0].frequency_hz)
    r.says("At {:.0f} Hz", r.scene.tones[0].frequency_hz)
    r.says("bias of {:.1f} Hz", *errors_hz(r.scene))
    low = r.tries("Frequency to {} Hz", "tone-1-frequency", 150)
    r.says("grows to {:.0f} Hz", *errors_hz(low.scene))
    ratio = errors_hz(low.scene)[0] / errors_hz(r.scene)[0]
    r.predicts(low, trend(ratio, "shrink", "stay the same", "grow"))
    assert errors_hz(r.tries("Tones are to Complex", "complex", "true", low).scene)[0] < 1e-6
    r.says("{:.0f} Hz, half the sample rate", r.scene.sample_rate / 2)


def check_causal(r):
    def tilt_deg(scene):
        """The phase of the causal window's transform, a tenth of a bin from its top."""
        spectrum = np.fft.fft(scene.analysis_window.samples, 10 * scene.length)
        return -np.angle(spectrum[1], deg=True)

    r.says("For {} samples", r.scene.length)
    r.says("{:.0f} samples", tilt_deg(r.scene) * 10 / 360 * r.scene.length)
    r.says("by {:.0f}° per bin", 10 * tilt_deg(r.scene))
    longer = r.tries("Length M to {}", "length", 257)
    r.says("to {:.0f}°", 10 * tilt_deg(longer.scene))
    ratio = tilt_deg(longer.scene) / tilt_deg(r.scene)
    r.predicts(longer, trend(ratio, "become much smaller", "hardly change", "become much larger"))
    r.says("wrong by {} bin", 1 / 10)
    r.says("wrong by {:.0f}°", tilt_deg(r.scene))


def check_two_cosines(r):
    scene, lengths = r.scene, r.state.display.overlay
    gap_hz = scene.tones[1].frequency_hz - scene.tones[0].frequency_hz
    r.says("{:.0f} Hz apart", gap_hz)
    r.says("{}, {}, {} and {} samples", *lengths, scene.length)
    r.says("{:g} full beats", gap_hz / scene.bin_hz)
    r.says("over {} Hz", int(min(errors_hz(scene))))
    assert len(peaks_hz(r.tries("Length M to {}", "length", 30).scene)) == 2
    after = r.tries("Length M to {}", "length", 60)
    after = replace(after, display=replace(after.display, overlay=(*lengths, scene.length)))
    before_hz, after_hz = errors_hz(scene), errors_hz(after.scene)
    outcomes = {
        "the peaks merge": len(peaks_hz(after.scene)) == 1,
        "the bias grows": max(after_hz) > min(before_hz),
        "the bias shrinks": max(after_hz) < min(before_hz),
    }
    r.predicts(after, outcomes)
    r.says("below {:.0f} Hz", np.ceil(max(after_hz)))
    assert gap_hz / after.scene.bin_hz == pytest.approx(lobe(scene).stationary_point_bins, abs=0.1)
    shortest = scene.replace(length=lengths[0])
    r.says("{:g} of a beat", gap_hz / shortest.bin_hz)
    (lump_hz,) = peaks_hz(shortest)
    r.says("at {:.0f} Hz", lump_hz)


def check_quadrature(r):
    r.says("that phase, {:g}°", r.scene.tones[0].phase_deg)
    r.says("{} samples", r.scene.length)
    r.says("at {:.0f} and {:.0f} Hz", *peaks_hz(r.scene))
    r.says("at {:.0f} and {:.0f} Hz", *(tone.frequency_hz for tone in r.scene.tones))
    after = r.tries("lower tone to {}°", "tone-1-phase", 90)
    r.says("these {} samples", after.scene.length)
    count = len(peaks_hz(after.scene))
    r.predicts(after, {"one": count == 1, "two": count == 2})
    longest = r.tries("Length M to {}", "length", max(r.state.display.overlay)).scene
    assert lobe(longest).width_bins * longest.bin_hz == pytest.approx(200)

    def worst_hz(length):
        turned = ([(2000, 0, phase_deg), 2200] for phase_deg in range(0, 360, 5))
        scenes = [r.scene.replace(length=length, tones=tones) for tones in turned]
        return max(max(errors_hz(scene)) for scene in scenes)

    r.says("still reaches {:.0f} Hz", worst_hz(longest.length))
    flat_spot = int(np.ceil(lobe(longest).stationary_point_bins * 40))
    r.says("At {}, each", flat_spot)
    r.says("worst is {:.0f} Hz", worst_hz(flat_spot))


def check_weak_tone(r):
    loud, weak = r.scene.tones
    r.says("{:g} bins apart", (weak.frequency_hz - loud.frequency_hz) / r.scene.bin_hz)
    r.says("{:g} dB weaker", loud.level_db - weak.level_db)
    found = analyze(r.scene).tones[1]
    assert found.status == "masked"
    r.says("{:.0f} Hz away and {:.0f} dB too", found.frequency_error_hz, found.level_error_db)
    after = r.tries("Window to {}", "window", "Blackman")
    blackman, status = after.scene, analyze(after.scene).tones[1].status
    outcomes = {
        "it stays masked": status == "masked",
        "it merges with the loud one": status == "merged",
        "it is found": status == "resolved",
    }
    r.predicts(after, outcomes)
    r.says("drop to {:.0f} dB", side_lobe_db(blackman))
    r.says("within {:.0f} Hz", np.ceil(errors_hz(blackman)[1]))
    widths = lobe(blackman).width_bins, lobe(r.scene).width_bins
    r.says("{:.3g} bins wide, the rectangle's {:.3g}", *widths)


def check_four_rules(r):
    rules = separation_rules(r.scene.analysis_window)
    r.says("{} rules", {4: "four"}[len(rules)])
    for template, bins in zip(
        ("({:.3g} bins", "K* ({:.3g})", "level ({:.3g})", "K ({:.3g})"), rules, strict=True
    ):
        r.says(template, bins)
    printed = 2.02
    r.says("K* = {}", printed)
    assert (np.diff(np.abs(transform(r.scene, np.linspace(0.01, printed + 0.5)))) < 0).all()
    after = r.tries("Window to {}", "window", "Rectangular")
    zero, flat = separation_rules(after.scene.analysis_window)[:2]
    r.says("at {:.3g} bin, and the flat point is further out, at {:.3g}", zero, flat)
    gap = flat - zero
    r.predicts(
        after, {"under 0.1 bin": gap < 0.1, "0.1 to 1 bin": 0.1 <= gap <= 1, "over 1 bin": gap > 1}
    )


def check_harmonics(r):
    scene = r.scene
    (spacing_hz,) = set(np.diff([0, *(tone.frequency_hz for tone in scene.tones)]))
    period = scene.sample_rate / spacing_hz
    r.says("{0:g} Hz note are {0:g} Hz apart, and its period P is {1:g}", spacing_hz, period)
    assert scene.length == pytest.approx(lobe(scene).width_bins * period)
    r.says("K = {:.3g}, so these {} samples", lobe(scene).width_bins, scene.length)
    blackman = r.tries("Window to {}", "window", "Blackman")
    width = lobe(blackman.scene).width_bins
    ratio = width * scene.bin_hz / spacing_hz
    r.predicts(blackman, trend(ratio, "leave gaps", "still just touch", "overlap"))
    longer = blackman.scene.replace(length=round(width * period))
    r.says("K = {:.3g}, so it needs {} samples", width, longer.length)
    assert analyze(longer).status == analyze(scene).status == "resolved"
    periods = lobe(scene.replace(window="rectangular")).width_bins
    r.says("{:.3g} periods, or {:.0f} samples", periods, periods * period)
    r.says("lower, {:.0f}", 2 * periods * period)


def check_padding(r):
    r.says("frame of {} samples", r.scene.length)
    padded = r.tries("Padding L to {}", "padding", 16)
    r.tries("Length M to {}", "length", r.scene.length)
    r.says("{} samples padded to {}", r.scene.length, padded.scene.fft_length)
    longer = r.tries("or {} samples with no padding", "length", 120)
    assert longer.scene.fft_length == longer.scene.length
    assert analyze(r.scene).status == "merged"
    by_padding, by_length = (analyze(one.scene).status == "resolved" for one in (padded, longer))
    outcomes = {
        "the padded frame": by_padding,
        "the longer frame": by_length,
        "both": by_padding and by_length,
        "neither": not (by_padding or by_length),
    }
    r.predicts(longer, outcomes)


def check_parabola(r):
    r.says("is {:.0f} Hz from it", *errors_hz(r.scene.replace(estimator="bin")))
    assert r.scene.estimator == "qifft"
    r.says("top three")
    r.says("only {:.1f} Hz", *errors_hz(r.scene))
    gaussian = r.tries("Window to {}", "window", "Gaussian")
    narrow = r.tries("σ to {}", "window-parameter", 0.2, gaussian)
    r.says("below {:g} Hz", 10 ** np.ceil(np.log10(errors_hz(narrow.scene)[0])))
    ratio = errors_hz(narrow.scene)[0] / errors_hz(r.scene)[0]
    r.predicts(
        narrow,
        {"grow": ratio > 1, "shrink a little": 0.01 <= ratio < 1, "almost disappear": ratio < 0.01},
    )
    wide = r.tries("σ to {}", "window-parameter", 0.5, gaussian)
    r.says("bias is {:.1f} Hz", *errors_hz(wide.scene))


def check_how_much_padding(r):
    window = r.scene.analysis_window
    r.says("reaches {:.1f} %", 100 * worst_bias(window, r.scene.padding))
    padded, limit_bins = r.tries("Padding L to {}", "padding", 2.4), 0.001
    assert worst_bias(window, padded.scene.padding) < limit_bins
    times = worst_bias(window, r.scene.padding) / worst_bias(window, padded.scene.padding)
    r.predicts(padded, {"under 3": times < 3, "3 to 10": 3 <= times <= 10, "over 10": times > 10})
    r.says("under {:g} %", 100 * limit_bins)
    others = [r.scene.replace(window=name).analysis_window for name in ("rectangular", "blackman")]
    r.says("{:.1f} against {:.1f}", *(padding_for_bias(other, limit_bins) for other in others))


def check_the_bound(r):
    def tried(state):
        return trials(state.scene, state.display.trials).tones[0]

    here = tried(r.state)
    r.says("here {:.1f} Hz", here.bound_hz)
    r.says("within {:.0f} %", 10 * np.ceil(10 * abs(here.rmse_hz / here.bound_hz - 1)))
    drowned = tried(r.tries("SNR to {} dB", "snr", -15))
    assert drowned.rmse_hz > 1000
    clean = tried(r.tries("and to {} dB", "snr", 80))
    assert clean.rmse_hz == pytest.approx(abs(clean.bias_hz), rel=0.01)
    after = r.tries("Window to {}", "window", "Hann")
    hann = tried(after)
    r.predicts(after, trend(hann.rmse_hz / here.rmse_hz, "shrink", "stay the same", "grow"))
    assert hann.rmse_hz > 1.3 * hann.bound_hz
    r.says("over {} times", 1.3)


def check_inside_a_lobe(r):
    scene, count = r.scene, r.state.display.trials
    true_hz = np.array([tone.frequency_hz for tone in scene.tones])
    (gap_hz,) = np.diff(true_hz)
    r.says("{:g} Hz apart, only {:g} bin", gap_hz, gap_hz / scene.bin_hz)
    assert len(peaks_hz(scene.replace(estimator="qifft"))) == 1
    worst_hz = np.abs(finish(joint_fit(scene)).found_hz["least-squares"] - true_hz).max()
    r.says("within {:g} Hz", 10 ** np.ceil(np.log10(worst_hz)))
    noisy = trials(r.tries("SNR to {} dB", "snr", 20).scene, count).tones
    assert max(tone.rmse_hz for tone in noisy) < gap_hz
    drowned = r.tries("SNR to {} dB", "snr", 0).scene
    lost = trials(drowned, 10).tones
    assert min(tone.rmse_hz for tone in lost) > gap_hz
    bound_hz = 10 * (min(tone.bound_hz for tone in lost) // 10)
    r.says("at {:g} dB the bound itself is over {:.0f} Hz", drowned.snr, bound_hz)


def both_counts(scene):
    return [count_tones(scene, whiten=whiten).count for whiten in (False, True)]


def check_counting(r):
    found, levels_db = count_tones(r.scene), [tone.level_db for tone in r.scene.tones]
    assert both_counts(r.scene) == [len(levels_db)] * 2
    r.says("{} tones, with a probability of {:.0f} %", found.count, 100 * max(found.probabilities))
    r.says("an SNR of {:g} dB", r.scene.snr)
    r.says("{:g} dB below", np.ptp(levels_db))
    after = r.tries("SNR to {} dB", "snr", 10)
    (fewer,) = set(both_counts(after.scene))
    r.predicts(after, trend(fewer / found.count, "fewer", "as many", "more"))
    r.says("drops to {}", fewer)
    assert both_counts(r.scene.replace(snr=-20)) == [0, 0]


def check_coloured_noise(r):
    plain, whitened = both_counts(r.scene)
    assert plain > whitened == len(r.scene.tones)
    r.says("finds {}", plain)
    r.says("count is {}", whitened)
    assert both_counts(r.tries("colour to {}", "noise", "Band").scene)[1] == whitened
    white = r.tries("colour to {}", "noise", "White")
    before, after = both_counts(white.scene)
    outcomes = {"before whitening": before > after, "after whitening": after > before}
    r.predicts(white, outcomes | {"neither": before == after == whitened})


def check_piano_stiffness(r):
    example = example_note()
    note = find_partials(example.channels[0], example.sample_rate)
    partials = {partial.number: partial for partial in note.partials}
    r.says("f0 = {:.0f} Hz and B = {:.4f}", note.fundamental_hz, note.inharmonicity)
    r.says("k·f0·√(1 + B·k²)")
    r.says("fundamental f0")
    for k in (10, 20):
        law_cents = 1200 * np.log2(np.sqrt(1 + note.inharmonicity * k**2))
        assert partials[k].stretch_cents == pytest.approx(law_cents, abs=0.1)
        r.says("artial {} is {:.0f} cents too high", k, partials[k].stretch_cents)
    assert partials[20].stretch_cents > 100
    tenth_hz = partials[10].frequency_hz
    page = controls_of(r.tries("Peaks to {}", "count", 20))
    assert any(abs(float(cell) - tenth_hz) < 0.1 for cell in re.findall(r">(\d+\.\d+)<", page))
    r.says("partial {}: it is at {:.0f} Hz, not {:.0f} Hz", 10, tenth_hz, 10 * note.fundamental_hz)
    r.says("note's partial {}", 2)
    for k in (2, 1):
        r.says("partial {} is at {:.2f} Hz", k, partials[k].frequency_hz)
    r.says("{:.1f} cent too wide", partials[2].stretch_cents - partials[1].stretch_cents)


def check_chirp(r):
    r.says("glides {:.0f} bins", r.scene.tones[0].glide_hz_per_s / r.scene.bin_hz**2)
    r.says("reads {:.1f} dB too low", -analyze(r.scene).tones[0].level_error_db)
    fading = r.tries("Decay to {} dB/s", "tone-1-decay", 2000)
    bias_hz = analyze(fading.scene).tones[0].frequency_error_hz
    r.says("now {:.0f} Hz too low", -bias_hz)
    r.predicts(
        fading,
        {"too low": bias_hz < -1, "the right one": abs(bias_hz) <= 1, "too high": bias_hz > 1},
    )
    assert errors_hz(r.tries("Estimator to {}", "estimator", "DDM", fading).scene)[0] < 1e-4


def check_find_the_whisper(r):
    r.says("is {:.0f} dB weaker", -r.scene.tones[1].level_db)


def check_lower_the_side_lobe(r):
    hann = r.scene.analysis_window
    r.says("at {:.0f} dB", measure_window(hann).side_lobe_db)
    r.says("falls to {:.0f} at its ends", hann.samples[0])
    r.says("a little above 0")
    r.says("the cosine is {:.0f}", np.cos(np.pi))
    r.says("the first 0.5 in steps of 0.02")
    steps = [r.scene.replace(window=f"formula:{a} + 0.5*cos(pi*x)") for a in (0.54, 0.56, 0.58)]
    assert [r.lesson.goal[0].holds(one, analyze(one)) for one in steps] == [False, False, True]
    far = [abs(window_transform(one)(20.5)) for one in (hann, steps[-1].analysis_window)]
    assert far[1] > 10 * far[0]


def check_write_the_parabola(r):
    r.says("The formula {}", r.scene.estimator.removeprefix("formula:"))
    assert worst_bias(r.scene.analysis_window, 1, r.scene.estimator) == pytest.approx(0.5)
    r.says("half a bin")
    r.says("offsets −1, 0 and 1")
    r.says("these three levels")
    r.says("x = −1, 0 and 1")
    a, p, b = -3.7, 0.21, 1.3
    alpha, beta, gamma = a * (np.arange(-1, 2) - p) ** 2 + b
    r.says("alpha − gamma = {:.6g}·a·p", (alpha - gamma) / (a * p))
    r.says("alpha − 2·beta + gamma = {:.6g}·a", (alpha - 2 * beta + gamma) / a)


def check_beat_the_parabola(r):
    def bias_bins(power):
        left, middle, right = (f"abs({one})^{power}" for one in ("left", "middle", "right"))
        formula = f"formula:({left} - {right}) / (2*({left} - 2*{middle} + {right}))"
        return analyze(r.scene.replace(estimator=formula)).tones[0].frequency_error_bins

    r.says("The three magnitudes")
    r.says("{:g} bins is {:g} %", r.lesson.goal[0].wanted, 100 * r.lesson.goal[0].wanted)
    assert bias_bins(1) < bias_bins(0.5) < 0 < analyze(r.scene).tones[0].frequency_error_bins
    r.says("abs(left)^0.5")
    r.says("a better power than 0.5")
    exact = "2*(abs(right) - abs(left)) / (abs(left) + 2*abs(middle) + abs(right))"
    r.says(exact)
    hann, hamming = (r.scene.replace(window=name).analysis_window for name in ("hann", "hamming"))
    biases = [worst_bias(*one, f"formula:{exact}") for one in ((hann, 1), (hann, 2), (hamming, 1))]
    assert biases[0] < 1e-6
    assert min(biases[1:]) > 0.01


@pytest.mark.parametrize("name", LESSONS)
def test_every_number_in_a_lesson_is_computed(name):
    reader = Reader(LESSONS[name])
    check = f"check_{name.replace('-', '_')}"
    if not LESSONS[name].is_exercise or check in globals():  # most exercises state no number
        globals()[check](reader)
    assert reader.numbers_left() == reader.unjudged == []


def test_a_wrong_or_unchecked_number_is_caught():
    lesson = LESSONS["weak-tone"]
    reader = Reader(replace(lesson, answer=(*lesson.answer, "Or 7 bins, or twice that.")))
    check_weak_tone(reader)
    assert reader.numbers_left() == ["7", "twice"]
    wrong = tuple(part.replace("5.5", "15.5") for part in lesson.text)
    with pytest.raises(AssertionError, match="does not say"):
        check_weak_tone(Reader(replace(lesson, text=wrong)))


def test_a_false_prediction_is_caught():
    lesson = LESSONS["weak-tone"]
    for change in ({"right": 0}, {"then": "window=hann"}):
        with pytest.raises(AssertionError):
            check_weak_tone(
                Reader(replace(lesson, questions=(lesson.questions[0]._replace(**change),)))
            )


def test_every_lesson_is_whole():
    for lesson in LESSONS.values():
        asks = lesson.questions or (lesson.question and lesson.answer)
        assert all((lesson.text, lesson.try_this, asks)), lesson.id
