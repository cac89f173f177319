"""Many updates of our page: whether memory grows with their number, and time with the window."""

from statistics import median

from playwright.async_api import Page

from mainlobe.site.progress import MEGABYTE

COUNTS = (200, 2000)
LENGTHS = (4096, 40_960, 262_144)
WARM_UP = 2  # the first update at a length also works out the window's figures
TIMED = 5


async def measure_memory(page: Page) -> dict[str, float]:
    """Both heaps after a few updates, and after many."""
    figures, done = {}, 0
    for count in COUNTS:
        await _update(page, done, count, length=120, lanes=2)
        done = count
        figures |= await heap_megabytes(page, f"after {count:,} updates")
    return figures


async def heap_megabytes(page: Page, when: str) -> dict[str, float]:
    """The worker's WebAssembly heap, and the page's JavaScript heap after a collection."""
    session = await page.context.new_cdp_session(page)
    await session.send("HeapProfiler.collectGarbage")
    heap = await session.send("Runtime.getHeapUsage")
    return {
        f"JS heap {when} (MB)": heap["usedSize"] / MEGABYTE,
        f"wasm heap {when} (MB)": await wasm_megabytes(page),
    }


async def measure_scaling(page: Page, runs: int) -> dict[str, float]:
    """From a request's leaving the page to its answer's arrival, `runs` times five at each M."""
    figures = {}
    await page.evaluate("probe.keepsAnswers = true")
    for length in LENGTHS:
        await _update(page, 0, WARM_UP + TIMED * runs, length=length, lanes=1)
        answers = await page.evaluate("probe.answers.splice(0)")
        timed = [answer for answer in answers if answer["kind"] == "set"][WARM_UP:]
        figures |= {
            f"update at M = {length:,} (ms)": median(answer["ms"] for answer in timed),
            f"message at M = {length:,} (kB)": median(answer["bytes"] for answer in timed) / 1000,
            f"N at M = {length:,}": (await page.evaluate("mainlobe.get()"))["fft_size"],
            f"wasm heap at M = {length:,} (MB)": await wasm_megabytes(page),
        }
    return figures


async def wasm_megabytes(page: Page) -> float:
    """The size of the worker's heap. It never shrinks, so this is also its peak."""
    return float(await page.evaluate("probe.wasmBytes")) / MEGABYTE


async def _update(page: Page, start: int, stop: int, **settings: int) -> None:
    await page.evaluate("(plan) => probe.update(plan)", {"from": start, "to": stop, **settings})
