"""Which of DSB's releases a folder of templates says that it is. DSB's own folders do not say."""

from contextlib import suppress
from datetime import date
from pathlib import Path

from .._wording import show
from . import storage
from .problems import Place, Problems

RELEASE_FILE = "release.toml"
_KEY = "dsb_release"


def read_release(folder: Path, problems: Problems) -> str | None:
    """Its date, as 2026-07-06."""
    path = folder / RELEASE_FILE
    if not storage.is_file(path):
        return None
    try:
        stated = storage.read_toml(path).get(_KEY)
    except ValueError as error:
        problems.add(Place(str(path)), str(error))
        return None
    with suppress(ValueError):
        return date.fromisoformat(str(stated)).isoformat()
    found = "it is missing" if stated is None else f"found {show(str(stated))}"
    problems.add(Place(str(path)) / _KEY, f"Expected a date such as 2026-07-06; {found}.")
    return None
