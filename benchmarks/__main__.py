"""Builds the sites, measures them in turn, and prints the results as Markdown."""

import argparse
import asyncio
import tempfile
from pathlib import Path

from playwright.async_api import Browser, async_playwright

from benchmarks.baseline import build_baseline
from benchmarks.course import measure_course, measure_figures
from benchmarks.drag import measure_drag
from benchmarks.floor import build_floor
from benchmarks.host import Site
from benchmarks.live import measure_live, microphone_flags
from benchmarks.peaks import measure_hop, measure_peaks
from benchmarks.play import measure_play
from benchmarks.report import report
from benchmarks.results import Results
from benchmarks.targets import ROWS_BY_PART
from benchmarks.updates import measure_memory, measure_scaling, wasm_megabytes
from benchmarks.visit import first_visit, second_visit
from benchmarks.waits import measure_answers, measure_fits, measure_views
from build import find_browser
from mainlobe.site.builder import build_site
from mainlobe.site.progress import MEGABYTE, say
from mainlobe.site.runtime import fetch_runtime

SLOW_LINK_BITS_PER_S = 10e6
MOST_THROTTLED_RUNS = 3  # the link sets their time, so they hardly differ
# Every counted byte must come from our host.
LOOPBACK_ONLY = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"


def build_sites(folder: Path, parts: set[str]) -> dict[str, Site]:
    sites: dict[str, Site] = {"ours": {"/": build_site(folder / "ours").parent}}
    if parts & {"load", "drag"}:
        sites["baseline"] = build_baseline(folder / "baseline", fetch_runtime())
    if "load" in parts:
        sites["floor"] = build_floor(folder / "floor", fetch_runtime())
    return sites


async def compare(
    browser: Browser, sites: dict[str, Site], parts: set[str], runs: int, results: Results
) -> None:
    """Load and drag each site in turn, so that a busy spell of the machine falls on all alike."""
    for run in range(runs):
        for name, site in sites.items():
            async with first_visit(browser, site) as visit:
                say(f"Run {run + 1} of {runs}, {name}: live in {visit.live_s:.1f} s")
                megabytes = visit.bytes_until_live / MEGABYTE
                results.add(name, {"live (s)": visit.live_s, "until live (MB)": megabytes})
                if "drag" in parts and name != "floor":
                    results.add(name, await measure_drag(visit.page))
                if name != "ours":
                    continue
                results.add(
                    name, {"first picture (s)": visit.pictured_s, "first plot (s)": visit.plotted_s}
                )
                if "drag" in parts:
                    heap = await wasm_megabytes(visit.page)
                    results.add(name, {"wasm heap after a drag (MB)": heap})
                if "load" in parts:
                    again = await second_visit(visit)
                    results.add(name, {"second visit (kB)": again.bytes_until_live / 1000})
                    results.add(name, {"live, second visit (s)": again.live_s})


async def play(browser: Browser, site: Site, runs: int, results: Results) -> None:
    """Play a slider in each run, and go on for the memory's sake in the first."""
    say("A playing slider")
    for run in range(runs):
        async with first_visit(browser, site) as visit:
            results.add("ours", await measure_play(visit.page, with_memory=run == 0))


async def live(browser: Browser, site: Site, runs: int, memory_s: int, results: Results) -> None:
    """Show the live spectrum in each run, and go on for the memory's sake in the first."""
    say("A live spectrum")
    for run in range(runs):
        async with first_visit(browser, site) as visit:
            results.add("ours", await measure_live(visit.page, memory_s if run == 0 else 0))


async def waits(browser: Browser, site: Site, runs: int, results: Results) -> None:
    say("Views and slow work")
    for _ in range(runs):
        async with first_visit(browser, site) as visit:
            results.add("ours", {"live before the views (s)": visit.live_s})
            results.add("ours", await measure_views(visit.page))
            results.add("ours", await measure_answers(visit.page))
        results.add("ours", measure_fits())


async def measure_pages(
    folder: Path, parts: set[str], runs: int, live_s: int, results: Results
) -> str:
    """Run the parts that need a browser, and return its version."""
    sites = await asyncio.to_thread(build_sites, folder, parts)
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(
            executable_path=find_browser(), args=[LOOPBACK_ONLY, *microphone_flags(folder)]
        )
        if parts & {"load", "drag"}:
            await compare(browser, sites, parts, runs, results)
        if "play" in parts:
            await play(browser, sites["ours"], runs, results)
        if "live" in parts:
            await live(browser, sites["ours"], runs, live_s, results)
        if "waits" in parts:
            await waits(browser, sites["ours"], runs, results)
        if "course" in parts:
            results.add("ours", await measure_course(browser, sites["ours"]))
        if "figures" in parts:
            for _ in range(runs):
                results.add("ours", await measure_figures(browser, sites["ours"]))
        if "memory" in parts:
            say("Memory over many updates")
            async with first_visit(browser, sites["ours"]) as visit:
                results.add("ours", await measure_memory(visit.page))
        if "scaling" in parts:
            say("Long windows")
            async with first_visit(browser, sites["ours"]) as visit:
                results.add("ours", await measure_scaling(visit.page, runs))
        if "throttled" in parts:
            say("A slow link")
            for _ in range(min(runs, MOST_THROTTLED_RUNS)):
                async with first_visit(browser, sites["ours"], SLOW_LINK_BITS_PER_S) as visit:
                    results.add("ours", {"live, throttled (s)": visit.live_s})
                    results.add("ours", {"first plot, throttled (s)": visit.plotted_s})
                    results.add("ours", {"first picture, throttled (s)": visit.pictured_s})
        return browser.version


def main() -> None:
    names = ",".join(ROWS_BY_PART)
    parser = argparse.ArgumentParser(prog="python3 build.py bench", description=__doc__)
    parser.add_argument("--runs", type=int, default=5, help="runs to take medians of (default 5)")
    parser.add_argument("--only", default=names, metavar="PART,...", help=f"any of {names}")
    parser.add_argument(
        "--live-seconds", type=int, default=300, help="for its memory (default 300)"
    )
    options = parser.parse_args()
    parts = set(options.only.split(","))
    if unknown := parts - ROWS_BY_PART.keys():
        parser.error(f"there is no part {min(unknown)!r}; choose from {names}")
    if options.runs < 1:
        parser.error(f"--runs {options.runs} is too few; use 1 or more")
    if options.live_seconds < 1:
        parser.error(f"--live-seconds {options.live_seconds} is too few; use 1 or more")

    results, browser = Results(), None
    if parts != {"peaks"}:
        with tempfile.TemporaryDirectory(prefix="mainlobe-bench-") as folder:
            browser = asyncio.run(
                measure_pages(Path(folder), parts, options.runs, options.live_seconds, results)
            )
    if "peaks" in parts:
        say("find_peaks and librosa.piptrack")
        for name, figures in (*measure_peaks(options.runs), *measure_hop(options.runs)):
            results.add(name, figures)
    print(report(results, parts, browser))


if __name__ == "__main__":
    main()
