"""SigMF recordings, and raw I/Q files, whose name is all that describes them."""

import io
import json
import math
import re
import tarfile
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from pathlib import PurePath, PurePosixPath
from typing import Any

import numpy as np

from mainlobe.io.arrays.stored import Stored
from mainlobe.io.columns import Columns
from mainlobe.io.header import BadFileError, Part, Sliceable, damaged
from mainlobe.io.recording import Column
from mainlobe.io.settings import Rate, Stated
from mainlobe.scene import limits
from mainlobe.scene.numbers import echo

_RAW_TYPES = {
    ".cf32": "cf32_le",
    ".fc32": "cf32_le",
    ".cfile": "cf32_le",
    ".cs16": "ci16_le",
    ".cs8": "ci8",
    ".cu8": "cu8",
}
META, DATA = ".sigmf-meta", ".sigmf-data"

Beside = Callable[[str], Sliceable]  # opens the file of this name in the same folder

_TYPE = re.compile(r"([cr])(f32|f64|[iu](?:8|16|32))(?:_([lb])e)?")
_GQRX = re.compile(r"(?i)gqrx_\d+_\d+_(?P<center>\d{1,15})_(?P<rate>\d{1,15})_fc[^/\\]*\.raw$")
_LONGEST_META = 20_000_000


def alone(other: str) -> Sliceable:
    """Refuse a file that came without the other file of its pair."""
    raise BadFileError(f"is half of a SigMF recording; choose it together with {echo(other)}")


def read_raw(data: Sliceable, name: str) -> Columns | None:
    """Return interleaved I and Q, or None if the file's name does not give their type."""
    if gqrx := _GQRX.search(name):
        fields = {"core:datatype": "cf32_le", "core:sample_rate": int(gqrx["rate"])}
        return _columns(data, name, fields, [{"core:frequency": int(gqrx["center"])}], 0, len(data))
    if (suffix := PurePath(name).suffix.lower()) not in _RAW_TYPES:
        return None
    columns = _columns(data, name, {"core:datatype": _RAW_TYPES[suffix]}, [], 0, len(data))
    if suffix != ".cu8":
        return columns
    # Bytes from an RTL-SDR lie evenly about 127.5.
    i = Stored(name, data, np.dtype("u1"), 0, len(data) // 2, 2, 127.5, 127.5)
    return replace(columns, rows=[(columns.rows[0][0], replace(i, imaginary=i.moved(1)))])


def read_pair(data: Sliceable, name: str, beside: Beside) -> Columns:
    """Return a recording, given either its description or its samples."""
    stem, is_meta = re.split(r"[/\\]", name)[-1][: -len(META)], name.lower().endswith(META)
    fields, captures = _description(data if is_meta else beside(stem + META))
    if is_meta:
        data = beside(PurePosixPath(str(fields.get("core:dataset", stem + DATA))).name)
    return _columns(data, name, fields, captures, 0, len(data))


def read_archive(data: Sliceable, name: str) -> Columns:
    """Return the first recording in a tar archive, without unpacking it."""
    try:
        with tarfile.open(fileobj=io.BufferedReader(Part(data, 0, len(data))), mode="r:") as tar:
            members = {one.name: one for one in tar if one.isfile()}
    except (tarfile.TarError, ValueError, OverflowError):
        raise damaged("it is not a whole tar archive") from None
    stems = [one.removesuffix(META) for one in members if one.endswith(META)]
    if not (stems := [stem for stem in stems if stem + DATA in members]):
        raise BadFileError(
            "is an archive with no SigMF recording in it; unpack it, and choose a file"
        )
    meta, samples = members[stems[0] + META], members[stems[0] + DATA]
    fields, captures = _description(
        data[meta.offset_data : meta.offset_data + min(meta.size, _LONGEST_META + 1)]
    )
    stop = min(samples.offset_data + samples.size, len(data))
    columns = _columns(data, name, fields, captures, samples.offset_data, stop)
    if len(stems) == 1:
        return columns
    several = f"The archive holds {len(stems)} recordings, and only {echo(stems[0])} is used."
    return replace(columns, warnings=(*columns.warnings, several))


def _description(data: Sliceable) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """Return the global fields and the captures."""
    if len(data) > _LONGEST_META:
        raise BadFileError(f"has a {META} of over {_LONGEST_META / 1e6:g} MB; remove annotations")
    try:
        meta = json.loads(bytes(data[:]))
        return dict(meta["global"]), [dict(one) for one in meta.get("captures") or []]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise damaged(f"its {META} is not SigMF's JSON") from None


def _number(fields: dict[str, Any], key: str, least: float = 0) -> Any:
    value = fields.get(f"core:{key}")
    is_number = isinstance(value, int | float) and least <= value <= 1e15
    if value is not None and not is_number:
        raise damaged(f"its core:{key} is {echo(value)}")
    return value


def _columns(
    data: Sliceable,
    name: str,
    fields: dict[str, Any],
    captures: list[dict[str, Any]],
    start: int,
    stop: int,
) -> Columns:
    if not (found := _TYPE.fullmatch(str(fields.get("core:datatype")))):
        datatype = echo(fields.get("core:datatype"))
        raise BadFileError(f"has the unknown core:datatype {datatype}; export it as cf32_le")
    is_complex, kind, bits = found[1] == "c", found[2][0], int(found[2][1:])
    dtype = np.dtype(f"{'>' if found[3] == 'b' else '<'}{kind}{bits // 8}")
    if (channels := int(_number(fields, "num_channels", 1) or 1)) > limits.MAX_CHANNELS:
        raise BadFileError(f"has {channels} channels; export {limits.MAX_CHANNELS} or fewer")
    headers = [int(_number(one, "header_bytes") or 0) for one in captures]
    if any(headers[1:]):
        raise BadFileError("has headers between its captures; export one capture alone")
    start, stop = start + sum(headers), stop - int(_number(fields, "trailing_bytes") or 0)
    width = dtype.itemsize * (2 if is_complex else 1)
    count, spare = divmod(max(stop - start, 0), width * channels)
    warnings = ["The last sample is incomplete, and was left out."] if spare else []
    half = 1 if kind == "f" else 2 ** (bits - 1)  # integers are scaled to a full scale of 1
    zero = half if kind == "u" else 0
    first = Stored(name, data, dtype, start, count, width * channels, zero, half)
    rows = []
    for at in range(channels):
        row = first.moved(at * width)
        own = f"channel {at + 1}" if channels > 1 else "the recording"
        imaginary = row.moved(dtype.itemsize) if is_complex else None
        rows.append((Column(own, is_data=True), replace(row, imaginary=imaginary)))
    centers = {_number(one, "frequency", -math.inf) for one in captures} - {None}
    if len(centers) > 1:
        warnings.append("The centre frequency changes, so no absolute frequencies are shown.")
    center_hz = float(centers.pop()) if len(centers) == 1 else None
    full_scale = None if kind == "f" else 1.0
    rates = (Rate(hz),) if (hz := _number(fields, "sample_rate")) else ()
    stated = Stated(rates, "", None, full_scale, center_hz)
    return Columns(name, rows, stated, (*warnings, *_gap_warnings(fields, captures)))


def _gap_warnings(fields: dict[str, Any], captures: list[dict[str, Any]]) -> list[str]:
    """Name the first place where the receiver's count of samples and the file's count differ."""
    leads: list[tuple[int, int]] = []  # each capture's start, and the receiver's lead there
    for capture in captures:
        start = int(_number(capture, "sample_start") or 0)
        index = capture.get("core:global_index", None if leads else start)
        if isinstance(index, int):
            leads.append((start, index - start))
    gaps = [(at, lead - before) for (_, before), (at, lead) in pairwise(leads) if lead != before]
    if not gaps:
        return []
    (at, lost), rate = gaps[0], _number(fields, "sample_rate")
    at -= int(_number(fields, "offset") or 0)
    where = f"after sample {at:,}" + (f" ({at / rate:.6g} s at the stated rate)" if rate else "")
    jump = f"has a gap of {lost:,}" if lost > 0 else f"steps back by {-lost:,}"
    first = f", the first of {len(gaps):,} jumps" if gaps[1:] else ""
    remedy = "The parts are joined as they are, so choose a frame that lies within one part."
    return [f"The count of samples (core:global_index) {jump} {where}{first}. {remedy}"]
