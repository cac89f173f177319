"""The waits after the page is live: for a view's plots, and for an answer during slow work."""

import time
from timeit import timeit

from playwright.async_api import Browser, Page

from benchmarks.host import Site, hosted
from benchmarks.visit import PATIENCE_S
from mainlobe import Scene, trials

VIEWS = ("windows", "bias", "noise")
SNRS_DB = (-20, -10, 0, 20, 60)
FIGURES = 5
_TRIALS = 1000
_OPEN = """async (view) => {
  const start = performance.now();
  const root = document.querySelector("#app > *").shadowRoot;
  const since = async (isDone) => {
    while (!isDone()) await new Promise((done) => setTimeout(done, 20));
    return (performance.now() - start) / 1000;
  };
  Object.assign(probe, {answers: [], keepsAnswers: true});
  await mainlobe.set(`view=${view}&topic=all`);
  const rough = await since(() => !root.querySelector("#card-rmse[data-stale]"));
  const whole = await since(() => !root.querySelector(".card > progress"));
  const slices = probe.answers.filter(({kind}) => kind === "work").map(({ms}) => ms / 1000);
  return [rough, whole, Math.max(0, ...slices)];
}"""
_COURSE = """<script>live = 0; onmessage = ({data}) => live += data.mainlobe === "live"</script>"""


async def measure_views(page: Page) -> dict[str, float]:
    """Each view is opened for the first time, so the first one also waits for its code."""
    figures = {}
    for view in VIEWS:
        rough_s, whole_s, longest_s = await page.evaluate(_OPEN, view)
        figures |= {f"{view}, all plots (s)": whole_s, f"{view}, longest step (s)": longest_s}
    return figures | {"noise, rough curve (s)": rough_s}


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
                start_s = time.time()
    return figures
