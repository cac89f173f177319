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

_LONGEST_HEADER = 1 << 16


def read_npy(data: Sliceable, name: str) -> Columns:
    """Return the columns of a vector, a matrix, or a vector of records."""
    stream, npy = io.BytesIO(data[:_LONGEST_HEADER]), np.lib.format
    try:
        is_first = npy.read_magic(stream) == (1, 0)
        with warnings.catch_warnings(action="ignore"):  # about files from Python 2
            read = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
            shape, is_column_major, dtype = read(stream)
    except Exception:  # noqa: BLE001 (the header is Python source, and can fail in many ways)
        raise damaged("its header cannot be read") from None
    if dtype.hasobject:
        raise BadFileError(
            "holds pickled objects, which are never loaded; save an array of numbers"
        )
    if min(shape, default=1) < 0 or len(data) < stream.tell() + dtype.itemsize * np.prod(
        shape, dtype=float
    ):
        raise BadFileError("is cut off; copy or save it again")
    first = Stored(name, data, dtype, stream.tell(), 0, dtype.itemsize)
    rows, columns = matrix_rows(first, shape, is_column_major=is_column_major), []
    for at, row in enumerate(rows, 1):
        fields = dtype.fields or {"" if rows[1:] else "the array": (dtype, 0)}
        for heading, (own, offset, *_) in fields.items():
            if own.kind in "biufc":
                column = Column(*name_and_unit(printable(heading)), heading if dtype.fields else "")
                column = column._replace(position=at)
                columns.append((column, replace(row.moved(offset), dtype=own)))
    if not columns:
        raise BadFileError(f"holds {dtype.name} values; save an array of numbers")
    return Columns(name, columns, Stated())
