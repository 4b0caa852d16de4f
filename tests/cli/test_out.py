"""`--out FILE` writes what standard output would have had, whole or not at all."""

import gzip
import json
import os
import stat
from pathlib import Path

import pytest
from tests.support import record, request, tree, write_lines
from tests.support.tables import table_of, written

CODE = record()["Identifier"]["UPI"]
COMMANDS = {
    "derive": ["derive", "trades.csv"],
    "find": ["library", "find", "trades.csv"],
    "issue": ["library", "issue", "trades.csv"],
    "describe": ["library", "describe", "reports.csv"],
    "get": ["library", "get", CODE],
    "export": ["library", "export"],
}


@pytest.fixture
def run(upigen):
    upigen("library", "init", "--sandbox", "--library", "upi.db")
    stored = write_lines("day.records", [record(StatusReason="Europäische")])
    upigen("library", "import", stored, "--library", "upi.db")
    written(table_of([request(), request(NotionalCurrency="EURO")]))
    written(f"Report,UPI\n1,{CODE}\n2,QZ\n", "reports.csv")
    return lambda *arguments: upigen(*arguments, "--library", "upi.db")


@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
@pytest.mark.parametrize("format", ["csv", "jsonl", "json"])
def test_the_suffix_gives_the_format(run, command, format):
    printed = run(*command, "--format", format)
    assert run(*command, "--out", f"OUT.{format.upper()}") == printed._replace(out="")
    assert Path(f"OUT.{format.upper()}").read_text("utf-8") == printed.out.replace("\r\n", "\n")
    assert CODE in printed.out or "SRCCSP" in printed.out
    if format == "json":
        assert isinstance(json.loads(printed.out), list)


def test_format_wins_over_the_suffix_and_a_dash_is_standard_output(run):
    printed = run("derive", "trades.csv", "--out", "-")
    run("derive", "trades.csv", "--out", "out.csv", "--format", "jsonl")
    assert Path("out.csv").read_text() == printed.out != ""


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--out", "out.xlsx"], "choose a --format"),
        (["--out", "trades.csv"], "would overwrite trades.csv"),
        (["--out", "upi.db", "--format", "csv"], "would overwrite upi.db"),
        (["--out", "upi.db-wal", "--format", "csv"], "would overwrite upi.db-wal"),
        (["--out", "no/out.csv"], "no/out.csv: a file cannot be written there"),
        (["--out", ".", "--format", "csv"], "a file cannot be written there"),
        (["--out", "a.jsonl", "--missing", "./a.jsonl"], "both name a.jsonl"),
    ],
)
def test_a_file_that_must_not_be_written(run, options, words):
    before = tree(".")
    refused = run("library", "find", "trades.csv", *options)
    assert (refused.status, words in refused.err, tree(".")) == (2, True, before)


def test_a_run_that_stops_leaves_the_earlier_file(run):
    lines = "".join(json.dumps(request(ReferenceRateTermValue=n)) + "\n" for n in range(1, 999))
    written(gzip.compress(lines.encode() * 5)[:-20], "cut.jsonl.gz")
    written("earlier", "out.jsonl")
    before = tree(".")
    assert run("derive", "cut.jsonl.gz").out
    assert run("derive", "cut.jsonl.gz", "--out", "out.jsonl").status == 2
    assert tree(".") == before


def test_a_second_run_replaces_its_results_in_the_input_folder_but_no_input(upigen):
    written(table_of([request()]))
    results = []
    for _ in range(2):
        assert upigen("derive", ".", "--out", "results.csv")[:2] == (0, "")
        results.append(Path("results.csv").read_bytes())
    assert results[0] == results[1] and len(results[0].splitlines()) == 2
    written("Deal,UPI,ClassificationType,ShortName,Error\nA,,,,\n", "to-fill.csv")
    for name in ("trades.csv", "to-fill.csv"):
        assert f"would overwrite {name}" in upigen("derive", ".", "--out", name).err


@pytest.mark.skipif(os.name == "nt", reason="needs modes and links")
def test_the_file_keeps_its_mode_and_a_link_to_it_stays_a_link(run):
    Path(written("", "real.jsonl")).chmod(0o640)
    Path("link.jsonl").symlink_to("real.jsonl")
    run("library", "export", "--out", "link.jsonl")
    assert (
        json.loads(Path("real.jsonl").read_bytes())["Identifier"]["StatusReason"] == "Europäische"
    )
    assert stat.S_IMODE(Path("real.jsonl").stat().st_mode) == 0o640


def test_a_file_that_another_program_holds_open_as_on_windows(run, monkeypatch):
    def refuse(path, target):
        raise PermissionError(13, "Access is denied", str(path))

    monkeypatch.setattr(Path, "replace", refuse)
    before = tree(".")
    refused = run("library", "export", "--out", "all.csv")
    assert (refused.status, tree(".")) == (2, before)
    assert "all.csv cannot be written" in refused.err
