"""Data files, from whatever the caller holds."""

import csv
import io
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._numbers import decimal_text, is_number
from ._rounding import default_rounding

MOST_BYTES = 1 << 30
_MAY_BE_READ = re.compile(r"[-+\u2212.,'\u2019 \d]+(e[-+]?\d+)?|#?n/a|na|nan|null|none", re.IGNORECASE)


class Frame(Protocol):
    """A table with named columns, such as pandas' `DataFrame`."""

    @property
    def columns(self) -> Iterable[Any]: ...
    def __getitem__(self, name: Any, /) -> Any: ...


Data: TypeAlias = bytes | str | os.PathLike[str] | Mapping[str, ArrayLike] | NDArray[Any] | Frame


def read_file(path: Path) -> bytes:
    """A problem may come from a stranger, and must not make us wait on a device or a pipe."""
    size = path.stat().st_size
    if not path.is_file():
        raise OSError("it is not an ordinary file")
    if size > MOST_BYTES:
        raise OSError("it is larger than 1 GB")
    return path.read_bytes()


def file_content(data: Data) -> bytes:
    """Bytes and text as they are, the file at a path, or columns as CSV."""
    if isinstance(data, bytes | bytearray | memoryview):
        return bytes(data)
    if isinstance(data, str):
        return data.encode()
    if isinstance(data, os.PathLike):
        return read_file(Path(data))
    columns = {str(name): _cells(name, data[name]) for name in _column_names(data)}
    if len({len(cells) for cells in columns.values()}) > 1:
        lengths = ", ".join(f"`{name}` has {len(cells)}" for name, cells in columns.items())
        raise ValueError(f"the columns differ in length: {lengths}")
    table = io.StringIO()
    # The reader finds the separator in the header. In quotes, no part of a name can pass for a column.
    csv.writer(table, lineterminator="\n", quoting=csv.QUOTE_ALL).writerow(columns)
    csv.writer(table, lineterminator="\n").writerows(zip(*columns.values(), strict=True))
    return table.getvalue().encode()


def _column_names(data: Mapping[str, ArrayLike] | NDArray[Any] | Frame) -> Iterable[Any]:
    if isinstance(data, Mapping):
        return data
    names = data.dtype.names if isinstance(data, np.ndarray) else getattr(data, "columns", None)
    if names is None:
        raise TypeError('data needs named columns, as in {"level": levels}, or the bytes, text or path of a file')
    return list(names)


def _cells(name: object, column: Any) -> list[str]:
    # A list stays one of objects, as NumPy would round its long integers beside a float.
    values = np.array(column, dtype=object) if isinstance(column, list | tuple) else np.asanyarray(column)
    if values.ndim != 1:
        raise ValueError(f"the column `{name}` must have one dimension, and has the shape {values.shape}")
    with default_rounding():
        return [_cell(value) for value in (values.astype(str) if values.dtype.kind in "mM" else values).tolist()]


def _cell(value: object) -> str:
    if type(value) is float:
        text = repr(value)
    elif is_number(value):
        text = decimal_text(value)
    else:
        return _label(value)
    # With a fourth place, the point of 1.234 cannot be taken to stand between thousands.
    places = text.partition(".")[2]
    return text + "0" if len(places) == 3 and places.isdigit() else text


def _label(value: object) -> str:
    """The reader refuses words in a column that it needs. In others, they must not make a row a header or a comment."""
    if isinstance(value, bool | np.bool_):
        return str(int(value))
    text = " ".join(str(value).split())
    if value is None or text in ("", "<NA>"):
        return "NaN"
    return text if _MAY_BE_READ.fullmatch(text) else "<" + re.sub(r'[ ;,|"]', "_", text) + ">"
