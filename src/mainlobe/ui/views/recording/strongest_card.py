"""The frequency of a recording's strongest peak, from one frame to the next."""

from dataclasses import replace

import numpy as np

from mainlobe.io.recording import Mono
from mainlobe.labs.recording.following import Strongest, follow_strongest
from mainlobe.plotting.measurement import strongest_plot
from mainlobe.plotting.plot import in_time_unit, upright
from mainlobe.plotting.wording import scaled
from mainlobe.scene.numbers import scale_for
from mainlobe.ui.kit.cards import Card
from mainlobe.ui.kit.fields import button
from mainlobe.ui.state.jobs import Job
from mainlobe.ui.store import Store
from mainlobe.ui.views.recording.frame_cards import suited_settings
from mainlobe.ui.views.recording.overview_cards import frame_pointer


def strongest_job(store: Store, sound: Mono, length: int) -> Job[Strongest]:
    """Return the job that follows the strongest peak in frames of this length."""
    return store.slow(follow_strongest, sound, suited_settings(store, sound.sample_rate, length)[0])


def strongest_card(store: Store, sound: Mono, start: int, length: int) -> Card:
    """Return the plot of the strongest peak's frequency against time. A click moves the frame."""
    job, rate = strongest_job(store, sound, length), sound.sample_rate
    plot = strongest_plot(job.result, len(sound.samples) / rate, rate / length)
    middle = upright((start + length / 2) / rate, plot.y, "tone-5")
    words = _in_words(job.fresh, rate / length) if job.fresh else "Measuring…"
    return Card(
        "strongest",
        "Strongest peak",
        words,
        in_time_unit(replace(plot, series=[*plot.series, middle])),
        f"The frequency of each frame's strongest peak, against time. {words}",
        tools=button("follow", "false", "Spectrogram", id="follow"),
        pointer=frame_pointer(sound, length),
        job=job,
    )


def _in_words(found: Strongest, bin_hz: float) -> str:
    all_hz = found.frequency_hz[~np.isnan(found.frequency_hz)]
    if not all_hz.size:
        return "No frame has a peak that stands out from the noise."
    low, high = float(all_hz.min()), float(all_hz.max())
    scale = scale_for(max(-low, high), bin_hz / 100)
    low_text, high_text = scaled(low, scale), scaled(high, scale)
    where = f"at {low_text}" if low_text == high_text else f"between {low_text} and {high_text}"
    if len(found.times_s) == 1:
        return f"It lies {where} in the only frame. Choose a shorter length to follow it."
    return f"It lies {where}. Each dot is one frame."
