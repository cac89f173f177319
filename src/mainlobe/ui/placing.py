"""Put one tone at a given separation and relative phase from another: a click on the error map."""

import re
from dataclasses import replace

from mainlobe.dsp.tones import center_time
from mainlobe.dsp.units import wrap
from mainlobe.errors import InputError
from mainlobe.scene.numbers import parse_number
from mainlobe.scene.scene import Scene

PAIR_CONTROL = re.compile(r"pair-(\d+)-(\d+)-(up|down)")


def place_partner(scene: Scene, control: re.Match[str], text: str) -> Scene:
    """`text` is BINS:DEGREES, with the phases compared at the frame's middle.

    A partner that does not exist yet is added.
    """
    anchor_at, partner_at = int(control[1]) - 1, int(control[2]) - 1
    if not (0 <= anchor_at < len(scene.tones) and 0 <= partner_at <= len(scene.tones)):
        raise InputError("The tones have changed since the map was drawn; click again.", "tone")
    separation_bins, _, relative_deg = text.partition(":")
    apart_hz = (
        parse_number(separation_bins, "separation")
        * scene.bin_hz
        * (1 if control[3] == "up" else -1)
    )
    lead_deg = 360 * apart_hz / scene.sample_rate * center_time(scene.length, scene.phase_origin)
    anchor, tones = scene.tones[anchor_at], list(scene.tones)
    phase_deg = anchor.phase_deg + parse_number(relative_deg, "phase") - lead_deg
    tones[partner_at : partner_at + 1] = [
        replace(
            tones[partner_at] if partner_at < len(tones) else anchor,
            frequency_hz=float(f"{anchor.frequency_hz + apart_hz:.10g}"),
            phase_deg=round(float(wrap(phase_deg, 360)), 1),
        )
    ]
    return scene.replace(tones=tones)
