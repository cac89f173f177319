"""The waits after the page is live: for a view's plots, and for an answer during slow work."""

import asyncio
import subprocess
import time
from timeit import timeit

from playwright.async_api import Browser, Page

from benchmarks.host import Site, hosted
from benchmarks.visit import PATIENCE_S
from mainlobe import Scene, trials

VIEWS = ("windows", "bias", "noise")
SNRS_DB = (-20, -10, 0, 20, 60)
BUSY_SCENES = {
    "the opening tones in noise": "snr=20",
    "a hard fit": "tone=2000&tone=2030&estimator=least-squares&snr=5",
    "four tones at 1,024": "tone=500&tone=505:-20&tone=720&tone=3000&length=1024&snr=10&noise=low",
}
FIGURES = 5
_ASKING_S = 4
_UNSEEN_S = 25  # after which a figure has stopped its worker
REST_S = 2  # for the garbage of a start to be collected
_TRIALS = 1000
_OPEN = """async (view) => {
  const start = performance.now();
  const root = document.querySelector("#app > *").shadowRoot;
  const since = async (isDone) => {
    while (!isDone()) await new Promise((done) => setTimeout(done, 20));
    return (performance.now() - start) / 1000;
  };
  const hasWholeCurves = () => {
    const plot = Bokeh.index.query_one((one) => one.model.name === "rmse")?.model;
    const heights = plot?.renderers.find((one) => one.glyph.type === "Scatter").data_source.data.y;
    return heights?.length && heights.every(Number.isFinite);
  };
  const opened = mainlobe.set(`view=${view}&topic=all`);
  const rough = view === "noise" ? await since(hasWholeCurves) : null;
  await opened;
  const whole = await since(() => !root.querySelector(".card > progress"));
  return [rough, whole];
}"""
# The wait ends when Python's answer reaches the page; its painting is the drag's measure.
_ASK = """async ([link, seconds]) => {
  const root = document.querySelector("#app > *").shadowRoot;
  await mainlobe.set(link);
  const [end, waits] = [performance.now() + 1000 * seconds, [0]];
  while (performance.now() < end && root.querySelector(".card > progress")) {
    await new Promise((done) => setTimeout(done, 100));
    Object.assign(probe, {answers: [], keepsAnswers: true});
    const asked = performance.now();
    await mainlobe.get();
    waits.push(probe.answers.find(({kind}) => kind === "get").arrived - asked);
  }
  return Math.max(...waits) / 1000;
}"""
_COURSE = """<script>live = 0; onmessage = ({data}) => live += data.mainlobe === "live"</script>"""


async def measure_views(page: Page) -> dict[str, float]:
    """Each view is opened for the first time, so the first one also waits for its code."""
    figures = {}
    for view in VIEWS:
        rough_s, whole_s = await page.evaluate(_OPEN, view)
        figures[f"{view}, all plots (s)"] = whole_s
    return figures | {"noise, rough curve (s)": rough_s}


async def measure_answers(page: Page) -> dict[str, float]:
    """Asks for the whole page ten times a second during each scene's slow work."""
    figures = {}
    for name, link in BUSY_SCENES.items():
        longest_s = 0
        for view in ("two-tones", *VIEWS, "recording"):
            asked = [f"{Scene.from_text(link).to_text()}&view={view}&topic=all", _ASKING_S]
            longest_s = max(longest_s, await page.evaluate(_ASK, asked))
        figures[f"longest wait, {name} (s)"] = longest_s
    return figures


def measure_fits() -> dict[str, float]:
    """Natively, for each frame of the opening scene's trials."""

    def time_us(estimator: str, snr_db: float) -> float:
        scene = Scene(estimator=estimator, snr=snr_db)
        return timeit(lambda: trials(scene, _TRIALS), number=1) / _TRIALS * 1e6

    return {
        f"{estimator} at {snr_db} dB (µs)": time_us(estimator, snr_db)
        for snr_db in SNRS_DB
        for estimator in ("qifft", "least-squares")
    }


async def measure_course(browser: Browser, site: Site) -> dict[str, float]:
    """A page of figures that lie far apart, and are scrolled to in turn."""
    figures = {}
    with hosted(site) as host:
        async with await browser.new_context() as context:
            page = await context.new_page()
            await page.goto(f"{host.address}licenses.txt")
            blank_mb = await _megabytes(browser)
            frames = (
                f'<iframe src="{host.address}#compact=true&plots=spectrum&length={80 + at}" '
                'width="700" height="480" style="display:block;margin-bottom:2000px"></iframe>'
                for at in range(FIGURES)
            )
            start_s = time.time()
            await page.set_content(_COURSE + "".join(frames))
            for at in range(FIGURES):
                await page.locator("iframe").nth(at).scroll_into_view_if_needed()
                await page.wait_for_function(f"live > {at}", timeout=1000 * PATIENCE_S)
                megabytes = host.bytes_between(start_s, time.time()) / 1e6
                figures[f"figure {at + 1}, live (s)"] = time.time() - start_s
                figures[f"figure {at + 1}, download (MB)"] = megabytes
                figures[f"figure {at + 1}, workers"] = len(page.workers)
                figures[f"figure {at + 1}, memory (MB)"] = await _megabytes(browser) - blank_mb
                start_s = time.time()
            await asyncio.sleep(_UNSEEN_S)
            figures["later, memory (MB)"] = await _megabytes(browser) - blank_mb
            figures["later, workers"] = len(page.workers)
    return figures


async def _megabytes(browser: Browser) -> float:
    """The resident memory of all the browser's pages, with their workers."""
    await asyncio.sleep(REST_S)
    session = await browser.new_browser_cdp_session()
    processes = (await session.send("SystemInfo.getProcessInfo"))["processInfo"]
    ids = ",".join(str(one["id"]) for one in processes if one["type"] == "renderer")
    command = ["ps", "-o", "rss=", "-p", ids]
    listing = await asyncio.to_thread(subprocess.check_output, command)
    return sum(map(int, listing.split())) * 1024 / 1e6
