"""Keywords become the options of `dmkp solve`, and its messages speak of keywords again."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from datetime import timedelta
from functools import cache
from typing import Any

from . import _native


@cache
def takes_value() -> dict[str, bool]:
    """For each keyword that is an option of the command."""
    return {name.replace("-", "_"): takes for name, takes in _native.options()}


def to_words(options: Mapping[str, Any]) -> list[str]:
    known, words = takes_value(), []
    for name, value in options.items():
        if name not in known:
            raise TypeError(f"solve() got an unexpected keyword argument {name!r}{_hint(name)}")
        option = "--" + name.replace("_", "-")
        if value is None:
            continue
        if known[name]:
            words += [f"{option}={text}" for text in _texts(value)]
        elif value not in (True, False):
            raise TypeError(f"{name} must be True or False, not {value!r}")
        elif value:
            words.append(option)
    return words


def _hint(name: str) -> str:
    import difflib

    if name in ("allowed", "apart", "together", "required", "pinned"):
        return f"; give the items a column called {name!r}, and add rules=True"
    lists = ["weights", "profits", "quantities", "ids", "costs", "progress", "cluster"]
    close = difflib.get_close_matches(name, [*takes_value(), *lists], n=1)
    return f"; did you mean {close[0]!r}?" if close else ""


def _texts(value: Any) -> list[str]:
    if isinstance(value, (str, os.PathLike)):
        return [os.fsdecode(value)]
    if isinstance(value, timedelta):
        return [str(value.total_seconds())]
    if isinstance(value, Mapping):
        return [f"{key}={column}" for key, column in value.items()]
    if isinstance(value, Iterable):
        return [str(element) for element in value]
    return [str(value)]


# An option, then its placeholder or what looks like its value.
_VALUE = r'[\d"]|(?:cost|fewest|none)\b|\S+[=,]\S|\w+(?:$|(?=;))'
_OPTION = rf'(?<![\w"-])--([a-z][a-z-]*)(?: <[^>]*>| ({_VALUE}))?'

# Advice on a column, whose name is in quotes unless it is one word.
_COLUMN = r'add --(?:([a-z]+)-column |column (\w+)=)("(?:[^"\\]|\\.)*"|\w+)'


def _column_keyword(found: re.Match[str]) -> str:
    own, field, name = found.groups()
    if not name.startswith('"'):
        name = f'"{name}"'
    return f"add {own}_column={name}" if own else f'add column={{"{field}": {name}}}'


def in_keywords(message: str) -> str:
    """`add --round 2 or --unlimited` becomes `add round=2 or unlimited=True`."""

    def keyword(found: re.Match[str]) -> str:
        name = found[1].replace("-", "_")
        if name not in takes_value():
            return found[0]
        if takes_value()[name]:
            return f"{name}={found[2] or ''}"
        return f"{name}=True" + (f" {found[2]}" if found[2] else "")

    if "--" not in message:
        return message
    return re.sub(_OPTION, keyword, re.sub(_COLUMN, _column_keyword, message))
