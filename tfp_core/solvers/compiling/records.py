"""Groups of fields that are declared as classes, and laid out in memory as numpy records.

Compiled code gets a pointer to the record and reads `s.yards[k].room`, while mypy checks it against the classes.
Python reads and writes the same memory through a `View`.
"""

from functools import cache
from typing import Annotated, Any, Protocol, TypeVar, get_args, get_origin, get_type_hints

import numpy as np

Item = TypeVar("Item")


class Group:
    """A record whose fields are its class's annotations. It is never instantiated."""


class Table(Protocol[Item]):
    """An array inside a record. Its shape is fixed by an annotation: `Annotated[Table[float], (3, 3)]`."""

    def __getitem__(self, index: int | tuple[int, int]) -> Item: ...

    def __setitem__(self, index: int | tuple[int, int], value: Item) -> None: ...


# Whole numbers that are stored in fewer bytes.
Short = Annotated[int, np.int16]
Medium = Annotated[int, np.int32]


@cache
def dtype_of(hint: Any) -> np.dtype[Any]:
    """How a field with this annotation is stored."""
    if get_origin(hint) is Annotated:
        inner, detail = get_args(hint)
        return np.dtype((dtype_of(get_args(inner)[0]), detail) if get_origin(inner) is Table else detail)
    if issubclass(hint, Group):
        fields = get_type_hints(hint, include_extras=True)
        return np.dtype([(name, dtype_of(field)) for name, field in fields.items()], align=True)
    return np.dtype({int: np.int64, float: np.float64, bool: np.bool_}.get(hint, hint))


class View:
    """A group or a table of groups, seen from Python. A field of a table is an array with an entry for each group.

    An array that is assigned to a larger field fills its first rows and columns.
    """

    _records: np.ndarray

    def __init__(self, records: np.ndarray) -> None:
        object.__setattr__(self, "_records", records)

    def __getattr__(self, name: str) -> Any:
        field = self._records[name]
        return View(field) if field.dtype.names else field[()]

    def __getitem__(self, index: Any) -> "View":
        return View(self._records[index])

    def __setattr__(self, name: str, value: Any) -> None:
        corner: Any = (*map(slice, np.shape(value)), ...)
        self._records[name][corner] = value

    def set(self, **fields: Any) -> None:
        for name, value in fields.items():
            setattr(self, name, value)
