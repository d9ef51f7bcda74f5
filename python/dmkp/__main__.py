"""`python -m dmkp` is the `dmkp` command."""

import sys

from ._programs import find_programs, run

if __name__ == "__main__":
    find_programs()
    sys.exit(run(["dmkp", *sys.argv[1:]], is_processor=False))
