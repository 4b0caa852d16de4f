"""Runs into one folder take turns, and stage their files where the folder's permissions apply."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest
from tests.support import SCHEMAS, record, tree, write_lines

SELECTION = ("--schemas", str(SCHEMAS), "--only", "Fixed_Float", "--level", "UPI")
COMMANDS = {
    "generate": ["generate", *SELECTION],
    "publish": ["publish", *SELECTION],
    "site": ["site", *SELECTION],
    "learn": ["learn", "records.jsonl", *SELECTION],
}
# A run that stops before its first rename, with everything staged, until its input is closed.
PROGRAM = """
import pathlib, sys
from upigen import _folders
from upigen.cli.main import main

def pausing(source, target):
    pathlib.Path.rename = rename
    print("staged", flush=True)
    sys.stdin.read()
    return rename(source, target)

rename, pathlib.Path.rename = pathlib.Path.rename, pausing
if sys.argv[1] == "file":  # as on Windows
    _folders._lock_folder_itself = lambda *_: None
sys.exit(main(sys.argv[2:]))
"""


@pytest.fixture(autouse=True)
def _records(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_lines("records.jsonl", [record()])


@pytest.fixture
def start(tmp_path_factory):
    started, temporary = [], str(tmp_path_factory.mktemp("temporary"))

    def run(command, lock):
        arguments = [sys.executable, "-c", PROGRAM, lock, *COMMANDS[command], "--out", "out"]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        environment = os.environ | {"TMPDIR": temporary}
        started.append(subprocess.Popen(arguments, text=True, env=environment, **pipes))
        return started[-1]

    yield run
    for process in started:
        with process:
            process.kill()


@pytest.mark.parametrize(
    ("command", "lock", "is_killed"),
    [
        ("generate", "folder", False),
        ("generate", "folder", True),
        ("publish", "file", False),
        ("publish", "file", True),
        ("learn", "folder", True),
    ],
)
def test_a_second_run_waits_until_the_first_ends(upigen, start, command, lock, is_killed):
    first = start(command, lock)
    assert first.stdout.readline() == "staged\n"
    second = start(command, lock)
    assert second.stderr.readline().startswith("Another run is writing to ")
    if is_killed:
        first.kill()
    first.communicate()
    second.communicate()
    assert (first.returncode != 0, second.returncode) == (is_killed, 0)
    assert upigen(*COMMANDS[command], "--out", "alone").status == 0
    assert tree("out") == tree("alone")
    assert list(Path().rglob(".upigen-staging*")) == []


@pytest.mark.parametrize("command", COMMANDS)
def test_files_are_staged_in_a_folder_with_the_usual_permissions(upigen, monkeypatch, command):
    Path("usual").mkdir()
    modes, rename = set(), Path.rename

    def noting(source, target):
        modes.add(source.parent.stat().st_mode)
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", noting)
    assert upigen(*COMMANDS[command], "--out", "out").status == 0
    assert modes == {Path("usual").stat().st_mode}


@pytest.mark.parametrize("out", ["closed/out", "closed/new/out"])
@pytest.mark.parametrize("command", ["generate", "publish", "learn"])
def test_an_unwritable_folder_is_named_after_one_attempt(upigen, monkeypatch, command, out):
    Path("closed/out").mkdir(parents=True)
    attempts, mkdir = [], os.mkdir

    def refusing(path, *arguments):
        if "closed" not in Path(path).parts:
            return mkdir(path, *arguments)
        attempts.append(path)
        raise PermissionError(errno.EACCES, "Permission denied", str(path))

    monkeypatch.setattr(os, "mkdir", refusing)
    run = upigen(*COMMANDS[command], "--out", out)
    assert (run.status, len(attempts)) == (2, 1)
    assert "Cannot write in the folder " in run.err and "closed" in run.err


def test_a_failed_run_leaves_no_new_folder(upigen, schemas):
    schemas.path("release.toml").write_text("=")
    run = upigen("generate", "--schemas", schemas.folder, "--only", "NDF", "--out", "new/out")
    assert (run.status, Path("new").exists()) == (2, False)
