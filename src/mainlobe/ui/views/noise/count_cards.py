"""The cards for counting tones and for pre-whitening."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.units import whole_band_hz
from mainlobe.errors import InputError
from mainlobe.labs.noise import count_tones as lab
from mainlobe.plotting.noise import BAR_WIDTH, bars
from mainlobe.plotting.plot import Area, Axis, Label, Line, Plot, Points, Series, frequency_axis
from mainlobe.plotting.table import Cell, Table, TableColumn
from mainlobe.plotting.wording import fixed, significant, time_text
from mainlobe.scene import limits
from mainlobe.scene.scene import Scene
from mainlobe.ui.kit.cards import Card, table_html
from mainlobe.ui.kit.fields import button
from mainlobe.ui.kit.handles import Drag, Handle
from mainlobe.ui.state.jobs import Job
from mainlobe.ui.store import Store


class Counted(NamedTuple):
    """What is counted: a scene, or else a frame of the user's file."""

    job: Job[lab.Whitened]
    sample_rate: float
    length: int
    is_complex: bool
    scene: Scene | None = None
    start_s: float = 0.0
    warning: str = ""  # about the file


def may_count_file(store: Store) -> bool:
    """Tell whether there is a file to offer to Counting. A lesson is about its own scene."""
    display = store.display
    return bool(
        store.recording and display.asked_topic == "count" and not store.book.lesson(display.lesson)
    )


def counted_samples(store: Store, scene: Scene) -> Counted:
    """Return the frame of the open file if that is chosen and usable, or else the scene."""
    if may_count_file(store) and store.display.counted == "file":
        from mainlobe.labs.recording.overview import counted_frame  # only a file needs this

        with suppress(InputError):  # the Recording view explains what is wrong with it
            sound, start, length = counted_frame(store.recording, store.display)
            job, rate = store.slow(lab.count_in_frame, sound, start, length), sound.sample_rate
            is_complex = sound.source.is_complex
            return Counted(job, rate, length, is_complex, None, start / rate, sound.warning)
    job = store.slow(lab.count_both_ways, lab.without_analysis(scene))
    return Counted(job, scene.sample_rate, scene.length, scene.complex, scene)


def count_answer(store: Store, scene: Scene) -> str:
    """Return a sentence that gives the most probable number of tones, and any true one."""
    what = counted_samples(store, scene)
    if not (result := what.job.fresh):
        return "Counting…"
    plain, whitened = _count(result.plain), _count(result.whitened)
    both = f"{plain} if the noise is taken as white and {whitened} after whitening"
    count = plain if plain == whitened else both
    if what.scene:
        return f"the most probable count is {count}, and the scene has {len(what.scene.tones)}."
    start = time_text(what.start_s, 4)
    answer = f"in the {what.length:,} samples from {start}, the most probable count is {count}."
    return f"{answer} {what.warning}".strip()


def count_cards(store: Store, scene: Scene) -> list[Card]:
    """Return the cards of each count's probability and the spectrum before and after whitening."""
    what = counted_samples(store, scene)
    return [_count_card(what.job, what.scene), *_spectrum_cards(store, what)]


def _count_card(job: Job[lab.Whitened], scene: Scene | None) -> Card:
    caption = "An extra tone counts only if it improves the fit beyond chance. 0 means only noise."
    if not (scene and all(tone.is_steady for tone in scene.tones)):
        caption += " A changing tone may count as several steady ones."
    summary, tables = "The probability of each number of tones.", []
    true_count = len(scene.tones) if scene else 0
    series: list[Series] = []
    most = max(true_count + 1, 5)  # with fewer, the axis would mark half tones
    if result := job.result:
        ways = {"assuming white noise": result.plain, "after whitening": result.whitened}
        most = max(most, *(len(way.probabilities) - 1 for way in ways.values()))
        plain, whitened = bars(result.plain, -BAR_WIDTH), bars(result.whitened, 0)
        series += [
            Line("assuming white noise (left, hollow)", *plain, "ink", reads=""),
            Area("after whitening (right, filled)", *whitened, "tone-3", 0.75, reads=""),
        ]
        for name, way in ways.items():  # invisible points, so that the readout has values
            tops = np.arange(len(way.probabilities)), 100 * np.array(way.probabilities)
            series.append(Points(name, *tops, size=0, in_legend=False))
        rows = [
            (name.capitalize(), _count_cell(way), _chance_cell(way)) for name, way in ways.items()
        ]
        columns = [TableColumn("Method"), TableColumn("Tones"), TableColumn("Probability")]
        tables.append(Table(columns, rows, "Most probable number of tones"))
        summary += "".join(
            f" {name}: {count.text}, at {chance.text}." for name, count, chance in rows
        )
    if scene:
        series.append(Points("true count", true_count, 108, "ink", "inverted_triangle", reads="x"))
    plot = Plot(Axis("Number of tones", -0.6, most + 0.6), Axis("Probability (%)", 0, 115), series)
    title, body = "How many tones?", [table_html(table) for table in tables]
    return Card(
        "tone-count", title, caption, plot, summary, body, tables=tables, is_wide=True, job=job
    )


def _count_cell(way: lab.ToneCount) -> Cell:
    return Cell(way.count, _count(way), "or more" if way.is_at_limit else "")


def _chance_cell(way: lab.ToneCount) -> Cell:
    probability = way.probabilities[way.count]
    return Cell(100 * probability, _percent(probability), "%")


def _count(way: lab.ToneCount) -> str:
    return f"{way.count} or more" if way.is_at_limit else str(way.count)


def _percent(probability: float) -> str:
    return (
        f"over {fixed(99.9, 1, '%')}" if probability > 0.999 else fixed(100 * probability, 1, "%")
    )


def _spectrum_cards(store: Store, what: Counted) -> list[Card]:
    job, scene = what.job, what.scene
    x = frequency_axis(*whole_band_hz(what.sample_rate, is_complex=what.is_complex))
    low_db, high_db = -60, 20
    before: list[Series] = []
    after: list[Series] = []
    labels = []
    before_words = after_words = "Estimating the noise…"
    if result := job.result:
        frequency_hz, level_db = result.frequency_hz, result.white_level_db
        low_db = 10 * math.floor(result.estimated_noise_db.min() / 10) - 20
        highest_db = np.max([result.before_db, result.after_db, result.estimated_noise_db])
        high_db = 10 * math.ceil(highest_db / 10) + 10
        before = [
            Line("spectrum", frequency_hz, result.before_db, "ink", 1.2),
            Line("estimated noise", frequency_hz, result.estimated_noise_db, "tone-3", 2.6),
        ]
        if result.true_noise_db is not None:
            before.append(
                Line("true noise", frequency_hz, result.true_noise_db, "muted", dash="dashed")
            )
        after = [
            Line("whitened spectrum", frequency_hz, result.after_db, "ink", 1.2),
            Line("noise level", [x.low, x.high], [level_db, level_db], "tone-3", 2.6),
        ]
        note = f"filter of order {result.order}" if result.order else "looks white: no filter"
        labels = [Label(note, x.low, high_db)]
        noise_db = result.estimated_noise_db
        before_words = (
            f"The spectrum reaches {fixed(result.before_db.max(), 0, 'dB')}. The estimated noise "
            f"lies between {fixed(noise_db.min(), 0)} and {fixed(noise_db.max(), 0, 'dB')}."
        )
        after_words = (
            f"The whitened spectrum ({note}) reaches {fixed(result.after_db.max(), 0, 'dB')}, "
            f"and its noise is flat at {fixed(level_db, 0, 'dB')}."
        )
    y = store.steady("whitening", Axis("Power density (dB)", low_db, high_db))
    colour_it = button("set", "noise=low", "Colour the noise", "quiet")
    highest = ""
    if what.length > 2 * lab.CURVE_POINTS:
        highest = " Each point is the highest of several bins, so the noise lies above its mean."
    return [
        Card(
            "before-whitening",
            "Before whitening",
            "Noise humps can look like tones. Their shape is estimated after subtracting the tones."
            + highest,
            Plot(x, y, before),
            before_words,
            handles=[_noise_handle(scene, x)] if scene else (),
            tools=colour_it if scene and scene.noise == "white" else None,
            job=job,
        ),
        Card(
            "after-whitening",
            "After whitening",
            "With the noise's shape divided out, each peak is compared with the noise around it."
            + highest,
            Plot(x, y, after, labels),
            after_words,
            job=job,
        ),
    ]


def _noise_handle(scene: Scene, x: Axis) -> Handle:
    """Return a ring on the true noise, which sets the SNR."""
    hz, snr_db = 0.9 * x.high, scene.snr or 0
    level_db = float(lab.true_noise_db(scene, np.array([hz]))[0])

    def move(_: float, db: float) -> dict[str, float]:
        return {
            "snr": min(max(round(snr_db + level_db - db), limits.MIN_SNR_DB), limits.MAX_SNR_DB)
        }

    words = f"SNR {significant(snr_db, 4, 'dB')}"
    return Handle(
        "Noise level",
        hz,
        level_db,
        None,
        Drag(step=1),
        "tone-3",
        "↕",
        words,
        move,
        ("snr", "noise"),
    )
