"""What each earlier release made, and the answers that it gave. freeze.py says how."""

import json
import tarfile
from pathlib import Path

import pytest


class Release:
    def __init__(self, commit, folder):
        self.folder = folder
        with tarfile.open(Path(__file__).with_name(f"{commit}.tar.xz")) as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)
            archive.extractall(folder)

    def __truediv__(self, name):
        return self.folder / name

    def lines(self, name):
        return [json.loads(line) for line in (self / name).read_bytes().splitlines()]


@pytest.fixture(scope="module", params=["60e96cf", "4b24e73"])
def release(request, tmp_path_factory):
    return Release(request.param, tmp_path_factory.mktemp("release"))


@pytest.fixture(scope="module")
def second_release(tmp_path_factory):
    """The first whose archive has a standalone package, command lines and routes."""
    return Release("4b24e73", tmp_path_factory.mktemp("release"))
