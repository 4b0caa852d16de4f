"""Runs ruff to drop unused imports and format generated code, the same way on every machine."""

import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

# Older versions of ruff export this only from `__main__`.
from ruff.__main__ import find_ruff_bin  # type: ignore[import-untyped]

from .._errors import CannotRunError

_SETTINGS = ("--isolated", "--no-cache", "--quiet", "--target-version=py311")
_PASSES = (
    ("check", "--fix", "--select=F401,F821,I001,RUF022"),
    ("format", "--config=format.line-ending='lf'"),
)


def formatted(files: Mapping[str, str]) -> dict[str, str]:
    if not files:
        return {}
    with tempfile.TemporaryDirectory(prefix="upigen-") as scratch:
        # Use numbered files in one folder, because ruff skips folders with certain names.
        paths = {name: Path(scratch, f"m{index}.py") for index, name in enumerate(files)}
        for name, path in paths.items():
            path.write_bytes(files[name].encode())
        for arguments in _PASSES:
            command = [find_ruff_bin(), *arguments, *_SETTINGS, "--no-respect-gitignore", "."]
            result = subprocess.run(command, cwd=scratch, capture_output=True, check=False)
            if result.returncode:
                report = (result.stdout + result.stderr).decode(errors="replace")
                raise CannotRunError(f"ruff refused the generated code:\n{report}")
        return {name: path.read_bytes().decode() for name, path in paths.items()}
