"""Measures upigen against a peer in the same run: `python -m tests.benchmarks [NAME...]`."""

import sys
import tempfile
from importlib import import_module
from pathlib import Path

NAMES = ("generation", "derivation", "trades", "library", "learning", "service")


def main(names):
    if unknown := set(names) - set(NAMES):
        sys.exit(f"No benchmark is named {', '.join(unknown)}; there are {', '.join(NAMES)}.")
    missed = 0
    for name in names or NAMES:
        with tempfile.TemporaryDirectory() as scratch:
            for figure in import_module(f"{__package__}.{name}").measure(Path(scratch)):
                print(figure, flush=True)
                missed += not figure.is_met
    return 1 if missed else 0


sys.exit(main(sys.argv[1:]))
