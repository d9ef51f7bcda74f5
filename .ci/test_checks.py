"""Shows that CI's own checks fail when they should."""

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TWO = "mod a; mod b;"
B_USES_A = "use crate::a::A; pub struct B(A);"

CIRCLES = {
    "use": {"lib": TWO, "a": "use crate::b::B; pub struct A;", "b": B_USES_A},
    "nested braces": {"lib": TWO, "a": "use crate::{b::{self as c}}; struct A;", "b": B_USES_A},
    "inline path": {"lib": TWO, "a": "struct A; fn f() { super::b::B::new(); }", "b": B_USES_A},
    "after a test": {
        "lib": TWO,
        "a": "struct A { #[cfg(test)] x: u8, y: crate::b::B }",
        "b": B_USES_A,
    },
    "not a test": {"lib": TWO, "a": "#[cfg(not(test))] struct A(crate::b::B);", "b": B_USES_A},
    "after quotes": {
        "lib": TWO,
        "a": """struct A<'x>; const Q: (char, &str) = ('"', "//"); use crate::b::B;""",
        "b": B_USES_A,
    },
    "three modules": {
        "lib": "mod a; mod b; mod c;",
        "a": "pub struct A(crate::c::C);",
        "b": B_USES_A,
        "c": "pub struct C(crate::b::B);",
    },
    "parent and child": {
        "lib": "mod a;",
        "a/mod": "mod b; struct A(self::b::B);",
        "a/b": "use super::A; pub struct B;",
    },
    "re-export": {
        "lib": TWO + "pub use b::B as Other;",
        "a": "use crate::Other; pub struct A;",
        "b": B_USES_A,
    },
    "globs": {"lib": TWO + "pub use b::*;", "a": "use super::*; struct A(B);", "b": B_USES_A},
}
NO_CIRCLES = {
    "one way": {"lib": TWO, "a": "pub struct A;", "b": B_USES_A},
    "parent that re-exports": {
        "lib": TWO + "pub use self::{a::A, b::B};",
        "a": "pub struct A;",
        "b": "use super::A; pub struct B(A);",
    },
    "parent that declares": {"lib": "mod a; struct X;", "a": "use super::X; struct A(X);"},
    "comments and strings": {
        "lib": TWO,
        "a": '/// [`crate::b::B`]\nstruct A; /* /* */ crate::b::B */ const S: &str = r#""crate::b"#;',
        "b": B_USES_A,
    },
    "tests": {
        "lib": TWO,
        "a": "struct A; #[cfg(test)] impl<X, Y> From<crate::b::B> for A {} #[cfg(test)] mod tests;",
        "b": B_USES_A,
    },
    "another crate": {"lib": TWO, "a": "use other::b::B; pub struct A(B);", "b": B_USES_A},
}


def check_imports(files: dict[str, str]) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as folder:
        for name, source in files.items():
            path = Path(folder, f"{name}.rs")
            path.parent.mkdir(exist_ok=True)
            path.write_text(source)
        command = [sys.executable, f"{ROOT}/scripts/check_imports.py", f"{folder}/lib.rs"]
        return subprocess.run(command, capture_output=True, text=True, check=False)


def start_ci(*arguments: str) -> subprocess.CompletedProcess[str]:
    """Runs .ci/run as far as its first step, where a stand-in for cargo exits 77."""
    with tempfile.TemporaryDirectory() as folder:
        cargo = Path(folder, "cargo")
        cargo.write_text("#!/bin/sh\nexit 77\n")
        cargo.chmod(0o755)
        environment = {**os.environ, "PATH": f"{folder}:{os.environ['PATH']}"}
        command = [f"{ROOT}/.ci/run", *arguments]
        return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


class Checks(unittest.TestCase):
    def test_a_circle_fails_and_is_printed(self) -> None:
        for name, files in CIRCLES.items():
            with self.subTest(name):
                done = check_imports(files)
                self.assertEqual((done.returncode, done.stderr), (1, ""))
                self.assertIn("-> crate::a", done.stdout)

    def test_what_only_looks_like_a_circle_passes(self) -> None:
        for name, files in NO_CIRCLES.items():
            with self.subTest(name):
                done = check_imports(files)
                self.assertEqual(done.returncode, 0, done.stdout + done.stderr)

    def test_a_command_of_the_manual_must_exit_as_it_says(self) -> None:
        for block, code in [("$ exit 4  # exits 4", 0), ("$ exit 4", 1), ("no command", 1)]:
            with self.subTest(block), tempfile.NamedTemporaryFile("w") as page:
                print(f"```console\n{block}\n```", file=page, flush=True)
                command = [sys.executable, f"{ROOT}/tests/external/manual.py", "unused", page.name]
                done = subprocess.run(command, capture_output=True, check=False)
                self.assertEqual((done.returncode, done.stderr), (code, b""))

    def test_ci_fails_without_the_known_answers(self) -> None:
        with tempfile.TemporaryDirectory() as empty:
            for data in (empty, f"{empty}/missing"):
                done = start_ci(data)
                self.assertEqual(done.returncode, 2)
                self.assertIn("--skip-known-answers", done.stderr)

    def test_ci_starts_when_told_to_skip_them(self) -> None:
        self.assertEqual(start_ci("--skip-known-answers").returncode, 77)


if __name__ == "__main__":
    unittest.main()
