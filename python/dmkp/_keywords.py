"""The types of the keywords of `solve`. Only type checkers need this module."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from datetime import timedelta
from decimal import Decimal
from os import PathLike
from typing import Any, Literal, TypedDict

from ._plan import Plan, Progress


class Keywords(TypedDict, total=False):
    weights: Iterable[Any] | None
    profits: Iterable[Any] | None
    quantities: Iterable[Any] | None
    ids: Iterable[Any] | None
    capacities: Iterable[Any] | float | Decimal | str | None
    costs: Iterable[Any] | None
    progress: Callable[[Progress], bool | None] | None
    cluster: Any

    objective: Literal["profit", "fewest", "cost"] | None
    unlimited: bool
    kerf: float | Decimal | str | None
    items_per_knapsack: int | None
    resources: Iterable[str] | Mapping[str, str] | None
    rules: bool
    column: Mapping[str, str] | None
    start: Plan | Mapping[str, Any] | str | PathLike[str] | None
    keep: bool

    id_column: str | None
    weight_column: str | None
    profit_column: str | None
    quantity_column: str | None
    name_column: str | None
    capacity_column: str | None
    sheet: str | None
    knapsack_sheet: str | None
    delimiter: str | None
    encoding: str | None
    decimal_mark: Literal["point", "comma"] | None
    weight_unit: str | None
    ignore_units: bool
    round: int | None

    algorithm: str | None
    time_limit: float | str | timedelta | None
    gap: float | str | None
    max_rounds: int | None
    seed: int | None
    width: int | Literal["auto"] | None
    threads: int | None
    batch: int | None
    epsilon: float | str | None
    improve: Literal["swaps"] | None

    format: Literal["table", "json", "csv", "xlsx"] | None
    output: str | PathLike[str] | None
    keep_columns: bool
    report: str | PathLike[str] | None
    trace: str | PathLike[str] | None

    spawn: bool
    processes: int | None
    listen: str | None
    processors: int | None
    server: str | None
    expect_knapsacks: int | None
    join_timeout: float | str | timedelta | None
    failure_timeout: float | str | timedelta | None
    rejoin_timeout: float | str | timedelta | None
    round_timeout: float | str | timedelta | None
    min_processors: int | None
    max_attempts: int | None
    metrics: str | None
    tls_cert: str | PathLike[str] | None
    tls_key: str | PathLike[str] | None
    tls_ca: str | PathLike[str] | None
    insecure: bool
