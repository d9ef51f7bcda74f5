#!/usr/bin/env python3
"""Fails if a Rust module imports another that imports it back, directly or not.

Usage: check_imports.py [ROOT_FILE...]. By default it checks every crate of the repository.

A module imports whatever its `use` lines and inline paths name. A name that is re-exported counts
for each module that hands it on, and for the one that defines it. A module that only declares and
re-exports imports nothing. Comments and `#[cfg(test)]` code do not count. Cargo itself refuses
circles between crates.
"""

from __future__ import annotations

import re
import subprocess
import sys
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TOKEN = re.compile(
    r"""//[^\n]* | /\* | [bc]?r(\#*)".*?"\1 | "(?:\\.|[^"\\])*" | '(?:\\.[^']*|[^'\\])'
    | (?:r\#)?\w+ | :: | \S""",
    re.VERBOSE | re.DOTALL,
)
DEFINING = {"fn", "struct", "enum", "union", "trait", "type", "const", "static"}
Names = tuple[str, ...]


@dataclass
class Token:
    """A word or a sign. An opening bracket holds all up to its closing one."""

    text: str
    line: int
    inside: list[Token] = field(default_factory=list)


@dataclass(eq=False)
class Module:
    name: str
    file: Path
    parent: Module | None
    children: dict[str, Module] = field(default_factory=dict)
    defined: set[str] = field(default_factory=set)
    aliases: dict[str, Names] = field(default_factory=dict)
    globs: list[Names] = field(default_factory=list)
    # Each path that it names, and the first line that does.
    paths: dict[Names, int] = field(default_factory=dict)
    words: dict[str, int] = field(default_factory=dict)
    has_code: bool = False

    def tree(self) -> Iterator[Module]:
        yield self
        for child in self.children.values():
            yield from child.tree()


def tokens_of(file: Path) -> list[Token]:
    source = file.read_text(encoding="utf-8")
    open_groups: list[list[Token]] = [[]]
    position, line, counted = 0, 1, 0
    while found := TOKEN.search(source, position):
        line += source.count("\n", counted, found.start())
        text, counted, position = found[0], found.start(), found.end()
        if text == "/*":
            position = end_of_comment(source, position)
        elif text in (")", "]", "}"):
            open_groups.pop()
        elif not text.startswith("//"):
            token = Token(text.removeprefix("r#"), line)
            open_groups[-1].append(token)
            if text in ("(", "[", "{"):
                open_groups.append(token.inside)
    return open_groups[0]


def end_of_comment(source: str, position: int) -> int:
    depth = 1
    for mark in re.compile(r"/\*|\*/").finditer(source, position):
        depth += 1 if mark[0] == "/*" else -1
        if depth == 0:
            return mark.end()
    return len(source)


def is_test_only(attribute: list[Token]) -> bool:
    if [token.text for token in attribute] not in (["cfg", "("], ["all", "("]):
        return False
    conditions = attribute[1].inside
    return any(token.text == "test" for token in conditions) or is_test_only(conditions)


def skip_item(tokens: deque[Token]) -> None:
    """A comma ends a field or an argument, but not an item with generics."""
    ends = {";", "{", ","}
    while tokens and (text := tokens.popleft().text) not in ends:
        if text in DEFINING or text in ("impl", "let"):
            ends.discard(",")


def read_use(module: Module, tokens: list[Token], prefix: Names = ()) -> None:
    path, alias, line = prefix, None, 0
    for token in [*tokens, Token(",", 0)]:
        if token.text == "{":
            read_use(module, token.inside, path)
            line = 0
        elif token.text == ",":
            if line:
                module.paths.setdefault(path, line)
                if alias == "*":
                    module.globs.append(path)
                else:
                    module.aliases[alias or path[-1]] = path
            path, alias, line = prefix, None, 0
        elif token.text == "as":
            alias = ""
        elif token.text == "*" or alias == "":
            alias, line = token.text, token.line
        elif token.text not in ("::", "$"):
            line = token.line
            if token.text != "self" or not path:
                path = (*path, token.text)


def read_module(module: Module, tokens: deque[Token], folder: Path, moved: str | None) -> None:
    name, body = tokens.popleft().text, tokens.popleft()
    file, folder = module.file, folder / name
    if body.text == ";":
        if moved:
            file = module.file.parent / moved
            folder = file.parent
        else:
            flat = folder.with_suffix(".rs")
            file = flat if flat.exists() else folder / "mod.rs"
    child = module.children[name] = Module(f"{module.name}::{name}", file, module)
    read(child, tokens_of(file) if body.text == ";" else body.inside, folder)


def read(module: Module, group: list[Token], folder: Path, top: bool = True) -> None:
    tokens, moved = deque(group), None
    while tokens:
        token = tokens.popleft()
        following = tokens[0].text if tokens else ""
        if token.text == "#" and following in ("[", "!"):
            is_inner = following == "!" and bool(tokens.popleft())
            attribute = tokens.popleft().inside
            if is_test_only(attribute):
                if is_inner:
                    return
                skip_item(tokens)
                moved = None
            elif attribute and attribute[0].text == "path":
                moved = attribute[-1].text.strip('"')
            else:
                read(module, attribute, folder, top=False)
        elif token.text == "pub":
            if following == "(":
                tokens.popleft()
        elif token.text == "mod" and following.isidentifier():
            read_module(module, tokens, folder, moved)
            moved = None
        elif token.text == "use" and following != "<":
            end = next((i for i, it in enumerate(tokens) if it.text == ";"), len(tokens))
            read_use(module, [tokens.popleft() for _ in range(end)])
        elif token.text != ";":
            module.has_code |= top
            if top and token.text in DEFINING:
                module.defined.add(following)
            path: Names = (token.text,)
            while len(tokens) > 1 and tokens[0].text == "::" and tokens[1].text.isidentifier():
                tokens.popleft()
                path = (*path, tokens.popleft().text)
            if len(path) > 1:
                module.paths.setdefault(path, token.line)
            else:
                module.words.setdefault(token.text, token.line)
            read(module, token.inside, folder, top=False)


Seen = frozenset[tuple[Module, str]]
# The modules that hand a name on or define it, and the module that it stands for, if it does.
Meaning = tuple[list[Module], Module | None]


def look_up(module: Module, name: str, is_last: bool, seen: Seen) -> Meaning | None:
    child = module.children.get(name)
    if child and not (is_last and (name in module.aliases or name in module.defined)):
        return [], child
    if name in module.defined:
        return [module], None
    if (module, name) in seen:
        return None
    seen |= {(module, name)}
    if name in module.aliases:
        givers, target = resolve(module, module.aliases[name], seen) or ([], None)
        return [module, *givers], target
    for glob in module.globs:
        _, source = resolve(module, glob, seen) or ([], None)
        if source and (found := look_up(source, name, is_last, seen)):
            return [module, *found[0]], found[1]
    return None


def resolve(module: Module, path: Names, seen: Seen = frozenset()) -> Meaning | None:
    """None for a path that leads out of the crate."""
    givers: list[Module] = []
    for position, name in enumerate(path):
        if name in ("crate", "super"):
            while module.parent:
                module = module.parent
                if name == "super":
                    break
        elif name != "self":
            found = look_up(module, name, position + 1 == len(path), seen)
            if found is None:
                # Past the first word, this is a name that a macro defines.
                return ([*givers, module], None) if position else None
            givers += found[0]
            if found[1] is None:
                return givers, None
            module = found[1]
    return givers, module


def imports_of(module: Module) -> dict[Module, str]:
    """Each module that it imports, and one place where."""
    imports: dict[Module, str] = {}
    if not module.has_code:
        return imports
    words: dict[Names, int] = {(w,): line for w, line in module.words.items() if module.globs}
    for path, line in {**module.paths, **words}.items():
        givers, target = resolve(module, path) or ([], None)
        if target and path not in module.paths:
            continue  # A variable with a module's name.
        for other in [*givers, target]:
            if other and other is not module:
                imports.setdefault(other, f"{module.file}:{line}: {'::'.join(path)}")
    return imports


def shortest_circle(start: Module, graph: dict[Module, dict[Module, str]]) -> list[Module]:
    routes, visited = deque([[start]]), set()
    while routes:
        route = routes.popleft()
        for other in graph[route[-1]]:
            if other is start:
                return route
            if other not in visited:
                visited.add(other)
                routes.append([*route, other])
    return []


def circles(root_file: Path) -> list[str]:
    """Describes the shortest circle through each module that lies on one."""
    crate = Module("crate", root_file, None)
    read(crate, tokens_of(root_file), root_file.parent)
    graph = {module: imports_of(module) for module in crate.tree()}
    found = {frozenset(route): route for m in graph if (route := shortest_circle(m, graph))}
    return [
        " -> ".join(module.name for module in [*route, route[0]])
        + "".join(f"\n    {graph[a][route[(i + 1) % len(route)]]}" for i, a in enumerate(route))
        for route in sorted(found.values(), key=len)
    ]


def crate_roots() -> list[Path]:
    listing = ["git", "ls-files", "--cached", "--others", "--exclude-standard", "*Cargo.toml"]
    manifests = subprocess.check_output(listing, cwd=ROOT, text=True).splitlines()
    patterns = ["src/lib.rs", "src/main.rs", "src/bin/*.rs", "src/bin/*/main.rs"]
    return [file for it in manifests for name in patterns for file in (ROOT / it).parent.glob(name)]


def main() -> None:
    roots = [Path(argument) for argument in sys.argv[1:]] or crate_roots()
    found = [circle for root in roots for circle in circles(root)]
    for circle in found:
        print(circle.replace(f"{ROOT}/", ""))
    print(f"{len(found)} circles in {len(roots)} crates")
    sys.exit(1 if found or not roots else 0)


if __name__ == "__main__":
    main()
