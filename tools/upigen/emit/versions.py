"""The versions of the tools that decide the bytes of generated files."""

import re
from collections.abc import Mapping
from contextlib import suppress

from .. import __version__

_TOOLS = ("datamodel-code-generator", "jinja2", "rstr", "ruff")
_NOTE = re.compile(rb"^# Made with (.*)\n", re.MULTILINE)


def versions_here() -> dict[str, str]:
    from importlib.metadata import PackageNotFoundError, version

    versions = {"upigen": __version__}
    for tool in _TOOLS:
        with suppress(PackageNotFoundError):
            versions[tool] = version(tool)
    return versions


def with_note(manifest: bytes, versions: Mapping[str, str]) -> bytes:
    if not versions:
        return manifest
    heading, _, rest = manifest.partition(b"\n")
    note = " ".join(f"{tool}=={version}" for tool, version in versions.items())
    return b"\n".join([heading, f"# Made with {note}".encode(), rest])


def without_note(manifest: bytes) -> bytes:
    return _NOTE.sub(b"", manifest)


def noted_versions(manifest: bytes) -> dict[str, str]:
    note = _NOTE.search(manifest)
    return dict(re.findall(r"(\S+)==(\S+)", note[1].decode(errors="replace") if note else ""))
