import shutil

import pytest
from tests.support import ROOT


@pytest.fixture
def sample(upigen, tmp_path):
    """Runs a command in a folder that has the sample export, its mapping and its library."""
    for name in ("export.csv", "mapping.toml", "made-up-export.records"):
        shutil.copy(ROOT / "docs/samples" / name, tmp_path)
    assert upigen("library", "import", "made-up-export.records", "--library", "upi.db").status == 0

    def run(*arguments, file="export.csv"):
        common = ("--library", "upi.db", "--mapping", "mapping.toml")
        return upigen("library", "find", file, *common, *arguments)

    return run
