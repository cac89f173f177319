"""The waits after the page is live: for a view's plots, and for an answer during slow work."""

from timeit import timeit

from playwright.async_api import Page

from mainlobe import Scene, trials

VIEWS = ("windows", "bias", "noise")
SNRS_DB = (-20, -10, 0, 20, 60)
BUSY_SCENES = {
    "the opening tones in noise": "snr=20",
    "a hard fit": "tone=2000&tone=2030&estimator=least-squares&snr=5",
    "four tones at 1,024": "tone=500&tone=505:-20&tone=720&tone=3000&length=1024&snr=10&noise=low",
}
_ASKING_S = 4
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
