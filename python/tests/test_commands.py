"""The wheel's commands, and the Python that the README and the manual show."""

import json
import re
import shutil
import subprocess
import sys

import dmkp
import pytest
from support import EXAMPLES, ROOT, SMALL, command

BLOCK = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)
PAGES = [ROOT / "README.md", ROOT / "docs/python.md"]


@pytest.mark.parametrize("name", ["dmkp", "source-node", "processor-node"])
def test_a_command_knows_its_name_and_exit_codes(name):
    assert command(name, "--version").stdout == f"{name} {dmkp.__version__}\n"
    assert f"Usage: {name} " in command(name, "--help").stdout
    assert command(name, "--nonsense").returncode == 2


def test_spawn_needs_nothing_on_the_path():
    words = ["dmkp", "solve", "-", "--spawn", "--format=json"]
    result = json.loads(command(*words, input=json.dumps(SMALL), env={"PATH": ""}).stdout)
    assert (result["profit"], result["cluster"]["attempts"]) == (62, 1)
    assert command("dmkp", "solve", "-", "-c1", "--objective=fewest", input="5").returncode == 4
    assert "source-node" not in command("dmkp", "solve", "-h").stdout


def test_the_package_imports_no_other():
    script = f"import dmkp, sys; dmkp.solve(**{SMALL}).to_dict(); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "pandas", "polars", "distributed", "typing_extensions"} & {*modules}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_a_page_run(page, tmp_path):
    blocks = BLOCK.findall(page.read_text())
    if not blocks:
        pytest.skip("it shows no Python")
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    subprocess.run([sys.executable, "-c", "\n".join(blocks)], cwd=tmp_path, check=True)
