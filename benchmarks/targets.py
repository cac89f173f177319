"""The targets, and how the figures of each part stand against them."""

from collections.abc import Iterator
from itertools import pairwise
from math import log

from benchmarks import course, peaks, updates, waits
from benchmarks.results import Results

Row = tuple[str, str, str, bool | None]  # measure, figure, target, and whether it is met


def _ratio(measure: str, ours: float, other: float, unit: str, most: float) -> Row:
    figure = f"{ours / other:.3f} ({ours:.4g} against {other:.4g} {unit})"
    return measure, figure, f"at most {most:.3g}", ours <= most * other


def _within(results: Results, measure: str, most: float) -> Row:
    figure = results.median(measure)
    return measure, f"{figure:.3g}", f"at most {most:g}", figure <= most


def _waits(results: Results) -> Iterator[Row]:
    live_s = results.median("live before the views (s)")
    for view in waits.VIEWS:
        whole_s, most = results.median(f"{view}, all plots (s)"), 1 if view == "noise" else 0.25
        yield _ratio(f"{view}, all plots ÷ time until live", whole_s, live_s, "s", most)
    for name in waits.BUSY_SCENES:
        yield _within(results, f"longest wait, {name} (s)", 0.1)
    yield _within(results, "noise, rough curve (s)", 1)
    for snr_db in waits.SNRS_DB:
        fit, qifft = (
            results.median(f"{name} at {snr_db} dB (µs)") for name in ("least-squares", "qifft")
        )
        yield _ratio(f"least squares ÷ QIFFT at {snr_db} dB", fit, qifft, "µs", 25)


def _course(results: Results) -> Iterator[Row]:
    yield _within(results, "frame 1, workers", 1)
    yield _within(results, f"frame {course.FRAMES}, download (MB)", 0.5)
    yield _within(results, "later, workers", 1)
    first_s = results.median("frame 1, live (s)")
    for name in (f"frame {course.FRAMES}", "a waking frame"):
        live_s = results.median(f"{name}, live (s)")
        yield _ratio(f"{name}, time until live ÷ the first's", live_s, first_s, "s", 0.5)
    yield "memory, later", f"{results.median('later, memory (MB)'):.0f} MB", "", None
    for count in (1, course.FRAMES):
        memory = results.median(f"frame {count}, memory (MB)")
        yield f"memory, {count} of {course.FRAMES} frames started", f"{memory:.0f} MB", "", None


def _figures(results: Results) -> Iterator[Row]:
    first_s, later_s = (results.median(f"{at} figure, live (s)") for at in ("first", "later"))
    yield _ratio("a later figure, time until live ÷ the first's", later_s, first_s, "s", 0.1)
    slowest_s = results.median("slowest later figure, live (s)")
    yield _ratio("the slowest later figure ÷ the first", slowest_s, first_s, "s", 0.1)
    yield _within(results, "figures, workers", 1)
    yield _within(results, "figures, first pass (MB)", 400)
    once, twice = (results.median(f"figures, {at} pass (MB)") for at in ("first", "second"))
    yield _ratio("memory after a second pass ÷ after the first", twice, once, "MB", 1)
    twice, last = (results.median(f"collected, {at} pass (MB)") for at in ("second", "third"))
    yield _ratio("without garbage, after a third pass ÷ after the second", last, twice, "MB", 1)


def _load(results: Results) -> Iterator[Row]:
    ours, baseline, floor = (results.median("live (s)", at) for at in ("ours", "baseline", "floor"))
    yield _within(results, "first picture (s)", 0.3)
    yield _ratio("time until live ÷ the baseline's", ours, baseline, "s", 0.3)
    yield _ratio("time until live ÷ the floor's", ours, floor, "s", 2)
    first, second = results.median("until live (MB)"), results.median("second visit (kB)")
    yield "bytes until live", f"{first:.2f} MB", "at most 9 MB", first <= 9
    yield "bytes until live, second visit", f"{second:.2f} kB", "under 50 kB", second < 50
    again_s = results.median("live, second visit (s)")
    yield _ratio("time until live, second visit ÷ first", again_s, ours, "s", 0.5)


def _drag(results: Results) -> Iterator[Row]:
    ours, baseline = (
        results.median("input to paint, median (ms)", site) for site in ("ours", "baseline")
    )
    slow = results.median("input to paint, 95th percentile (ms)")
    late = results.median("updates after release")
    yield _ratio("input to painted spectrum ÷ the baseline's", ours, baseline, "ms", 0.5)
    yield _ratio("its 95th percentile ÷ its median", slow, ours, "ms", 2)
    yield "updates from release to the final scene", f"{late:g}", "at most 2", late <= 2
    rate = results.median("updates per second")
    yield "updates per second in a drag", f"{rate:.1f}", "at least 40", rate >= 40
    peak = results.median("wasm heap after a drag (MB)")
    yield "the worker's peak heap, opening scene", f"{peak:.0f} MB", "", None


def _memory(results: Results, what: str = "updates") -> Iterator[Row]:
    few, many = updates.COUNTS
    for heap in ("wasm heap", "JS heap"):
        early, late = (results.median(f"{heap} after {n:,} {what} (MB)") for n in (few, many))
        yield _ratio(f"{heap} after {many:,} {what} ÷ after {few}", late, early, "MB", 1.1)


def _play(results: Results) -> Iterator[Row]:
    rate = results.median("pictures a second while playing")
    yield "pictures a second, playing with two pins", f"{rate:.1f}", "at least 30", rate >= 30
    yield _within(results, "the sweep's curve (s)", 0.3)
    yield from _memory(results, "steps")


def _live(results: Results) -> Iterator[Row]:
    rate = results.median("live spectra a second")
    yield "live spectra a second at M = 4,096", f"{rate:.1f}", "at least 20", rate >= 20
    yield _within(results, "lag behind the sound, median (s)", 0.15)
    yield _within(results, "lag behind the sound, longest (s)", 0.15)
    seconds = results.median("time between the heaps (s)")
    for heap in ("wasm heap", "JS heap"):
        early, late = (
            results.median(f"{heap} {when} in a live spectrum (MB)") for when in ("early", "late")
        )
        yield _ratio(f"{heap} after {seconds:g} s of live spectra ÷ before", late, early, "MB", 1.1)


def _scaling(results: Results) -> Iterator[Row]:
    for lengths in pairwise(updates.LENGTHS):
        short, long = (f"M = {length:,}" for length in lengths)
        small, large = (results.median(f"N at {at}") for at in (short, long))
        growth = large * log(large) / (small * log(small))
        for name, unit, most in (("update", "ms", growth), ("message", "kB", 1)):
            before, after = (results.median(f"{name} at {at} ({unit})") for at in (short, long))
            yield _ratio(f"{name} at {long} ÷ at {short}", after, before, unit, most)
    longest = f"M = {updates.LENGTHS[-1]:,}"
    peak = results.median(f"wasm heap at {longest} (MB)")
    yield f"the worker's peak heap, {longest}", f"{peak:.0f} MB", "", None


def _throttled(results: Results) -> Iterator[Row]:
    yield _within(results, "first picture, throttled (s)", 0.3)
    yield "time until live at 10 Mbit/s", f"{results.median('live, throttled (s)'):.1f} s", "", None


def _peaks(results: Results) -> Iterator[Row]:
    for name in peaks.OURS:
        for count in peaks.CALLS_BY_FRAMES:
            measure = f"time for {count:,} × {peaks.LENGTH} samples"
            ours, theirs = (results.median(f"{measure} (ms)", at) for at in (name, peaks.THEIRS))
            yield _ratio(f"{name}: {measure} ÷ piptrack's", ours, theirs, "ms", 1)
    for name in (peaks.PLAIN, peaks.WITH_ERRORS):
        hop, other = (results.median(peaks.HOP_TIME, at) for at in (peaks.HOP, name))
        yield _ratio(f"{peaks.HOP}: CPU time ÷ that of {name}", hop, other, "ms", 5)
    for name in (*peaks.OURS, peaks.THEIRS):
        worst, usual = (results.median(f"{at} error (bins)", name) for at in ("worst", "median"))
        yield f"{name}: error", f"worst {worst:.2g}, median {usual:.2g} bins", "", None


ROWS_BY_PART = {
    "load": _load,
    "drag": _drag,
    "play": _play,
    "live": _live,
    "waits": _waits,
    "course": _course,
    "figures": _figures,
    "memory": _memory,
    "scaling": _scaling,
    "throttled": _throttled,
    "peaks": _peaks,
}
