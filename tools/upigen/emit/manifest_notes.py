"""Reads and writes the manifest's notes on a run: the tools' versions and the options."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress

from .. import __version__

_TOOLS = ("datamodel-code-generator", "jinja2", "rstr", "ruff")
_VERSIONS = re.compile(rb"^# Made with (.*)\n", re.MULTILINE)
_OPTIONS = re.compile(rb"^# Options: (.*)\n", re.MULTILINE)

Options = Mapping[str, bool | str | list[str]]
"""The value of each option that decides the output, by its flag. None of them is a path."""


def installed_versions() -> dict[str, str]:
    """The installed versions of upigen and of the tools that decide its output."""
    from importlib.metadata import PackageNotFoundError, version

    versions = {"upigen": __version__}
    for tool in _TOOLS:
        with suppress(PackageNotFoundError):
            versions[tool] = version(tool)
    return versions


def note_lines(versions: Mapping[str, str], options: Options | None) -> list[str]:
    tools = " ".join(f"{tool}=={version}" for tool, version in versions.items())
    lines = [f"# Made with {tools}\n"] if versions else []
    return [*lines, f"# Options: {json.dumps(options)}\n"] if options else lines


def without_notes(manifest: bytes) -> bytes:
    return _OPTIONS.sub(b"", _VERSIONS.sub(b"", manifest))


def noted_options(manifest: bytes) -> Options | None:
    """The options in a manifest, or None if its note is damaged or missing.

    Earlier releases wrote no such note.
    """
    note = _OPTIONS.search(manifest)
    try:
        options = json.loads(note[1]) if note else None
    except ValueError:
        return None
    return options if isinstance(options, dict) else None


def noted_versions(manifest: bytes) -> dict[str, str]:
    note = _VERSIONS.search(manifest)
    return dict(re.findall(r"(\S+)==(\S+)", note[1].decode(errors="replace") if note else ""))
