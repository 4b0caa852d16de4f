"""Adds what a package needs to work without upigen: a copy of the runtime and a project file."""

import re
from pathlib import Path

from .. import _suggestions, _wording, runtime
from .._packages import STANDALONE_RUNTIME
from .rendering import banner, render

PROJECT_FILE = "pyproject.toml"
# A module's docstring may hold any text, so it is matched first and kept.
_DOCSTRING_OR_IMPORT = re.compile(r'^""".*?"""|^(from upigen\.runtime )', re.MULTILINE | re.DOTALL)


def with_own_runtime(path: str, module: str) -> str:
    """Rewrites the module at `path` so that it imports the package's copy of the runtime."""
    source = "." * len(path.split("/")) + STANDALONE_RUNTIME
    return _DOCSTRING_OR_IMPORT.sub(
        lambda match: f"from {source} " if match[1] else match[0], module
    )


def runtime_files() -> dict[str, str]:
    """Copies of the runtime's modules. Their imports are relative, so they work unchanged."""
    folder = Path(runtime.__file__).parent
    sources = {f"{STANDALONE_RUNTIME}/{path.name}": path for path in folder.glob("*.py")}
    sources["_wording.py"] = Path(_wording.__file__)
    sources["_suggestions.py"] = Path(_suggestions.__file__)
    return {name: f"# {banner()}\n{path.read_text('utf-8')}" for name, path in sources.items()}


def project_file(package: str, version: str, needs_jsonschema: bool) -> str:
    return render(
        "python/pyproject.toml.jinja",
        package=package,
        version=version,
        needs_jsonschema=needs_jsonschema,
    )
