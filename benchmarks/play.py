"""Plays the second tone's phase with two pins: pictures a second, the first curve, and memory."""

import asyncio

from playwright.async_api import Page

from benchmarks.updates import COUNTS, heap_megabytes

SCENE = "topic=resolve&pin=window=blackman&pin=window=hann;length=200"
BUTTON = "#play-tone-2-phase"
DURATION_S = 4
PATIENCE_MS = 600_000
REST_S = 1.0  # for the slow work of the scene itself


async def measure_play(page: Page, *, with_memory: bool) -> dict[str, float]:
    """Times count from the click on Play. A picture is a repaint with a new spectrum."""
    await page.evaluate("(scene) => mainlobe.set(scene)", SCENE)
    await asyncio.sleep(REST_S)
    await page.locator(BUTTON).evaluate("(button) => probe.watchPlay(button)")
    await page.click(BUTTON)
    await page.wait_for_function("probe.play.curveMs", polling=100)
    before = await page.evaluate("[probe.play.pictures, performance.now()]")
    await asyncio.sleep(DURATION_S)
    after = await page.evaluate("[probe.play.pictures, performance.now()]")
    figures = {
        "pictures a second while playing": 1000 * (after[0] - before[0]) / (after[1] - before[1]),
        "the sweep's curve (s)": await page.evaluate("probe.play.curveMs") / 1000,
    }
    for count in COUNTS if with_memory else ():
        await page.wait_for_function(f"probe.steps >= {count}", polling=200, timeout=PATIENCE_MS)
        figures |= await heap_megabytes(page, f"after {count:,} steps")
    return figures
