"""A whole problem, or an earlier result, as JSON."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from typing import Any

from ._tables import is_from, is_list, plain

PROBLEM_KEYS = {"items", "knapsacks", "capacities", "capacity", "objective"}
NUMBER_KEYS = {"weight", "profit", "quantity", "capacity", "cost"}
NUMBER_KEYS |= {"weights", "profits", "quantities", "capacities", "costs"}


def is_document(given: object) -> bool:
    return isinstance(given, Mapping) and not PROBLEM_KEYS.isdisjoint(given)


def to_json(name: str, document: Mapping[str, Any]) -> bytes:
    return json.dumps(_plain(document, name, None)).encode()


def _plain(value: Any, place: str, key: str | None) -> Any:
    """JSON has no NaN, and its null would stand for a default, so both are refused in place."""
    if is_from("pandas", "DataFrame", value):
        value = value.to_dict("records")
    elif is_from("polars", "DataFrame", value):
        value = value.to_dicts()
    if isinstance(value, Mapping):
        return {str(k): _plain(it, f"{place}[{k!r}]", str(k)) for k, it in value.items()}
    if is_list(value):
        return [_plain(it, f"{place}[{at}]", key) for at, it in enumerate(value)]
    value = plain(value)
    if value is None or (isinstance(value, float) and math.isnan(value)):
        if key in NUMBER_KEYS:
            raise ValueError(f"{place}: expected a number, not {value}")
        return None
    return str(value) if isinstance(value, float) and math.isinf(value) else value
