"""What release 60e96cf made, and the answers that it gave. freeze.py says how."""

import json
import tarfile
from pathlib import Path

import pytest


class Release:
    def __init__(self, folder):
        self.folder = folder
        with tarfile.open(Path(__file__).with_name("60e96cf.tar.xz")) as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)
            archive.extractall(folder)

    def __truediv__(self, name):
        return self.folder / name

    def lines(self, name):
        return [json.loads(line) for line in (self / name).read_bytes().splitlines()]


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    return Release(tmp_path_factory.mktemp("release"))
