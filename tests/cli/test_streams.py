"""Standard streams as Windows has them."""

import errno
import io
import os
import subprocess
import sys

import pytest
from tests.support import UPIGEN, request, write_lines
from upigen.cli.main import main


class ClosedPipe(io.RawIOBase):
    def writable(self):
        return True

    def write(self, data):
        raise OSError(errno.EINVAL, "Invalid argument")


@pytest.mark.parametrize("command", [["products"], ["derive", "in.jsonl"]])
def test_a_closed_pipe_that_gives_einval(monkeypatch, tmp_path, capsys, command):
    monkeypatch.chdir(tmp_path)
    write_lines("in.jsonl", [request()])
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(ClosedPipe(), write_through=True))
    assert (main(command), capsys.readouterr().err) == (0, "")


def test_a_pipe_gets_utf_8_whatever_the_code_page():
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    run = subprocess.run(
        [*UPIGEN, "check", "é→"], capture_output=True, env=environment, check=False
    )
    assert "é→".encode() in run.stdout
