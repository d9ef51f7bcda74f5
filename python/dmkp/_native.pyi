from collections.abc import Callable, Sequence
from typing import Any, final

from typing_extensions import Self, TypeAlias

__all__ = [
    "VERSION",
    "ClusterError",
    "Outcome",
    "Refusal",
    "Worker",
    "certify",
    "find_programs_in",
    "options",
    "run_program",
    "solve",
]

# A column is a list, or whether eight-byte numbers are whole, and their bytes.
_Part: TypeAlias = bytes | list[tuple[str, list[Any] | tuple[bool, bytes]]] | None

VERSION: str

class ClusterError(RuntimeError): ...
class Refusal(Exception): ...

@final
class Outcome:
    def head(self) -> tuple[str, str, str | None, str, str, str, str, float]: ...
    def json(self) -> str: ...
    def table(self) -> str: ...
    def html(self) -> str: ...
    def fates(self) -> list[tuple[int, str, str | None, int, str | None, str | None]]: ...
    def records(self) -> list[tuple[str, list[int | float | str | None]]]: ...

@final
class Worker:
    def __new__(
        cls, source: str, name: str, threads: int, tls: tuple[str, str, str], patience: int
    ) -> Self: ...
    def has_ended(self) -> bool: ...
    def stop(self) -> None: ...

def certify(host: str) -> tuple[str, tuple[str, str], tuple[str, str]]: ...
def find_programs_in(folder: str) -> None: ...
def options() -> list[tuple[str, bool]]: ...
def run_program(is_processor: bool, words: Sequence[str]) -> int: ...
def solve(
    words: Sequence[str],
    items: _Part,
    knapsacks: _Part,
    start: _Part,
    progress: Callable[[int, str | None, str, float], object] | None,
    listening: Callable[[int], object] | None,
) -> tuple[Outcome | int, list[tuple[bool, str]]]: ...
