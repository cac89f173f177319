"""Renews the pictures of the manual: .venv/bin/python docs/pictures/take.py

Each picture in the tour shows one card, at the last link that the tour gives before it.
"""

import argparse
import io
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, sync_playwright

from mainlobe.site.builder import build_site

DOCS = Path(__file__).resolve().parents[1]
sys.path[:0] = [str(DOCS.parent), str(DOCS.parent / "tests" / "browser")]

from driver import Tab, hosted  # noqa: E402

from build import find_browser  # noqa: E402

CARD_BY_PICTURE = {
    "one-tone": "spectrum",
    "merged": "spectrum",
    "masked": "spectrum",
    "parabola": "close-up",
    "bound": "rmse",
    "stiffness": "stiffness",
}
CARD_VIEWPORT = {"width": 760, "height": 768}
PAINT_MS = 1000  # Bokeh lays out and paints after Python has answered


def tour_pictures() -> Iterator[tuple[str, str]]:
    """Each picture's name, and its link."""
    tour, link = (DOCS / "tour.md").read_text(encoding="utf-8"), ""
    for found in re.finditer(r"`#(v=1[^`]*)`|\(pictures/([\w-]+)\.png\)", tour):
        link = found[1] or link
        if found[2]:
            yield found[2], link


def shoot(browser: Browser, address: str, link: str, card: str | None = None) -> Image.Image:
    """One card alone, or else the whole window."""
    options = {"viewport": CARD_VIEWPORT} if card else {}
    tab = Tab(browser, address, color_scheme="light", **options)
    tab.open(f"{address}#{link}" + (f"&plots={card}&controls=none" if card else "")).settle()
    tab.page.wait_for_timeout(PAINT_MS)
    picture = (tab.page.locator(f"#card-{card}") if card else tab.page).screenshot()
    tab.context.close()
    if tab.problems:
        raise SystemExit(f"#{link}: {tab.problems}")
    return Image.open(io.BytesIO(picture)).convert("RGB")


def take_all(site: Path) -> None:
    with hosted(site) as address, sync_playwright() as playwright:
        # Grey text edges leave the palette to the plots.
        flags = ["--disable-lcd-text"]
        browser = playwright.chromium.launch(executable_path=find_browser(), args=flags)
        shoot(browser, address, "v=1").save(DOCS / "screenshot.png", optimize=True)
        for name, link in tour_pictures():
            picture = shoot(browser, address, link, CARD_BY_PICTURE[name])
            small = picture.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
            small.save(DOCS / "pictures" / f"{name}.png", optimize=True)
            print(f"{name}.png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--site", type=Path, help="a built site, to use in place of a new build")
    site = parser.parse_args().site
    with tempfile.TemporaryDirectory(prefix="mainlobe-pictures-") as folder:
        take_all(site or build_site(Path(folder) / "site").parent)


if __name__ == "__main__":
    main()
