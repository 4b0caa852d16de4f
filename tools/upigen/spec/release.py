"""Which of DSB's releases a folder of templates says that it is. DSB's own folders do not say."""

from contextlib import suppress
from datetime import date
from pathlib import Path

from .._wording import show
from .problems import Place, Problems
from .snapshot import Snapshot

RELEASE_FILE = "release.toml"
_KEY = "dsb_release"


def read_release(folder: Path, snapshot: Snapshot, problems: Problems) -> str | None:
    """Its date, as 2026-07-06."""
    path = folder / RELEASE_FILE
    if not snapshot.is_file(path):
        return None
    try:
        stated = snapshot.read_toml(path).get(_KEY)
    except ValueError as error:
        problems.add(Place(str(path)), str(error))
        return None
    with suppress(ValueError):
        return date.fromisoformat(str(stated)).isoformat()
    found = "it is missing" if stated is None else f"found {show(str(stated))}"
    problems.add(Place(str(path)) / _KEY, f"Expected a date such as 2026-07-06; {found}.")
    return None
