"""Checks that long work shows a status line on a terminal, and erases it at the end.

Usage: terminal.py SOURCE_NODE
"""

import contextlib
import os
import pty
import re
import signal
import subprocess
import sys
import termios


def main() -> None:
    signal.alarm(120)
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 120))
    options = ["--capacities", "7x900", "--algorithm", "tree-greedy", "--trace", "-"]
    process = subprocess.Popen(
        [sys.argv[1], "solve", "-", *options],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
    )
    os.close(terminal)
    shown = b""

    def wait_for(pattern: bytes) -> None:
        nonlocal shown
        while not re.search(pattern, shown):
            shown += os.read(screen, 4096)

    # The work is long because first its input stays open, and then nobody reads its trace.
    assert process.stdin and process.stdout
    wait_for(rb"reading standard input")
    process.stdin.write(b"weight,quantity\n2,2000\n")
    process.stdin.close()
    wait_for(rb"tree-greedy: profit \d+, bound 4000, gap [\d.]+%, round \d+")
    assert b"Packed 2,000 of 2,000 items" in process.stdout.read()
    assert process.wait() == 0
    with contextlib.suppress(OSError):
        while rest := os.read(screen, 4096):
            shown += rest
    assert b"\x1b[2Knote: standard input: id = position" in shown, shown
    assert shown.endswith(b"\x1b[2K"), shown[-200:]
    print("ok: status line")


if __name__ == "__main__":
    main()
