"""MATLAB's .mat format, from version 4 to version 7.

SciPy's reader would load every variable whole, and the page would have to fetch SciPy for it.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from mainlobe.io.arrays.stored import Stored, matrix_rows
from mainlobe.io.columns import Columns
from mainlobe.io.header import MOST_CHUNKS, BadFileError, Sliceable, damaged, take
from mainlobe.io.recording import Column
from mainlobe.io.settings import Stated, stated_in
from mainlobe.scene import limits
from mainlobe.scene.numbers import echo, printable

_NUMBER_TYPES = dict(enumerate(("i1", "u1", "i2", "u2", "i4", "u4", "f4"), 1))
_NUMBER_TYPES |= {9: "f8", 12: "i8", 13: "u8"}
_OLD_NUMBER_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
_HDF5 = b"\x89HDF\r\n\x1a\n"
_MATRIX, _COMPRESSED = 14, 15  # types of element
_CELLS, _STRUCTURE, _NUMBERS = 1, 2, range(6, 16)  # classes of matrix
_IS_COMPLEX, _DEEPEST, _BLOCK_BYTES = 0x800, 4, 1 << 16


class _Variable(NamedTuple):
    name: str
    shape: tuple[int, ...]
    parts: list[Stored]  # the first real number, and the first imaginary one if there is one


class _Inflated:
    """Compressed bytes, which are inflated only as far as a slice needs, and are not kept."""

    def __init__(self, data: Sliceable, start: int, stop: int) -> None:
        self._data, self._start, self._stop = data, start, stop
        self._rewind()

    def _rewind(self) -> None:
        self._stream, self._next, self._done = zlib.decompressobj(), self._start, 0

    def __len__(self) -> int:
        return 1 << 30  # unknown; a slice beyond the end comes back short

    def __getitem__(self, part: slice) -> bytes:
        if part.start < self._done:
            self._rewind()
        found = bytearray()
        while self._done < part.stop and not self._stream.eof:
            if not (packed := self._stream.unconsumed_tail):
                packed = bytes(self._data[self._next : min(self._next + _BLOCK_BYTES, self._stop)])
                self._next += len(packed)
            try:
                block = self._stream.decompress(packed, min(part.stop - self._done, _BLOCK_BYTES))
            except zlib.error:
                break
            if not block and not packed:
                break
            found += block[max(part.start - self._done, 0) :]
            self._done += len(block)
        return bytes(found)


def is_mat(data: Sliceable) -> bool:
    """Tell whether a file starts as one of MATLAB's does. Version 4 has no signature."""
    if _is_hdf5(data) or (data[:6] == b"MATLAB" and data[126:128] in (b"IM", b"MI")):
        return True
    try:
        return any(one.name.isidentifier() for one in islice(_old_variables(data, ""), 1))
    except (BadFileError, struct.error):
        return False


def read_mat(data: Sliceable, name: str) -> Columns:
    """Return every vector and matrix, the longest first. A scalar such as `fs` gives the rate."""
    if _is_hdf5(data):
        raise BadFileError(
            "is an HDF5 file, which is not read; in MATLAB or Octave save it with -v7, "
            "or else as .npy or CSV"
        )
    try:
        is_new = bytes(data[:6]) == b"MATLAB"
        variables = list(_variables(data, name) if is_new else _old_variables(data, name))
    except (struct.error, KeyError, ValueError, IndexError):
        raise damaged("its list of variables cannot be read") from None
    columns, scalars = [], []
    for heading, shape, parts in variables:
        if math.prod(shape) == 1:
            value = replace(parts[0], count=1)[:][0]
            scalars.append([heading.rpartition(".")[2], f"{value:.15g}"])
        elif min(shape) > 0 and max(shape) >= limits.MIN_LENGTH and _is_signal(shape):
            real, *imaginary = (matrix_rows(one, shape, is_column_major=True) for one in parts)
            for at, row in enumerate(real):
                own = printable(f"{heading}({at + 1})" if real[1:] else heading)
                paired = replace(row, imaginary=imaginary[0][at] if imaginary else None)
                columns.append((Column(own, "", own.rpartition(".")[2]), paired))
    if not columns:
        reason = "holds no vector of numbers; save the samples as a plain variable"
        largest = max(variables, key=lambda one: math.prod(one.shape), default=None)
        if largest and math.prod(largest.shape) > 1:
            reason = (
                f"holds {echo(largest.name)} of shape {largest.shape}; save a vector or a matrix "
                f"with {limits.MIN_LENGTH} samples or more in up to {limits.MAX_CHANNELS} channels"
            )
        raise BadFileError(reason)
    columns.sort(key=lambda one: -len(one[1]))
    stated = stated_in(scalars)
    return Columns(name, columns, Stated(stated.rates, stated.assumption))


def _is_hdf5(data: Sliceable) -> bool:
    # Octave writes no header of its own, and MATLAB's may say 7.0, so its version is no guide.
    return _HDF5 in (data[:8], data[512:520]) or data[:10] == b"MATLAB 7.3"


def _is_signal(shape: tuple[int, ...]) -> bool:
    sizes = sorted(shape)
    return math.prod(sizes[:-2]) == 1 and sizes[-2] <= limits.MAX_CHANNELS


def _old_variables(data: Sliceable, name: str) -> Iterator[_Variable]:
    at = 0
    for _ in range(MOST_CHUNKS):
        order = "<" if 0 <= struct.unpack("<i", take(data, at, 4))[0] < 100 else ">"
        kind, rows, columns, has_imaginary, name_size = struct.unpack(
            f"{order}5I", take(data, at, 20)
        )
        if kind % 1000 >= 60 or kind > 2000 or has_imaginary > 1 or not 1 < name_size < 100:
            raise damaged("its list of variables cannot be read")
        heading = take(data, at + 20, name_size).rstrip(b"\0").decode("latin-1")
        dtype = np.dtype(order + _OLD_NUMBER_TYPES[kind % 100 // 10])
        first = Stored(name, data, dtype, at + 20 + name_size, 0, dtype.itemsize)
        size = rows * columns * dtype.itemsize
        parts = [first, first.moved(size)] if has_imaginary else [first]
        at = first.offset + size * len(parts)
        if kind % 10 == 0:  # not text, and not sparse
            yield _Variable(heading, (rows, columns), parts)
        if at > len(data):
            raise BadFileError("is cut off; copy or save it again")
        if at == len(data):
            return


def _variables(data: Sliceable, name: str) -> Iterator[_Variable]:
    order = "<" if take(data, 126, 2) == b"IM" else ">"
    for kind, start, stop in _elements(data, 128, len(data), order):
        if stop > len(data):
            raise BadFileError("is cut off; copy or save it again")
        inner = _Inflated(data, start, stop) if kind == _COMPRESSED else data
        own, low, high = (
            next(_elements(inner, 0, 8, order)) if inner is not data else (kind, start, stop)
        )
        if own == _MATRIX:
            yield from _matrix(Stored(name, inner, np.dtype("u1"), low, 0, 1), high, order, "")


def _matrix(start: Stored, stop: int, order: str, path: str) -> Iterator[_Variable]:
    """Yield a matrix of numbers, or those inside a structure or a cell array."""
    data = start.data
    elements = _elements(data, start.offset, stop, order)

    def content() -> bytes:
        _, low, high = next(elements, (0, 0, 0))
        return bytes(data[low : min(high, low + _BLOCK_BYTES)])

    if start.offset == stop or path.count(".") > _DEEPEST:
        return
    flags = struct.unpack_from(f"{order}I", content())[0]
    if flags & 0xFF not in (_CELLS, _STRUCTURE, *_NUMBERS):
        return
    shape = tuple(np.frombuffer(content(), f"{order}u4").tolist())
    path += content().decode("latin-1")
    if len(shape) < 2:
        raise damaged("a variable has no shape")
    if flags & 0xFF in _NUMBERS:
        parts = []
        for _ in range(2 if flags & _IS_COMPLEX else 1):
            kind, low, _ = next(elements, (0, 0, 0))
            dtype = np.dtype(order + _NUMBER_TYPES[kind])
            parts.append(Stored(start.name, data, dtype, low, 0, dtype.itemsize))
        if path:  # MATLAB keeps data of its own in a variable with no name
            yield _Variable(path, shape, parts)
        return
    fields = []
    if flags & 0xFF == _STRUCTURE:
        (width,), names = struct.unpack(f"{order}I", content()), content().decode("latin-1")
        fields = [names[at : at + width].partition("\0")[0] for at in range(0, len(names), width)]
    for at, (_, low, high) in enumerate(elements):
        number, field = divmod(at, len(fields) or 1)
        index = f"({number + 1})" if math.prod(shape) > 1 else ""
        own = f"{path}{index}.{fields[field] if fields else 'cell'}"
        yield from _matrix(replace(start, offset=low), high, order, own)


def _elements(data: Sliceable, at: int, stop: int, order: str) -> Iterator[tuple[int, int, int]]:
    """Yield each element's type, and where its content starts and stops."""
    for _ in range(MOST_CHUNKS):
        if at + 8 > stop:
            return
        kind, size = struct.unpack(f"{order}2I", data[at : at + 8])
        if kind >> 16:  # a short element has its size and its content in these 8 bytes
            yield kind & 0xFFFF, at + 4, at + 4 + (kind >> 16)
            at += 8
        else:
            yield kind, at + 8, at + 8 + size
            at += 8 + size + (-size % 8 if kind != _COMPRESSED else 0)
