"""Makes small tables of numbers as text, and reads them."""

from datetime import datetime, timedelta

import numpy as np

from mainlobe.io.channels import ChannelChoice
from mainlobe.io.opening import open_bytes
from mainlobe.io.recording import Given

VALUES = np.cos(0.7 * np.arange(300)).round(6)
NOON = datetime(2024, 2, 1, 23, 59, 59)


def read(text, channel=None, rate=None, unit_s=None, **choice):
    with open_bytes(
        text if isinstance(text, bytes) else text.encode(), "a", Given(rate, unit_s)
    ) as file:
        return file.sound(ChannelChoice(channel, **choice))


def table(head, row, step=0.001):
    rows = (
        row.format(
            t=at * step, v=v, n=at, d=NOON + timedelta(seconds=at * step), ms=at * step * 1e3
        )
        for at, v in enumerate(VALUES)
    )
    return "\n".join([head, *rows]) + "\n"
