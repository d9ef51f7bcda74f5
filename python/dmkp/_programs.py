"""The commands that the wheel installs."""

from __future__ import annotations

import os
import signal
import sys

from . import _native


def source_node() -> int:
    _native.find_programs_in(os.path.dirname(os.path.realpath(sys.argv[0])))
    return run(sys.argv, is_processor=False)


def processor_node() -> int:
    return run(sys.argv, is_processor=True)


def run(words: list[str], *, is_processor: bool) -> int:
    # Python's own handler would only take note, and raise when the program is over.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_program(is_processor, words)


def find_programs() -> None:
    """Lets `spawn` find `processor-node` in an environment that is not on the PATH."""
    import sysconfig

    _native.find_programs_in(sysconfig.get_path("scripts"))
