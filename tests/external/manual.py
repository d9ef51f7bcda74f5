"""Runs the commands that README.md and docs/ show. Usage: manual.py SOURCE_NODE [PAGE...]

A command is a `$ ` line of a console block, or a line of an sh block that starts with one of the
programs. Each page runs from top to bottom in a folder of its own that holds examples/. A command
must exit 0, or N if it ends in `# exits N`. One that needs a second terminal is only parsed.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = re.compile(r"(?:\w+=\S+ )*(?:source-node|processor-node|dmkp) ")
NEEDS_ANOTHER_NODE = re.compile(
    r"processor-node |(?:source-node|dmkp) (?:serve|status|result|cancel|worker)\b"
    r"|--listen|--server|DMKP_SERVER"
)
PATIENCE_SECONDS = 120


def commands(page):
    for language, block in re.findall(r"^ *```(\w*)\n(.*?)^ *```", page, re.DOTALL | re.MULTILINE):
        for line in map(str.strip, block.replace("\\\n", " ").splitlines()):
            if language == "console" and line.startswith("$ "):
                yield line[2:]
            elif language == "sh" and PROGRAM.match(line):
                yield line


def fault(command, folder, programs):
    """What is wrong with the command, or None."""
    stated = re.search(r"# exits (\d+)$", command)
    expected = int(stated[1]) if stated else 0
    if NEEDS_ANOTHER_NODE.search(command):
        # Arguments are read in order, so --help is reached only if those before it are accepted.
        words = re.split(r" +[#&|>]", command.replace("$(", "").replace(")", ""))[0]
        command, expected = f"{words} --help", 0
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command],
        cwd=folder,
        env={**os.environ, "PATH": f"{programs}:{os.environ['PATH']}"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=PATIENCE_SECONDS,
        check=False,
    )
    return None if done.returncode == expected else f"exited {done.returncode}: {done.stderr}"


def main():
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    program = Path(sys.argv[1]).resolve()
    pages = list(map(Path, sys.argv[2:])) or [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    count = faults = 0
    for page in pages:
        with tempfile.TemporaryDirectory() as folder:
            shutil.copytree(ROOT / "examples", Path(folder, "examples"))
            # The image has source-node under that name alone.
            aliases = Path(folder, "aliases")
            aliases.mkdir()
            (aliases / "dmkp").symlink_to(program)
            programs = f"{program.parent}:{aliases}"
            for command in commands(page.read_text()):
                count += 1
                if found := fault(command, folder, programs):
                    faults += 1
                    print(f"{page.name}: {command}\n  {found}", flush=True)
    print(f"{count} commands, {faults} faults")
    sys.exit(1 if faults or not count else 0)


if __name__ == "__main__":
    main()
