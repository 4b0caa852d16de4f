"""Reads which DSB release a folder of templates declares. DSB's own folders declare none."""

from contextlib import suppress
from datetime import date
from pathlib import Path

from .._wording import show
from .problems import Place, Problems
from .snapshot import Snapshot

RELEASE_FILE = "release.toml"
_KEY = "dsb_release"


def read_release(folder: Path, snapshot: Snapshot, problems: Problems) -> str | None:
    """The release date, such as 2026-07-06, or None if the folder declares none."""
    path = folder / RELEASE_FILE
    if not snapshot.is_file(path):
        return None
    try:
        value = snapshot.read_toml(path).get(_KEY)
    except ValueError as error:
        problems.add(Place(str(path)), str(error))
        return None
    with suppress(ValueError):
        return date.fromisoformat(str(value)).isoformat()
    found = "it is missing" if value is None else f"found {show(str(value))}"
    problems.add(Place(str(path)) / _KEY, f"Expected a date such as 2026-07-06; {found}.")
    return None
