"""Typed views of JSON objects: each field is an attribute, converted when it is first read."""

import copy
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Generic, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
T = TypeVar("T")
R = TypeVar("R", bound="Record")


def floats(values: Any) -> Floats:
    """Nested lists as an array that cannot be changed by mistake. It takes "inf", and `None` for NaN."""
    array = np.array(values, dtype=np.float64)
    array.flags.writeable = False
    return array


def box_list(boxes: Any, dimension: int) -> Floats:
    """An array of the shape (boxes, dimension, 2), also if there is no box."""
    return floats(boxes).reshape(len(boxes), dimension, 2)


def spelt_out(array: Floats) -> Any:
    """Nested lists with JSON's "inf" and "-inf"."""
    if np.isfinite(array).all():
        return array.tolist()
    spelt = array.astype(object)
    spelt[array == np.inf], spelt[array == -np.inf] = "inf", "-inf"
    return spelt.tolist()


def _camel_case(name: str) -> str:
    return re.sub(r"(?<=[a-z])_([a-z])", lambda match: match[1].upper(), name)


def _snake_case(name: str) -> str:
    return re.sub(r"[A-Z]", lambda match: "_" + match[0].lower(), name)


class Record:
    """A field answers to its name in the JSON and to that name in snake case, as an attribute or as a key."""

    def __init__(self, fields: Mapping[str, Any], dimension: int = 0) -> None:
        self._fields = fields
        self._dimension = dimension

    def to_dict(self) -> dict[str, Any]:
        """The JSON object, as plain lists and dictionaries."""
        return copy.deepcopy(dict(self._fields))

    def keys(self) -> list[str]:
        """The names of the fields that the JSON has, so that `dict` takes a record."""
        return list(self._fields)

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_"):
            if isinstance(getattr(type(self), _snake_case(name), None), Field) and name != _snake_case(name):
                return getattr(self, _snake_case(name))
            # A field of a later release.
            if _camel_case(name) in self._fields:
                return self._fields[_camel_case(name)]
        known = ", ".join(map(_snake_case, self.__dict__.get("_fields", ())))
        raise AttributeError(f"this {type(self).__name__} has no field {name!r}; it has {known}")

    def __getitem__(self, name: str) -> Any:
        if not isinstance(name, str):
            raise TypeError(f"this {type(self).__name__} has fields by name: {', '.join(self._fields)}")
        try:
            return getattr(self, name)
        except AttributeError as error:
            raise KeyError(str(error)) from None

    def __contains__(self, name: str) -> bool:
        return _camel_case(name) in self.keys()

    def __eq__(self, other: object) -> bool:
        return self.to_dict() == (other.to_dict() if isinstance(other, Record) else other)

    def __repr__(self) -> str:
        fields = ", ".join(f"{_snake_case(name)}={self[name]!r}" for name in self._fields)
        return f"{type(self).__name__}({fields})"


class Field(Generic[T]):
    """`convert` takes the field's JSON, or `None` if it is missing, and the number of the result's variables."""

    def __init__(self, convert: Callable[[Any, int], T]) -> None:
        self.convert = convert

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    @overload
    def __get__(self, record: None, owner: type) -> "Field[T]": ...
    @overload
    def __get__(self, record: Record, owner: type) -> T: ...
    def __get__(self, record: Record | None, owner: type) -> "T | Field[T]":
        if record is None:
            return self
        value = self.convert(record._fields.get(_camel_case(self._name)), record._dimension)
        record.__dict__[self._name] = value
        return value


def field(convert: Callable[[Any], T], missing: object = None) -> Field[T]:
    """A field that is always there, or that the JSON leaves out when it is `missing`."""
    return Field(lambda value, _: convert(missing if value is None else value))


def as_written() -> Field[Any]:
    """A field that needs no conversion."""
    return Field(lambda value, _: copy.deepcopy(value))


def optional(inner: Field[T]) -> Field[T | None]:
    """`None` where the JSON has `null` or nothing."""
    return Field(lambda value, dimension: None if value is None else inner.convert(value, dimension))


def named(inner: Field[T]) -> Field[dict[str, T]]:
    """Values by name."""
    return Field(lambda values, dimension: {name: inner.convert(it, dimension) for name, it in (values or {}).items()})


def listed(kind: type[R]) -> Field[list[R]]:
    """A list of records."""
    return Field(lambda values, dimension: [kind(fields, dimension) for fields in values or ()])


class Table(Sequence[R]):
    """A list of records, whose subclasses also give each field of all of them as one array."""

    _kind: type[R]

    def __init__(self, rows: Sequence[Mapping[str, Any]], dimension: int) -> None:
        self._rows = rows
        self._dimension = dimension

    def _column(self, name: str) -> list[Any]:
        return [row[name] for row in self._rows]

    def __len__(self) -> int:
        return len(self._rows)

    @overload
    def __getitem__(self, index: int) -> R: ...
    @overload
    def __getitem__(self, index: slice) -> list[R]: ...
    def __getitem__(self, index: int | slice) -> R | list[R]:
        if isinstance(index, slice):
            return [self._kind(row, self._dimension) for row in self._rows[index]]
        return self._kind(self._rows[index], self._dimension)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return repr(list(self)) if len(self) <= 10 else f"[{self[0]!r}, and {len(self) - 1} more]"
