"""Shows a microphone's live spectrum: pictures a second, their lag behind the sound, and memory.

The microphone is a file with a tone that jumps between two frequencies. A lag runs from the time
when a jump reaches the page until a picture is painted whose strongest peak is the new tone. So it
includes half a frame, but not the delays of a real microphone and screen.
"""

import asyncio
from pathlib import Path

import numpy as np
import soundfile
from playwright.async_api import Page

from benchmarks.updates import heap_megabytes

SCENE = "topic=live&frame-length=4096"
RATE, TONES_HZ, TONE_S = 48_000, (1000, 1500), 0.7
WARM_UP_S, TIMED_S = 5, 15


def microphone_flags(folder: Path) -> list[str]:
    """Write the sound, and return the flags with which Chromium takes it for a microphone."""
    frequency_hz = np.repeat(np.tile(TONES_HZ, 20), round(TONE_S * RATE))
    samples = 0.3 * np.sin(2 * np.pi * np.cumsum(frequency_hz) / RATE)
    samples += 1e-3 * np.random.default_rng(0).standard_normal(len(samples))
    soundfile.write(path := folder / "microphone.wav", samples, RATE, "PCM_16")
    return [
        "--use-fake-ui-for-media-stream",
        "--use-fake-device-for-media-stream",
        f"--use-file-for-fake-audio-capture={path}",
    ]


async def measure_live(page: Page, memory_s: float) -> dict[str, float]:
    """Time the pictures, and then go on for `memory_s` seconds, if any, to see the heaps grow."""
    await page.evaluate("(scene) => mainlobe.set(scene)", SCENE)
    await page.evaluate("(tones) => probe.watchLive(tones)", TONES_HZ)
    await page.click("#microphone")
    await asyncio.sleep(WARM_UP_S)
    figures = await _pace(page)
    if memory_s:
        figures |= await heap_megabytes(page, "early in a live spectrum")
        await asyncio.sleep(memory_s)
        figures |= await heap_megabytes(page, "late in a live spectrum")
        figures |= {f"{name}, at the end": one for name, one in (await _pace(page)).items()}
        figures["time between the heaps (s)"] = memory_s
    return figures


async def _pace(page: Page) -> dict[str, float]:
    take = "[probe.heard.pictures, probe.heard.lagsMs.splice(0), performance.now()]"
    before, _, start_ms = await page.evaluate(take)
    await asyncio.sleep(TIMED_S)
    after, lags_ms, end_ms = await page.evaluate(take)
    return {
        "live spectra a second": 1000 * (after - before) / (end_ms - start_ms),
        "lag behind the sound, median (s)": float(np.median(lags_ms)) / 1000,
        "lag behind the sound, longest (s)": max(lags_ms) / 1000,
    }
