"""Real processes, really killed, on a file that really cannot grow."""

import json
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from functools import partial

import pytest
from tests.support import UPIGEN, record, request, write_lines
from upigen.library import Library

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")
QUIET = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}


@pytest.fixture
def path(tmp_path):
    with Library.create(tmp_path / "upi.db", sandbox=True) as library:
        library.import_records([record()])
    return tmp_path / "upi.db"


def command(action, file, path):
    return [*UPIGEN, "library", action, file, "--library", path]


def requests(count):
    base = request(ReferenceRateTermUnit="YEAR")
    currencies = ("USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "NZD", "SEK", "NOK")
    changes = (
        {"ReferenceRateTermValue": n // 10 + 1, "NotionalCurrency": currencies[n % 10]}
        for n in range(count)
    )
    return [base | {"Attributes": base["Attributes"] | change} for change in changes]


def many_records(count):
    return "".join(json.dumps(record(number=number)) + "\n" for number in range(2, count)).encode()


def contents(path):
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    with Library(path) as library:
        return {stored["Identifier"]["UPI"]: stored for stored in library.export()}


def test_eight_processes_end_with_one_code_for_each_product(path, tmp_path):
    wanted = requests(2000)
    files = [
        write_lines(tmp_path / f"{n}.jsonl", wanted[n * 250 :] + wanted[: n * 250])
        for n in range(8)
    ]
    processes = []
    for file in files:
        with file.with_suffix(".out").open("w") as out:
            processes.append(subprocess.Popen(command("issue", file, path), stdout=out))
    assert [process.wait() for process in processes] == [0] * 8
    shown = [set(file.with_suffix(".out").read_text().splitlines()) for file in files]
    assert all(lines == shown[0] for lines in shown)
    assert len(shown[0]) == len(contents(path)) - 1 == 2000


def test_a_killed_issue_has_lost_no_code_that_it_showed(path, tmp_path):
    file = write_lines(tmp_path / "in.jsonl", requests(9000))
    with subprocess.Popen(command("issue", file, path), **QUIET) as process:
        shown = [json.loads(process.stdout.readline()) for _ in range(1500)]
        process.kill()
    kept = contents(path)
    assert all(kept[issued["Identifier"]["UPI"]] == issued for issued in shown)
    assert len(kept) < 9000


def test_an_import_under_way_blocks_no_reader_and_leaves_no_trace_when_killed(path):
    before, log = contents(path), path.with_name("upi.db-wal")
    block, first = many_records(5000).decode(), 2
    with subprocess.Popen(command("import", "-", path), stdin=subprocess.PIPE, **QUIET) as process:
        # Feed it until its open transaction has spilled to disk.
        deadline, template = time.monotonic() + 300, record() | {"Padding": "x" * 20_000}
        while not (log.exists() and log.stat().st_size > 1_000_000):
            assert time.monotonic() < deadline
            identifier = record(number=(first := first + 1))["Identifier"]
            process.stdin.write(json.dumps(template | {"Identifier": identifier}).encode() + b"\n")
        assert contents(path) == before
        process.kill()
        process.communicate()
    assert contents(path) == before
    again = subprocess.run(
        command("import", "-", path), input=block, text=True, check=True, **QUIET
    )
    assert again.stdout.startswith("4,998 added")


@pytest.mark.parametrize("action", ["import", "issue"])
def test_a_full_disk_gives_a_clear_error_and_a_sound_file(path, tmp_path, action):
    import resource

    file = write_lines(tmp_path / "in.jsonl", requests(5000))
    if action == "import":
        file.write_bytes(many_records(5000))
    run = subprocess.run(
        command(action, file, path),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1_500_000, 1_500_000)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.returncode == 2
    assert "the disk may be full" in run.stderr
    assert "Traceback" not in run.stderr
    shown = [json.loads(line) for line in run.stdout.splitlines()]
    assert list(contents(path).values()) == [record(), *shown]


def test_work_goes_on_when_nobody_reads_its_output(path, tmp_path):
    bad, missing = tmp_path / "bad.records", tmp_path / "ask.jsonl"
    bad.write_bytes(many_records(5) + b"{\n" * 5000)
    trades = write_lines(tmp_path / "in.jsonl", requests(3000))
    for arguments in (
        command("import", bad, path),
        [*command("find", trades, path), "--missing", missing],
    ):
        with subprocess.Popen(
            arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        ) as process:
            process.stdout.readline()
            process.stdout.close()
    assert (len(contents(path)), len(missing.read_text().splitlines())) == (4, 3000)


def test_unbuffered_output_that_does_not_fit_is_an_error(tmp_path, monkeypatch):
    import resource

    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    with (tmp_path / "out").open("w") as out:
        run = subprocess.run(
            [*UPIGEN, "derive", write_lines(tmp_path / "in.jsonl", requests(500))],
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000)),
            stdout=out,
            check=False,
        )
    assert run.returncode == 2


def test_every_connection_asks_for_the_sync_that_reaches_the_disk_on_macos(tmp_path, monkeypatch):
    settings = []

    class Watched(sqlite3.Connection):
        def close(self):
            settings.append(self.execute("PRAGMA fullfsync").fetchone())
            super().close()

    monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, factory=Watched))
    with Library.create(tmp_path / "upi.db") as library:
        library.import_records([record()])
    assert set(settings) == {(1,)}
