"""Lists, dicts, arrays and frames as named columns. It imports none of their libraries."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

# The native reader takes a text that starts with this for a list, with it before each word.
BEFORE_WORD = "\x1e"
PLAIN_TYPES = {int, float, str, bool, type(None)}


def is_from(library: str, class_name: str, value: object) -> bool:
    """A library that has not been imported can have made no value."""
    kind = getattr(sys.modules.get(library), class_name, None)
    return kind is not None and isinstance(value, kind)


def is_list(value: object) -> bool:
    if isinstance(value, (str, bytes, Mapping)) or getattr(value, "ndim", 1) == 0:
        return False
    return isinstance(value, Iterable)


class Table:
    """Items or knapsacks in memory."""

    def __init__(self, name: str, columns: Iterable[tuple[Any, Any]], own: Any = None) -> None:
        self.name = name
        self.columns = [(str(key), self._column(key, values)) for key, values in columns]
        #: A frame or a dict of columns, to hand back with the plan.
        self.own = own
        for key, values in self.columns[1:]:
            first, length = self.columns[0][0], len(self.columns[0][1])
            if len(values) != length:
                raise ValueError(
                    f"{name}: {key!r} has {len(values)} values, but {first!r} has {length}"
                )

    def _column(self, key: Any, values: Any) -> Any:
        """A list, or a numpy array of numbers."""
        if not is_list(values):
            raise TypeError(f"{self.name}: {key!r} must be a list or an array, not {values!r:.40}")
        numpy = sys.modules.get("numpy")
        if numpy is None or isinstance(values, (list, tuple)) or not hasattr(values, "dtype"):
            return list(values)
        if isinstance(values.dtype, numpy.dtype) and values.dtype.kind in "iuf":
            is_masked = hasattr(values, "filled") and numpy.ma.is_masked(values)
            return values.tolist() if is_masked else numpy.asarray(values)
        # Its elements would come out as doubles, which print with more digits.
        if str(values.dtype) == "Float32" and not is_from("pandas", "Series", values):
            return values.to_numpy()
        return list(values)

    def spread(self, key: str, resources: Sequence[str] | None) -> list[str] | None:
        """Makes a column for each resource out of a column of lists, and gives their names."""
        at = next((at for at, (name, _) in enumerate(self.columns) if name == key), None)
        values = [] if at is None else self.columns[at][1]
        if at is None or len(values) == 0 or not is_list(values[0]):
            return None
        names = list(resources or (f"resource_{n + 1}" for n in range(len(values[0]))))
        for row, sizes in enumerate(values):
            if not is_list(sizes) or len(sizes) != len(names):
                raise ValueError(
                    f'{self.name}, {self.row_name(row)}, column "{key}": expected a number for '
                    f"each of {len(names)} resources, not {sizes!r:.60}"
                )
        spread = zip(*values) if isinstance(values, list) else values.T
        self.columns[at : at + 1] = [(n, self._column(n, it)) for n, it in zip(names, spread)]
        return names

    def row_name(self, position: int) -> str:
        if is_from("pandas", "DataFrame", self.own):
            label = self.own.index[position : position + 1].tolist()[0]
            if not isinstance(label, int) or label != position:
                return f"row {position} (index {label!r})"
        return f"row {position}"

    def to_native(self) -> list[tuple[str, list[Any] | tuple[bool, bytes]]]:
        return [(key, _native_column(values)) for key, values in self.columns]


def table_of(name: str, given: Any, size: str) -> Table:
    """`size` names the column of a plain list of numbers."""
    if is_from("pandas", "DataFrame", given):
        return Table(name, _pandas_columns(given), given.copy())
    if is_from("polars", "LazyFrame", given):
        given = given.collect()
    if is_from("polars", "DataFrame", given):
        return Table(name, ((it.name, it) for it in given.get_columns()), given.clone())
    if is_from("pandas", "Series", given):
        return table_of(name, given.to_frame(size), size)
    if isinstance(given, Mapping):
        if not all(map(is_list, given.values())):
            label = "id" if size == "weight" else "name"
            if all(isinstance(it, Mapping) for it in given.values()):
                return table_of(name, [{label: key, **it} for key, it in given.items()], size)
            if size in given:
                return table_of(name, [given], size)
            return Table(name, [(label, given.keys()), (size, given.values())])
        table = Table(name, given.items())
        table.own = {key: values.copy() for key, values in table.columns}
        return table
    if is_from("numpy", "ndarray", given):
        names = given.dtype.names
        return (
            table_of(name, {it: given[it] for it in names}, size)
            if names
            else _sizes(name, given, size)
        )
    if not is_list(given):
        raise TypeError(
            f"{name} must be a path, a list, a dict, an array or a frame, not {given!r:.40}"
        )
    rows = [_record(row) for row in given]
    if not rows or not all(isinstance(row, Mapping) for row in rows):
        return _sizes(name, rows, size)
    keys = dict.fromkeys(key for row in rows for key in row)
    own = {key: [row.get(key) for row in rows] for key in keys}
    # Unlike None, a key that is left out may stand for a default.
    return Table(name, ((key, [row.get(key, "") for row in rows]) for key in keys), own)


def _sizes(name: str, sizes: Any, size: str) -> Table:
    if len(sizes) > 0 and is_list(sizes[0]) and size == "weight":
        raise TypeError(
            f"{name}: rows of numbers do not say what each is; give weights= and profits=, or dicts"
        )
    return Table(name, [(size, sizes)])


def _record(row: Any) -> Any:
    if hasattr(row, "_asdict"):
        return row._asdict()
    fields = getattr(row, "__dataclass_fields__", None)
    return row if fields is None else {field: getattr(row, field) for field in fields}


def _pandas_columns(frame: Any) -> list[tuple[Any, Any]]:
    """The index counts as columns where it has names, and as ids where it has words."""
    columns, index = list(frame.items()), frame.index
    for level, name in enumerate(index.names):
        if name is None and index.inferred_type == "string":
            name = "label"
        if name is not None and name not in frame.columns:
            columns.append((name, index.get_level_values(level).to_series()))
    return columns


def _native_column(values: Any) -> list[Any] | tuple[bool, bytes]:
    if isinstance(values, list):
        return values if set(map(type, values)) <= PLAIN_TYPES else list(map(_cell, values))
    if values.ndim != 1:
        return _native_column(values.tolist())
    if values.dtype.kind == "f":
        exact = values if values.dtype.itemsize == 8 else values.astype(str)
        return False, exact.astype("=f8", copy=False).tobytes()
    if values.dtype.kind == "u" and values.max(initial=0) >= 2**63:
        return _native_column(values.tolist())
    return True, values.astype("=i8", copy=False).tobytes()


def _cell(value: Any) -> Any:
    if is_list(value):
        words = map(_cell, sorted(value, key=str) if isinstance(value, (set, frozenset)) else value)
        return "".join(f"{BEFORE_WORD}{word}" for word in words if word is not None)
    return plain(value)


def plain(value: Any) -> Any:
    """None, a bool, a number, or else the text that it prints as."""
    if type(value) in PLAIN_TYPES:
        return value
    if is_from("numpy", "floating", value):
        return float(str(value))
    if is_from("numpy", "integer", value) or is_from("numpy", "bool_", value):
        return value.item()
    if type(value).__name__ in ("NAType", "NaTType"):
        return None
    return str(value)
