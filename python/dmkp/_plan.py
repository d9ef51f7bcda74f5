"""What `solve` gives back."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, cast

from ._tables import is_from

if TYPE_CHECKING:
    import pandas
    import polars

    from ._native import Outcome


class Progress(NamedTuple):
    """How a job stands. `value` is None until all that must be packed is packed."""

    round: int
    value: float | None
    bound: float
    gap: float


class Placement(NamedTuple):
    """Some copies of the item at position `row`, from 0, in the knapsack of that name."""

    row: int
    id: str
    knapsack: str
    copies: int


def number(text: str) -> float:
    return float(text) if "." in text else int(text)


class Plan:
    """A packing that has been checked, with a proved bound. Its numbers are ints where whole."""

    objective: Literal["profit", "fewest", "cost"]
    #: "infeasible" and "unknown" mean that not all that must be packed is packed.
    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    #: With "infeasible", a sentence that says why.
    cause: str | None
    stopped_by: str
    profit: float
    #: Under "profit": no packing earns more.
    upper_bound: float | None
    #: Under "fewest", the number of knapsacks in use, and under "cost" their cost.
    cost: float | None
    lower_bound: float | None
    gap: float
    #: How the input was understood.
    notes: list[str]

    def __init__(self, outcome: Outcome, own: Any, notes: list[str]) -> None:
        """Only `solve` makes plans."""
        objective, status, cause, self.stopped_by, profit, value, bound, gap = outcome.head()
        # The rest of the sentence holds ids, which must stay as they are.
        self.cause = cause and _in_keywords(cause)
        self.objective, self.status = cast(Any, objective), cast(Any, status)
        self.profit, self.gap, self.notes = number(profit), gap, notes
        self.upper_bound = self.cost = self.lower_bound = None
        if objective == "profit":
            self.upper_bound = number(bound)
        else:
            self.cost, self.lower_bound = number(value), number(bound)
        self._outcome, self._own = outcome, own
        self._forms: dict[str, Any] = {}

    def _form(self, name: str) -> Any:
        if name not in self._forms:
            self._forms[name] = getattr(self._outcome, name)()
        return self._forms[name]

    def __getstate__(self) -> dict[str, Any]:
        for name in ["json", "table", "html", "fates"] + ["records"] * (self._own is None):
            self._form(name)
        return {name: value for name, value in vars(self).items() if name != "_outcome"}

    @property
    def placements(self) -> list[Placement]:
        """What is packed, in the order of the items."""
        return [Placement(*fate[:4]) for fate in self._form("fates") if fate[2] is not None]

    @property
    def knapsacks(self) -> list[dict[str, Any]]:
        """Each with its name, load and items, as in the JSON result."""
        return list(self.to_dict()["knapsacks"])

    @property
    def unplaced(self) -> list[dict[str, Any]]:
        """What is left out and why, as in the JSON result."""
        return list(self.to_dict()["unplaced"])

    def to_json(self) -> str:
        """The result of `dmkp solve --format json`, in which every decimal is exact."""
        return str(self._form("json"))

    def to_dict(self) -> dict[str, Any]:
        """The JSON result, parsed."""
        return dict(json.loads(self.to_json()))

    def to_pandas(self) -> pandas.DataFrame:
        """The items with their index and columns, and `knapsack`, `count` and `reason`.

        An item has a row for each knapsack that holds copies of it, and one for those left out.
        """
        import pandas

        if self._own is None:
            return pandas.DataFrame(dict(self._form("records")))
        own = self._own
        if not is_from("pandas", "DataFrame", own):
            own = pandas.DataFrame(own if isinstance(own, dict) else own.to_dict(as_series=False))
        rows, added = self._added([*own.columns, *own.index.names])
        frame: pandas.DataFrame = own.iloc[rows].assign(**added)
        return frame

    def to_polars(self) -> polars.DataFrame:
        """The same rows as `to_pandas`. A pandas index becomes a column."""
        import polars

        if self._own is None:
            return polars.DataFrame(dict(self._form("records")), strict=False)
        own = self._own
        if is_from("pandas", "DataFrame", own):
            own = own.reset_index().astype(object)
            own = own.where(own.notna(), None).to_dict("list")
        if isinstance(own, dict):
            own = polars.DataFrame({str(key): it for key, it in own.items()}, strict=False)
        rows, added = self._added(own.columns)
        kinds = [polars.String, polars.Int64, polars.String, polars.String]
        series = (polars.Series(*named, kind) for named, kind in zip(added.items(), kinds))
        frame: polars.DataFrame = own[rows].with_columns(series)
        return frame

    def _added(self, taken: list[Any]) -> tuple[list[int], dict[str, list[Any]]]:
        """The positions of the user's rows, and the columns to put beside them."""
        fates, added = self._form("fates"), {}
        for at, name in enumerate(["knapsack", "count", "reason", "detail"], start=2):
            values = [fate[at] for fate in fates]
            if name != "detail" or any(values):
                while name in taken:
                    name = "plan_" + name
                added[name] = values
        return [fate[0] for fate in fates], added

    def __repr__(self) -> str:
        names = ["profit", "upper_bound"] if self.cost is None else ["cost", "lower_bound"]
        names = ["status", *names] + ["cause"] * (self.cause is not None)
        return f"Plan({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"

    def __str__(self) -> str:
        """The table that the command prints."""
        return _in_keywords(str(self._form("table")).rstrip("\n"))

    def _repr_html_(self) -> str:
        return str(self._form("html"))


def _in_keywords(text: str) -> str:
    """Only the one remedy that a cause names: the rest may be the user's own text."""
    return text.replace("so add --unlimited,", "so add unlimited=True,")
