"""NumPy's .npy format. Only its header is parsed, so nothing is ever unpickled."""

import io
import warnings
from dataclasses import replace

import numpy as np

from mainlobe.io.arrays.stored import Stored, matrix_rows
from mainlobe.io.columns import Columns
from mainlobe.io.header import BadFileError, Sliceable, damaged
from mainlobe.io.recording import Column
from mainlobe.io.settings import Stated
from mainlobe.io.units import name_and_unit
from mainlobe.scene.numbers import printable

_LONGEST_HEADER = 1 << 18


def read_npy(data: Sliceable, name: str) -> Columns:
    """Return the columns of a vector, a matrix, or a vector of records."""
    npy = np.lib.format
    try:
        version, _ = npy.read_magic(io.BytesIO(data[:8]))
        start = 10 if version == 1 else 12
        end = start + min(int.from_bytes(data[8:start], "little"), _LONGEST_HEADER)
        # NumPy's public reader knows only version 2's Latin-1, so other letters become escapes.
        text = str(data[start:end], "utf-8" if version > 2 else "latin-1")
        header = text.encode("latin-1", "backslashreplace")
        stream = io.BytesIO(len(header).to_bytes(4, "little") + header)
        with warnings.catch_warnings(action="ignore"):  # about files from Python 2
            shape, is_column_major, dtype = npy.read_array_header_2_0(stream, len(header))
    except Exception:  # noqa: BLE001 (the header is Python source, and can fail in many ways)
        raise damaged("its header cannot be read") from None
    if dtype.hasobject:
        raise BadFileError(
            "holds pickled objects, which are never loaded; save an array of numbers"
        )
    if min(shape, default=1) <= 0:
        raise BadFileError(f"holds an empty array, of shape {shape}; save the samples again")
    if len(data) < end + dtype.itemsize * np.prod(shape, dtype=float):
        raise BadFileError("is cut off; copy or save it again")
    first = Stored(name, data, dtype, end, 0, dtype.itemsize)
    rows, columns = matrix_rows(first, shape, is_column_major=is_column_major), []
    for at, row in enumerate(rows, 1):
        fields = dtype.fields or {"" if rows[1:] else "the array": (dtype, 0)}
        for heading, (own, offset, *_) in fields.items():
            if own.kind in "biufc":
                column = Column(*name_and_unit(printable(heading)), heading if dtype.fields else "")
                column = column._replace(position=at)
                columns.append((column, replace(row.moved(offset), dtype=own)))
    if not columns:
        kind = "records with no field of single numbers" if dtype.fields else f"{dtype.name} values"
        raise BadFileError(f"holds {kind}; save an array of numbers")
    return Columns(name, columns, Stated())
