"""A course page with many frames, and one with many <mainlobe-figure> elements."""

import asyncio
import subprocess
import time
from itertools import cycle
from statistics import median

from playwright.async_api import Browser

from benchmarks.host import Site, hosted
from benchmarks.visit import PATIENCE_S, REST_S

FRAMES = 5
FIGURES = 25
_UNSEEN_S = 25  # after which a frame has stopped its worker
_SCENES = (
    "plots=spectrum&controls=length",
    "plots=spectrum,table&controls=window",
    "plots=close-up&controls=padding",
    "view=windows&plots=window-levels&controls=length",
    "view=bias&plots=frequency-bias&controls=padding",
)
_COURSE = """<script>live = 0; onmessage = ({data}) => live += data.mainlobe === "live"</script>"""
_WAKE = """() => new Promise((done) => {
  const [frame, start] = [document.querySelector("iframe"), performance.now()];
  onmessage = ({data}) => data.mainlobe === "result" && done((performance.now() - start) / 1000);
  frame.scrollIntoView();
  frame.contentWindow.postMessage({mainlobe: "set", id: 1, scene: ""}, "*");
})"""
_USE = """async ([at, length]) => {
  const [figure, start] = [document.querySelectorAll("mainlobe-figure")[at], performance.now()];
  figure.scrollIntoView();
  while (figure.dataset.state === "loading") await new Promise(requestAnimationFrame);
  const seconds = (performance.now() - start) / 1000;
  await figure.set(`length=${length}`);
  await new Promise((done) => setTimeout(done, 300));
  return seconds;
}"""


async def measure_course(browser: Browser, site: Site) -> dict[str, float]:
    """A page of frames that lie far apart, and are scrolled to in turn."""
    figures = {}
    with hosted(site) as host:
        async with await browser.new_context() as context:
            page = await context.new_page()
            await page.goto(f"{host.address}licenses.txt")
            blank_mb = await _megabytes(browser)
            frames = (
                f'<iframe src="{host.address}#compact=true&plots=spectrum&length={80 + at}" '
                'width="700" height="480" style="display:block;margin-bottom:2000px"></iframe>'
                for at in range(FRAMES)
            )
            start_s = time.time()
            await page.set_content(_COURSE + "".join(frames))
            for at in range(FRAMES):
                await page.locator("iframe").nth(at).scroll_into_view_if_needed()
                await page.wait_for_function(f"live > {at}", timeout=1000 * PATIENCE_S)
                megabytes = host.bytes_between(start_s, time.time()) / 1e6
                figures[f"frame {at + 1}, live (s)"] = time.time() - start_s
                figures[f"frame {at + 1}, download (MB)"] = megabytes
                figures[f"frame {at + 1}, workers"] = len(page.workers)
                figures[f"frame {at + 1}, memory (MB)"] = await _megabytes(browser) - blank_mb
                start_s = time.time()
            await asyncio.sleep(_UNSEEN_S)
            figures["later, memory (MB)"] = await _megabytes(browser) - blank_mb
            figures["later, workers"] = len(page.workers)
            figures["a waking frame, live (s)"] = await page.evaluate(_WAKE)
    return figures


async def measure_figures(browser: Browser, site: Site) -> dict[str, float]:
    """A page of elements. Each is scrolled to and changed, in three passes."""
    with hosted(site) as host:
        async with await browser.new_context() as context:
            page = await context.new_page()
            await page.goto(f"{host.address}assets/")  # a listing, since elements need HTML
            blank_mb = await _megabytes(browser)
            elements = (
                f'<mainlobe-figure scene="{scene}&length={80 + at}" '
                'style="width:700px;margin-bottom:2000px"></mainlobe-figure>'
                for at, scene in zip(range(FIGURES), cycle(_SCENES))
            )
            script = f'<script src="{host.address}figure.js"></script><p style="height:2000px">'
            await page.set_content(script + "</p>" + "".join(elements))
            figures = {}
            devtools = await context.new_cdp_session(page)
            for name, length in (("first", 64), ("second", 128), ("third", 96)):
                waits_s = [await page.evaluate(_USE, [at, length]) for at in range(FIGURES)]
                figures[f"figures, {name} pass (MB)"] = await _megabytes(browser) - blank_mb
                if name == "first":
                    figures["first figure, live (s)"], *later_s = waits_s
                    figures["later figure, live (s)"] = median(later_s)
                    figures["slowest later figure, live (s)"] = max(later_s)
                else:  # this tells a leak from garbage
                    await devtools.send("HeapProfiler.collectGarbage")
                    figures[f"collected, {name} pass (MB)"] = await _megabytes(browser) - blank_mb
            return figures | {"figures, workers": len(page.workers)}


async def _megabytes(browser: Browser) -> float:
    """The resident memory of all the browser's pages, with their workers."""
    await asyncio.sleep(REST_S)
    session = await browser.new_browser_cdp_session()
    processes = (await session.send("SystemInfo.getProcessInfo"))["processInfo"]
    ids = ",".join(str(one["id"]) for one in processes if one["type"] == "renderer")
    command = ["ps", "-o", "rss=", "-p", ids]
    listing = await asyncio.to_thread(subprocess.check_output, command)
    return sum(map(int, listing.split())) * 1024 / 1e6
