"""Drags the second tone with the mouse, and times each move until the spectrum shows it."""

import asyncio
import time

import numpy as np
from playwright.async_api import Page

RATE_HZ = 60
DURATION_S = 3
REST_S = 1.0  # for what a page does just after it is live


async def measure_drag(page: Page) -> dict[str, float]:
    """One drag to the right, a pixel at a time, so that no frequency comes twice."""
    await asyncio.sleep(REST_S)
    handle = page.locator("#tone-2-handle")
    await handle.hover()
    await handle.evaluate("(handle) => probe.watchDrag(handle)")
    box = await handle.bounding_box()
    assert box is not None
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    session = await page.context.new_cdp_session(page)

    def mouse(kind: str, right: int) -> asyncio.Task[object]:
        event = {"type": kind, "x": x + right, "y": y, "button": "left", "clickCount": 1}
        event["buttons"] = int(kind != "mouseReleased")
        return asyncio.create_task(session.send("Input.dispatchMouseEvent", event))

    await mouse("mousePressed", 0)
    start_s, steps, sent = time.monotonic(), RATE_HZ * DURATION_S, []
    for step in range(1, steps + 1):
        sent.append(mouse("mouseMoved", step))  # not awaited: a hand does not wait for a busy page
        await asyncio.sleep(start_s + step / RATE_HZ - time.monotonic())
    await asyncio.gather(*sent, mouse("mouseReleased", steps))
    await page.wait_for_function("probe.dragIsPainted()", polling=100)

    drag = await page.evaluate("probe.drag")
    moved_ms = {hz: time_ms for time_ms, hz in reversed(drag["moves"])}
    painted_ms = {hz: time_ms for time_ms, hz in reversed(drag["paints"])}
    delays_ms = [time_ms - moved_ms[hz] for hz, time_ms in painted_ms.items()]
    late = sum(time_ms > drag["released"] for time_ms in painted_ms.values())
    return {
        "input to paint, median (ms)": float(np.median(delays_ms)),
        "input to paint, 95th percentile (ms)": float(np.percentile(delays_ms, 95)),
        "moves seen per second": len(moved_ms) / DURATION_S,
        "updates per second": (len(painted_ms) - late) / DURATION_S,
        "updates after release": late,
    }
