"""Choose the one channel of a recording that is analysed, or the two that are I and Q."""

import re
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Samples
from mainlobe.dsp.levels import are_in_quadrature, channel_mean
from mainlobe.dsp.pitch.parameters import AUDIO_RATES_HZ
from mainlobe.errors import InputError, SettingError
from mainlobe.io.header import file_refusal
from mainlobe.io.recording import Column, Mono, Recording, Source
from mainlobe.scene import limits
from mainlobe.scene.numbers import echo, format_number, in_a_row
from mainlobe.scene.values import as_whole

_CANCELLED_DB = 20  # the mean of n unrelated channels loses only 10·log10(n) dB
_I_AND_Q = (
    ("i", "q"),
    ("re", "im"),
    ("real", "imag"),
    ("real", "imaginary"),
    ("inphase", "quadrature"),
)
_MOST_LISTED = 8
_RADIO_NAME = (
    r"(?i)(?<![a-z])(?:iq|baseband|[km]?hz_rf)(?![a-z])[^/\\]*\.wav$"  # as receivers write
)


class ChannelChoice(NamedTuple):
    """What the user wants of a recording."""

    channel: int | str | None = None  # a number from 1, or a column's name
    as_complex: bool = False  # whether that channel is I and the next one is Q
    full_scale: float | None = None


DEFAULT = ChannelChoice()


def channel_number_or_name(value: object) -> int | str | None:
    """Return a channel's number or a column's name, from a flag or an argument."""
    if value is None or (isinstance(value, str) and re.search(r"[^\W\d_]", value)):
        return value
    if (number := as_whole(value, "channel")) < 1:
        raise SettingError("channel", f"{number:g} does not exist; they count from 1.")
    return number


def mono(recording: Recording, choice: ChannelChoice = DEFAULT, part: slice = slice(None)) -> Mono:
    """Return the chosen samples, or a part of them, as shares of full scale if that is known.

    The default is the mean of a sound's channels, a table's columns I and Q, or its first signal.
    """
    rows, warning = chosen_rows(recording, choice), recording.warning
    names = channel_names(recording)
    if not rows:
        channels = np.asarray(recording.channels)[:, part]
        mean, loss_db, loudest = channel_mean(channels)
        rows = [loudest] if loss_db >= _CANCELLED_DB else []
        if rows:
            warning += " The channels are in opposite phase and cancel in their mean, so channel"
            warning = f"{warning.strip()} {loudest + 1} is used."
        elif len(channels) == 2 and (
            re.search(_RADIO_NAME, recording.name) or are_in_quadrature(*channels)
        ):
            warning = (
                f"{warning} The two channels may be I and Q. Their mean is used, which cannot "
                "tell negative frequencies from positive ones. To read them as I and Q, use "
                "--complex, the page's menu Read as, or complex=True in load."
            ).strip()
    if rows:
        first, *second = (_samples(recording, row, part) for row in rows)
        samples = first + 1j * second[0] if second else first
        column = " + j·".join(names[row].name for row in rows)
        warning = " ".join(filter(None, [warning, *(names[row].warning for row in rows)]))
    else:
        samples, column = mean, f"the mean of {len(names)} channels"
    if choice.full_scale:
        samples = samples / np.float64(choice.full_scale)
        _check_size(samples, recording, column, part)
    is_complex, rate = np.iscomplexobj(samples), recording.sample_rate
    source = Source(
        column,
        names[rows[0]].unit if rows else "",
        len(recording.channels[rows[0] if rows else 0]),
        rate,
        recording.rate_from,
        choice.full_scale or recording.full_scale,
        recording.center_frequency_hz if is_complex else None,
        is_complex,
        not (recording.columns or is_complex) and AUDIO_RATES_HZ[0] <= rate <= AUDIO_RATES_HZ[1],
        len(rows) == 1 and bool(names[rows[0]].headings),
        tuple(
            (at + 1, one.name)
            for at, one in enumerate(recording.columns)
            if choice.channel is None and at not in rows and not one.is_calendar
        ),
    )
    return Mono(samples, rate, warning, source)


def channel_names(recording: Recording) -> tuple[Column, ...]:
    """Return a table's columns, or a name for each channel of a sound."""
    count = len(recording.channels)
    return recording.columns or tuple(Column(f"channel {at + 1}") for at in range(count))


def chosen_rows(recording: Recording, choice: ChannelChoice) -> list[int]:
    """Return the index of the chosen channel, or those of I and Q; or none, for a sound's mean."""
    count = len(recording.channels)
    if choice.channel is None and (pair := i_and_q(recording)):
        return pair
    first = recording.default if choice.channel is None else _index(recording, choice.channel)
    if choice.as_complex and not np.iscomplexobj(recording.channels[first][:1]):
        lengths = [len(row) for row in recording.channels[first : first + 2]]
        if lengths != [lengths[0]] * 2:
            raise SettingError(
                "complex",
                f"channel {first + 1} is I, but no channel of the same length follows it as Q; "
                "choose a file with two, or leave this out.",
            )
        return [first, first + 1]
    return [] if choice.channel is None and count > 1 and not recording.columns else [first]


def i_and_q(recording: Recording) -> list[int]:
    """Return the indices of the columns that are headed I and Q, if there are such."""
    columns = recording.columns
    words = [re.findall(r"[a-z]+|\d+", one.name.lower().replace("-", "")) for one in columns]
    for i_word, q_word in _I_AND_Q:
        for at, own in enumerate(words):
            wanted = [q_word if word == i_word else word for word in own]
            if wanted != own and wanted in words:
                pair = [at, words.index(wanted)]
                # A current I and a charge Q have different units.
                if len({(columns[one].unit, len(recording.channels[one])) for one in pair}) == 1:
                    return pair
    return []


def only_real(sound: Mono) -> Mono:
    """Return the sound, or refuse it if it is complex."""
    if sound.source.is_complex:
        raise InputError(
            "These samples are complex (I/Q), and pitch, notes and resynthesis need real ones; "
            "measure their peaks instead.",
            "file",
        )
    return sound


def _index(recording: Recording, channel: int | str) -> int:
    names = channel_names(recording)
    if isinstance(channel, int):
        if 1 <= channel <= len(names):
            return channel - 1
        reason = f"there is no channel {format_number(channel)}; choose 1 to {len(names)}."
        raise SettingError("channel", reason)
    for plain in (str.strip, lambda text: re.sub(r"[\W_]", "", text.casefold())):
        spellings = [{*map(plain, (one.name, str(one), one.headings))} - {""} for one in names]
        found = [at for at, own in enumerate(spellings) if plain(channel) in own]
        if len(found) == 1:
            return found[0]
        if found:
            numbers = in_a_row([str(at + 1) for at in found], "or")
            raise SettingError("channel", f"{echo(channel)} names several; choose {numbers}.")
    # A column without a heading has long been known by its place in the file.
    for at, one in enumerate(names):
        if not one.headings and plain(channel) == f"column{one.position}":
            return at
    listed = [f"{at} {echo(one)}" for at, one in enumerate(names[:_MOST_LISTED], 1)]
    raise SettingError(
        "channel",
        f"no column of samples is called {echo(channel)}; choose {in_a_row(listed, 'or')}.",
    )


def _samples(recording: Recording, row: int, part: slice) -> Samples:
    if not recording.columns:
        return recording.channels[row][part]
    column = recording.columns[row]
    otherwise = ", or choose another channel" if len(recording.columns) > 1 else ""
    if column.unit.startswith("dB"):
        raise file_refusal(
            recording.name,
            f"has its samples in {column.unit} in {echo(column.name)}. A level in dB has lost the "
            f"sample's sign, so its spectrum is not the signal's; export linear values{otherwise}",
        )
    if column.fault:
        raise file_refusal(recording.name, column.fault + otherwise)
    return _check_size(recording.channels[row][part], recording, column.name, part)


def _check_size(samples: Samples, recording: Recording, column: str, part: slice) -> Samples:
    parts = (samples.real, samples.imag) if np.iscomplexobj(samples) else (samples,)
    if not all(
        -limits.MAX_MODELLED <= one.min() <= one.max() <= limits.MAX_MODELLED for one in parts
    ):
        at = min(
            int(np.append(np.abs(one) <= limits.MAX_MODELLED, False).argmin()) for one in parts
        )
        raise file_refusal(
            recording.name,
            f"has {samples[at]:g} as sample {(part.start or 0) + at + 1} of {echo(column)}; every "
            f"sample must be finite and at most {limits.MAX_MODELLED:g} in size",
        )
    return samples
