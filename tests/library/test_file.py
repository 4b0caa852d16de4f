"""Making the library's file, and what it needs of SQLite."""

import json
import os
import sqlite3
import subprocess
import time
from contextlib import closing, contextmanager
from pathlib import Path, PurePosixPath, PureWindowsPath

import pytest
from tests.support import UPIGEN, record, request, write_lines
from upigen.library import Library, LibraryError
from upigen.library._database import sqlite_uri

CODE = record()["Identifier"]["UPI"]


@pytest.fixture
def library(upigen):
    return lambda *arguments: upigen("library", *arguments, "--library", "upi.db")


def files():
    return sorted(file.name for file in Path().glob("upi.db*"))


@contextmanager
def first_import_under_way():
    command = [*UPIGEN, "library", "import", "-", "--library", "upi.db"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as process:
        print(json.dumps(record()), file=process.stdin, flush=True)
        deadline = time.monotonic() + 60
        while not list(Path().glob("upi.db*-wal")):
            assert time.monotonic() < deadline
            time.sleep(0.02)
        yield process


@pytest.mark.parametrize(("content", "status"), [(b"\x1f\x8b\x08 cut short", 2), (b"{}\n{}\n", 1)])
def test_a_first_import_that_fails_leaves_no_file(library, content, status):
    Path("in.records").write_bytes(content)
    assert (library("import", "in.records").status, files()) == (status, [])
    assert "no such library" in library("find", write_lines("in.jsonl", [request()])).err


def test_a_first_import_is_not_seen_until_it_ends_and_a_killed_one_is_swept_up(library):
    with first_import_under_way() as process:
        assert "no such library" in library("stats").err
        process.kill()
    for file in Path().glob("upi.db*"):
        os.utime(file, (0, 0))
    assert library("import", write_lines("in.records", [record()])).status == 0
    assert files() == ["upi.db"]


def test_two_first_imports_both_go_in(library):
    with first_import_under_way() as process:
        library("import", write_lines("in.records", [record(), record(number=2)]))
        out, _ = process.communicate(json.dumps(record(number=3)))
    assert out == "1 added, 0 updated, 1 unchanged, 0 refused.\n"
    assert (library("export").lines, files()) == (
        [record(number=number) for number in (1, 2, 3)],
        ["upi.db"],
    )


def test_an_empty_file_becomes_the_library_only_if_the_import_succeeds(library):
    Path("upi.db").touch(0o600)
    before = Path("upi.db").stat()
    library("import", write_lines("in.records", [{}]))
    assert Path("upi.db").stat().st_size == 0
    library("import", write_lines("in.records", [record()]))
    assert (library("export").lines, Path("upi.db").stat().st_mode) == ([record()], before.st_mode)


def test_the_log_of_a_deleted_library_is_not_taken_for_a_new_one_s(library):
    library("init", "--sandbox")
    with closing(sqlite3.connect("upi.db", isolation_level=None)) as database:
        database.execute("DROP TABLE records")
        log = Path("upi.db-wal").read_bytes()
    Path("upi.db").unlink()
    Path("upi.db-wal").write_bytes(log)
    library("import", write_lines("in.records", [record()]))
    assert library("export").lines == [record()]


def test_readers_of_a_vacuumed_copy_do_not_wait_for_an_import(tmp_path):
    with Library.create(tmp_path / "first.db") as first:
        first.import_records([record()])
    with closing(sqlite3.connect(tmp_path / "first.db")) as database:
        database.execute("VACUUM INTO ?", [str(tmp_path / "copy.db")])
    with (
        Library(tmp_path / "copy.db") as reader,
        Library(tmp_path / "copy.db") as writer,
        closing(sqlite3.connect(tmp_path / "copy.db", isolation_level=None)) as other,
    ):
        writer.import_records([record(number=2)])
        other.execute("BEGIN EXCLUSIVE")
        assert other.execute("PRAGMA journal_mode").fetchone() == ("wal",)
        assert (reader.get(CODE), len(list(reader.export()))) == (record(), 2)


def test_a_sandbox_replaced_by_a_real_library_stops_issuing(tmp_path):
    Library.create(tmp_path / "real.db").close()
    with Library.create(tmp_path / "upi.db", sandbox=True) as opened:
        assert opened.issue(request()).is_new
        (tmp_path / "real.db").replace(tmp_path / "upi.db")
        with pytest.raises(LibraryError, match="only DSB"):
            opened.issue(request())
        assert opened.stats() == []


def test_an_old_sqlite_is_named(library, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 22, 0))
    run = library("import", write_lines("in.records", [record()]))
    assert (run.status, files()) == (2, [])
    assert "needs SQLite 3.24 or later with the FTS5 extension" in run.err
    assert "has SQLite 3.22.0" in run.err


def test_a_missing_fts5_is_named(library, monkeypatch):
    class WithoutFts5(sqlite3.Connection):
        def execute(self, statement, *parameters):
            return super().execute(statement.replace("USING fts5", "USING absent"), *parameters)

    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda *a, **k: connect(*a, **k, factory=WithoutFts5))
    run = library("init")
    assert (run.status, "without FTS5" in run.err, files()) == (2, True, [])


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"\\server\share\a b#.db"), "file:////server/share/a%20b%23.db"),
        (PureWindowsPath(r"C:\data\upi.db"), "file:///C:/data/upi.db"),
        (PurePosixPath("/data/a?b%.db"), "file:///data/a%3Fb%25.db"),
    ],
)
def test_a_path_becomes_a_uri_without_a_host(path, uri):
    assert sqlite_uri(path, "mode=ro") == f"{uri}?mode=ro"
