"""The one function of the package."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Literal, overload

from . import _native
from ._documents import is_document, to_json
from ._options import in_keywords, to_words
from ._plan import Plan, Progress, number
from ._programs import find_programs
from ._tables import Table, is_list, plain, table_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keywords import Keywords

ITEM_LISTS = {"ids": "id", "weights": "weight", "profits": "profit", "quantities": "quantity"}


class InputWarning(UserWarning):
    """Something in the input or the cluster may have changed the answer."""


@overload
def solve(
    items: Any = None,
    knapsacks: Any = None,
    *,
    detach: Literal[False] = False,
    **options: Unpack[Keywords],
) -> Plan: ...
@overload
def solve(
    items: Any = None, knapsacks: Any = None, *, detach: Literal[True], **options: Unpack[Keywords]
) -> int: ...
def solve(items: Any = None, knapsacks: Any = None, *, detach: bool = False, **options: Any) -> Any:
    """Packs items into knapsacks, and gives a `Plan`: print it, or call its `to_pandas()`.

    `items` and `knapsacks` are each a pandas or polars frame, a list of dicts, a dict of columns,
    a list or array of sizes, or a path. `items` may also be a whole problem document. In their
    place, `weights`, `profits`, `quantities`, `ids`, `capacities` and `costs` take lists or arrays.

    Every option of `dmkp solve` is a keyword. The most used are:

    objective: "profit" (the default), or "fewest" or "cost", which pack everything.
    unlimited: Whether there is any number of each knapsack, instead of one or its quantity.
    quantity_column: The column that counts an item's copies, if it is not called "quantity".
    resources: The columns that must all fit, such as ["cpu", "memory"].
    kerf: What is lost between neighbours in a knapsack.
    rules: Whether to obey columns such as `allowed`, `apart` and `pinned`. `apart` holds
        group names, not ids: no two copies of one group share a knapsack.
    time_limit: In seconds; 10 by default.
    start, keep: An earlier plan to begin from, and whether what it placed must stay.
    server: The "host:port" of a standing cluster. With `detach`, the job's number is returned.

    Two more are Python's own:

    progress: Called with a `Progress` up to twenty times a second. If it returns True, the job
        ends with the best plan so far.
    cluster: A `dask.distributed.Client`, across whose workers the job runs.

    Raises ValueError for bad input, and ClusterError if a cluster cannot finish the job. A job
    that cannot be packed is no error: see `Plan.status`.
    """
    progress, cluster = _watcher(options.pop("progress", None)), options.pop("cluster", None)
    job = _Job(items, knapsacks, {**options, "detach": detach})
    if cluster is None:
        ended, remarks = job.run(progress, None)
    else:
        from ._dask import workers_on

        with workers_on(cluster, job.options) as start_workers:
            ended, remarks = job.run(progress, start_workers)
    for text in (text for is_warning, text in remarks if is_warning):
        warnings.warn(in_keywords(text), InputWarning, stacklevel=2)
    if isinstance(ended, int):
        return ended
    own = job.items.own if isinstance(job.items, Table) else None
    return Plan(ended, own, [in_keywords(text) for is_warning, text in remarks if not is_warning])


class _Job:
    """The options, and those of the items, knapsacks and start that are not in files."""

    def __init__(self, items: Any, knapsacks: Any, options: dict[str, Any]) -> None:
        self.options, self.path = options, "items"
        self.items = self._items(items)
        self.knapsacks = self._knapsacks(knapsacks)
        self.start = self._start(options.get("start"))
        self._spread_resources()
        if options.get("output") is None and (options.get("report") or options.get("trace")):
            options["output"] = os.devnull
        if options.get("spawn"):
            find_programs()

    def _items(self, items: Any) -> Table | bytes | None:
        given = {key: self.options.pop(name, None) for name, key in ITEM_LISTS.items()}
        lists = {key: values for key, values in given.items() if values is not None}
        if items is None and "weight" in lists:
            return Table("items", lists.items())
        if items is None or lists:
            raise TypeError("give either items, or weights= with any profits=, quantities=, ids=")
        if isinstance(items, (str, os.PathLike)):
            self.path = _existing(items)
            return None
        if is_document(items):
            self.path = "problem"
            return to_json("problem", items)
        return table_of("items", items, "weight")

    def _knapsacks(self, knapsacks: Any) -> Table | None:
        capacities, costs = self.options.pop("capacities", None), self.options.pop("costs", None)
        if knapsacks is not None and capacities is not None:
            raise TypeError("give either knapsacks or capacities=")
        if costs is not None and not is_list(capacities):
            raise TypeError("costs= needs a list of capacities=")
        if isinstance(capacities, str):
            self.options["capacities"] = capacities
            return None
        if isinstance(knapsacks, (str, os.PathLike)):
            self.options["knapsacks"] = _existing(knapsacks)
            return None
        given = capacities if knapsacks is None else knapsacks
        if given is None:
            return None
        self.options["knapsacks"] = "knapsacks"
        if costs is not None:
            return Table("knapsacks", [("capacity", capacities), ("cost", costs)])
        is_one = not is_list(given) and not isinstance(given, Mapping)
        return table_of("knapsacks", [given] if is_one else given, "capacity")

    def _start(self, start: Any) -> bytes | None:
        if not isinstance(start, (Plan, Mapping)):
            return None
        self.options["start"] = "start"
        return start.to_json().encode() if isinstance(start, Plan) else to_json("start", start)

    def _spread_resources(self) -> None:
        names = self.options.get("resources")
        if isinstance(names, str):
            names = names.split(",")
        elif isinstance(names, Mapping):
            names = [f"{ours}={theirs}" for ours, theirs in names.items()]
        names = None if names is None else [str(name) for name in names]
        for table, key, side in ((self.items, "weight", 0), (self.knapsacks, "capacity", -1)):
            if isinstance(table, Table):
                spread = table.spread(key, names and [it.split("=", 1)[side] for it in names])
                names = names or spread
        self.options["resources"] = names

    def run(
        self, progress: Callable[..., object] | None, listening: Callable[[int], object] | None
    ) -> tuple[_native.Outcome | int, list[tuple[bool, str]]]:
        words = [*to_words(self.options), "--", self.path]
        items = self.items.to_native() if isinstance(self.items, Table) else self.items
        knapsacks = None if self.knapsacks is None else self.knapsacks.to_native()
        try:
            return _native.solve(words, items, knapsacks, self.start, progress, listening)
        except _native.Refusal as refusal:
            raise ValueError(self._reworded(str(refusal))) from None

    def _reworded(self, message: str) -> str:
        """Files count their rows from 1, and Python from 0."""
        for table in (self.items, self.knapsacks):
            found = isinstance(table, Table) and re.match(rf"{table.name}, row (\d+)", message)
            if isinstance(table, Table) and found:
                row = table.row_name(int(found[1]) - 1)
                message = f"{table.name}, {row}{message[found.end() :]}"
        return in_keywords(message)


def _existing(path: str | os.PathLike[str]) -> str:
    """Raises what `open` would, for a file that is not there."""
    if path != "-":
        os.stat(path)
    return os.fsdecode(path)


def _watcher(progress: Callable[[Progress], object] | None) -> Callable[..., bool] | None:
    if progress is None:
        return None
    if not callable(progress):
        raise TypeError(f"progress must be a function, not {progress!r}")

    def tell(round_: int, value: str | None, bound: str, gap: float) -> bool:
        standing = Progress(round_, None if value is None else number(value), number(bound), gap)
        # Not any true value: `file.write` and its like return counts.
        return plain(progress(standing)) is True

    return tell
