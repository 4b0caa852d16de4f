"""DSB's templates and records are read in place, from the folders that the environment names."""

import json
import os
import shutil
from pathlib import Path

import pytest
from upigen.cli.main import main

from tests.support import SCHEMAS, Run
from tests.support.records import read_records


def _reference_folder(variable):
    folder = os.environ.get(variable)
    if not folder or not Path(folder).is_dir():
        reason = f"{variable} does not name a folder of DSB's data"
        if os.environ.get("DSB_REQUIRED"):
            pytest.fail(reason)
        pytest.skip(reason)
    return Path(folder).resolve()


@pytest.fixture(scope="session", autouse=True)
def _cache_of_the_tests_own(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("UPIGEN_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def dsb():
    """DSB's current templates. DSB_TEMPLATES names them, or the folder that has `current`."""
    folder = _reference_folder("DSB_TEMPLATES")
    return folder / "current" if (folder / "current").is_dir() else folder


@pytest.fixture(scope="session")
def releases(dsb):
    return dsb.parent / "releases"


@pytest.fixture(scope="session")
def record_files():
    return sorted(_reference_folder("DSB_RECORDS").glob("*.csv"))


@pytest.fixture(scope="session")
def records(record_files):
    return [record for path in record_files for record in read_records(path)]


@pytest.fixture(scope="session")
def dsb_package(dsb, tmp_path_factory):
    """The package generated from all of DSB's templates."""
    out = tmp_path_factory.mktemp("dsb")
    assert main(["generate", "--schemas", str(dsb), "--out", str(out)]) == 0
    return out / "upi_products"


@pytest.fixture
def upigen(capfd, monkeypatch, tmp_path):
    """Runs a command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capfd.readouterr()
        status = main([str(argument) for argument in arguments])
        return Run(status, *capfd.readouterr())

    return run


class Schemas:
    """A copy of the bundled templates and rules, to edit."""

    def __init__(self, folder):
        self.folder = folder
        shutil.copytree(SCHEMAS, folder)

    def path(self, name):
        (found,) = self.folder.rglob(name)
        return found

    def edit(self, name, change):
        content = json.loads(self.path(name).read_text(encoding="utf-8"))
        change(content)
        self.path(name).write_text(json.dumps(content))

    def replace(self, name, old, new):
        text = self.path(name).read_text(encoding="utf-8")
        assert old in text
        self.path(name).write_text(text.replace(old, new, 1), encoding="utf-8")


@pytest.fixture
def schemas(tmp_path):
    return Schemas(tmp_path / "edited")
