"""Recognise the files that hold plain numbers and not a sound: arrays and tables."""

from pathlib import PurePath

from mainlobe.errors import SettingError
from mainlobe.io.arrays import mat, npy, sigmf
from mainlobe.io.columns import Columns
from mainlobe.io.header import BadFileError, Sliceable, file_refusal
from mainlobe.io.recording import NOTHING, Given, Recording
from mainlobe.io.tables.lines import is_text
from mainlobe.io.tables.reading import read_table
from mainlobe.io.tables.workbook import read_workbook
from mainlobe.scene import limits

_PACKED = (b"PK\x03\x04", b"\x1f\x8b\x08", b"\xfd7zXZ\0")  # zip (also .npz), gzip, xz


def read_numbers(
    data: Sliceable, name: str, beside: sigmf.Beside, given: Given = NOTHING
) -> Recording | None:
    """Return the recording in an array or a table, or None if the file is neither.

    An array's samples stay in `data` until they are needed.
    """
    try:
        if workbook := read_workbook(data, name):
            return workbook.recording(given)
        if (columns := _columns(data, name, beside)) is None:
            return None
        if (count := max(len(row) for _, row in columns.rows)) < limits.MIN_LENGTH:
            raise BadFileError(f"has only {count} samples; it needs {limits.MIN_LENGTH} or more")
    except BadFileError as error:
        raise file_refusal(name, str(error)) from None
    if given.sheet is not None:
        raise SettingError("sheet", "this file is not a workbook; leave it out.")
    return columns.recording(given)


def _columns(data: Sliceable, name: str, beside: sigmf.Beside) -> Columns | None:
    # Raw samples can start with any bytes, so these files are known by their names.
    suffix, start = PurePath(name).suffix.lower(), bytes(data[:8])
    if raw := sigmf.read_raw(data, name):
        return raw
    if suffix in (sigmf.META, sigmf.DATA):
        return sigmf.read_pair(data, name, beside)
    if start.startswith(b"\x93NUMPY"):
        return npy.read_npy(data, name)
    if start.startswith(_PACKED):
        raise BadFileError(
            "is a compressed archive, as .zip, .npz and .gz files are; "
            "unpack it, or save the samples as .npy or CSV"
        )
    if bytes(data[257:262]) == b"ustar":
        return sigmf.read_archive(data, name)
    if mat.is_mat(data):
        return mat.read_mat(data, name)
    # An RTL-SDR's bytes can pass for text, but half of them are over 127, unlike rows of numbers.
    end = bytes(data[max(len(data) - 4096, 0) :])
    is_raw = (
        suffix in ("", ".raw", ".bin", ".iq", ".dat") and sum(b > 127 for b in end) > len(end) / 3
    )
    return read_table(data, name) if is_text(data) and not is_raw else None
