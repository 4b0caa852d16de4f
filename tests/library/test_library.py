import csv
import gzip
import io
import json
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

import pytest
from tests.support import SCHEMAS, examples, record, request, with_check_character, write_lines
from tests.support.records import flattened, is_expressible, restated
from upigen.library import AmbiguousProductError, Library, LibraryError

CODE = record()["Identifier"]["UPI"]


@pytest.fixture
def library(upigen):
    def run(action, *arguments):
        return upigen("library", action, *arguments, "--library", "upi.db")

    return run


def test_dsb_s_records_import_export_unchanged_and_are_found_from_trades(
    library, record_files, records
):
    assert library("import", *record_files) == (
        0,
        f"{len(records):,} added, 0 updated, 0 unchanged, 0 refused.\n",
        "",
    )
    assert library("export").lines == records
    Path("exported.csv").write_text(library("export", "--format", "csv").out, encoding="utf-8")
    with Library.create("copy.db") as copy:
        copy.import_files("exported.csv")
        assert list(copy.export()) == records

    inflation = json.loads((SCHEMAS / "codesets/FpmlRatesInflationRate.json").read_bytes())["enum"]
    trades = [
        {"Trade": issued["Identifier"]["UPI"], **flattened(restated(issued, inflation))}
        for issued in filter(is_expressible, records)
    ]
    with Path("trades.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, dict.fromkeys(key for trade in trades for key in trade))
        writer.writeheader()
        writer.writerows(trades)
    run = library("find", "trades.csv", "--format", "csv")
    assert run.status == 0
    assert [row["UPI"] for row in csv.DictReader(io.StringIO(run.out))] == [
        trade["Trade"] for trade in trades
    ]


@pytest.mark.parametrize("newer_first", [False, True])
def test_the_newer_version_wins_and_a_repeat_changes_nothing(library, newer_first):
    older, newer = record(), record(Status="Updated", LastUpdateDateTime="2025-01-02 04:00:00")
    write_lines("in.records", [newer, older] if newer_first else [older, newer])
    assert library("import", "in.records").out.startswith(
        f"1 added, {int(not newer_first)} updated"
    )
    assert library("import", "in.records").out.startswith("0 added, 0 updated, 2 unchanged")
    assert library("get", CODE).lines == library("export").lines == [newer]


def test_a_record_that_we_cannot_check_is_kept_whole_with_a_warning(library):
    foreign = record(number=2) | {
        "Header": record()["Header"] | {"AssetClass": "Credit"},
        "New": 1e2,
    }
    newer = record(number=3) | {"Attributes": record()["Attributes"] | {"ReferenceRate": "EUR-NEW"}}
    Path("in.json").write_text(json.dumps([foreign, newer], indent=2))
    run = library("import", "in.json")
    assert run.status == 0
    assert "Credit.Swap.Fixed_Float has no rules" in run.err
    assert "does not fit our template at Attributes.ReferenceRate" in run.err
    assert library("export").lines == [foreign, newer]


def test_a_bad_row_is_reported_and_the_others_go_in(library):
    bad = [
        record(UPI="QZ2093849381"),
        record(LastUpdateDateTime="soon"),
        record(Status=1),
        request(),
        [],
    ]
    run = library("import", write_lines("in.records", [*bad, record()]))
    assert (run.status, run.out) == (1, "1 added, 0 updated, 0 unchanged, 5 refused.\n")
    assert [line.split(":")[0] for line in run.err.splitlines()] == [
        "in.records, line 1, Identifier.UPI",
        "in.records, line 2, Identifier.LastUpdateDateTime",
        "in.records, line 3, Identifier.Status",
        "in.records, line 4, Identifier",
        "in.records, line 5",
    ]


def test_nothing_goes_in_if_a_file_cannot_be_read(library):
    good = write_lines(Path("good.records"), [record(number=number) for number in range(50)])
    Path("cut.gz").write_bytes(gzip.compress(good.read_bytes())[:-20])
    run = library("import", good, "cut.gz")
    assert (run.status, "Nothing was imported" in run.err, library("export").out) == (2, True, "")


def test_get_reports_an_unknown_or_bad_code_and_gives_the_others(library):
    library("import", write_lines("in.records", [record(Status="Deleted")]))
    run = library("get", with_check_character("QZ999999999"), "QZ1", CODE)
    assert (run.status, run.lines) == (1, [record(Status="Deleted")])
    assert [words in run.err for words in ("is not in upi.db", "3 characters", "is Deleted")] == [
        True
    ] * 3


def test_a_live_record_is_preferred_and_two_are_reported(library):
    write_lines("in.jsonl", [request()])
    deleted = record(Status="Deleted", LastUpdateDateTime="2026-01-01T00:00:00")
    library("import", write_lines("in.records", [deleted]))
    run = library("find", "in.jsonl")
    assert (run.lines, f"line 1: {CODE} is Deleted" in run.err) == ([deleted], True)
    assert "Deleted" in library("find", "in.jsonl", "--format", "csv").out

    library("import", write_lines("in.records", [record(number=2)]))
    assert library("find", "in.jsonl").lines == [record(number=2)]

    library("import", write_lines("in.records", [record(number=3, Status="Updated")]))
    run = library("find", "in.jsonl")
    codes = [record(number=number)["Identifier"]["UPI"] for number in (2, 3)]
    assert run.status == 1
    assert " and ".join(codes) in run.lines[0]["Errors"][0]["message"]
    with Library("upi.db") as opened, pytest.raises(AmbiguousProductError):
        opened.find(request())
    assert [line.split() for line in library("stats").out.splitlines()[1:]] == [
        *(["Rates.Swap.Fixed_Float", status, "1"] for status in ("Deleted", "New", "Updated")),
        ["All", "3"],
    ]


def test_missing_products_are_written_once_each_as_upi_requests(library):
    library("import", write_lines("in.records", [record()]))
    nds = examples("Rates.Swap.Cross_Currency_Fixed_Float_NDS")[0]
    by_figi = [
        request("Rates.Option.Debt_Option", UnderlierIDSource="FIGI", UnderlierID=figi)
        for figi in "AB"
    ]
    write_lines("in.jsonl", [request(), *nds["isin_requests"], nds["request"], *by_figi])
    run = library("find", "in.jsonl", "--missing", "ask.jsonl")
    assert (run.status, run.lines[:4]) == (1, [record(), *[nds["product"]] * 3])
    assert list(map(json.loads, Path("ask.jsonl").read_text().splitlines())) == [
        nds["request"],
        *by_figi,
    ]
    for precious in ("upi.db", "in.jsonl"):
        assert "would overwrite" in library("find", "in.jsonl", "--missing", precious).err


def test_only_a_sandbox_issues_and_a_library_cannot_become_one(library):
    library("import", write_lines("in.records", [record()]))
    run = library("issue", write_lines("in.jsonl", [request()]))
    assert (run.status, run.out, "only DSB issues real UPIs" in run.err) == (2, "", True)
    assert library("init", "--sandbox").status == 2
    with Library("upi.db") as opened, pytest.raises(LibraryError, match="only DSB"):
        opened.issue(request())


def test_a_sandbox_issues_once_and_always_says_that_the_code_is_local(library, upigen):
    library("init", "--sandbox")
    library("import", write_lines("in.records", [record()]))
    new = [
        request(ReferenceRateTermValue=value, ReferenceRateTermUnit=unit)
        for value, unit in ((24, "MNTH"), (2, "YEAR"))
    ]
    run = library(
        "issue", write_lines("in.jsonl", [request(), *new, request("Rates.Option.Debt_Option")])
    )
    theirs, ours, again, refused = run.lines
    code = ours["Identifier"]["UPI"]
    assert (theirs, again, refused["Errors"][0]["path"]) == (
        record(),
        ours,
        "Derived.UnderlierName",
    )
    assert (code, ours["Identifier"]["Status"]) == (with_check_character(code[:11]), "New")
    stamp = datetime.fromisoformat(ours["Identifier"]["LastUpdateDateTime"] + "Z")
    assert abs((datetime.now(UTC) - stamp).total_seconds()) < 600

    for arguments in (("issue", "in.jsonl"), ("find", "in.jsonl"), ("get", code), ("export",)):
        for format in ("jsonl", "csv"):
            shown = library(*arguments, "--format", format)
            assert "not issued by DSB" in shown.out
            assert "Local codes" in shown.err
    assert "Local" not in library("get", CODE).err
    assert json.loads(library("stats", "--json").out)["local"] == 1

    Path("all.jsonl").write_text(library("export").out)
    assert upigen("verify", "all.jsonl").status == 0
    with Library.create("other.db") as other:
        other.import_files("all.jsonl")
        assert (other.is_local(code), other.is_local(CODE)) == (True, False)


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("PRAGMA user_version = 2", "has format version 2"),
        ("PRAGMA application_id = 7", "not a upigen library"),
        (
            "PRAGMA journal_mode = DELETE; PRAGMA application_id = 0; PRAGMA user_version = 0",
            "not a upigen library",
        ),
        (None, "not a upigen library"),
    ],
)
def test_a_newer_or_foreign_file_is_refused_untouched(library, script, words):
    if script:
        library("init")
        with closing(sqlite3.connect("upi.db")) as database:
            database.executescript(script)
    else:
        Path("upi.db").write_text("My notes, which are no database at all.")
    before = Path("upi.db").read_bytes()
    for arguments in (("import", write_lines("in.records", [record()])), ("init",), ("stats",)):
        run = library(*arguments)
        assert (run.status, words in run.err) == (2, True)
    assert [path.read_bytes() for path in Path().glob("upi.db*")] == [before]


def test_reading_does_not_make_a_library(library):
    assert (library("stats").status, list(Path().iterdir())) == (2, [])


def test_a_library_of_format_1_opens_whole(tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as database:
        database.executescript(Path(__file__).with_name("format_1.sql").read_text())
    with Library(tmp_path / "old.db") as old:
        assert (old.is_sandbox, old.find(request()).record, list(old.export())) == (
            True,
            record(),
            [record()],
        )
        assert old.issue(request(DeliveryType="CASH")).is_new


def test_another_version_with_the_same_time_is_not_taken_silently(library):
    run = library("import", write_lines("in.records", [record(), record(Status="Deleted")]))
    assert ("same LastUpdateDateTime" in run.err, library("export").lines) == (True, [record()])


def test_a_swaption_on_a_local_code_says_so(library):
    library("init", "--sandbox")
    (swap,) = library("issue", write_lines("in.jsonl", [request()])).lines
    write_lines(
        "in.jsonl", [request("Rates.Option.Swaption", UnderlierID=swap["Identifier"]["UPI"])]
    )
    assert "underlying product's code is local" in library("find", "in.jsonl").err


def test_familiar_records_do_not_hide_a_new_value(library):
    changes = [
        ("Attributes", "ReferenceRateTermValue", 3.0),
        ("Derived", "CFIDeliveryType", "Other"),
    ]
    changes += [
        ("Derived", "CFI", [{}]),
        ("Identifier", "Status", "Frozen"),
        ("Identifier", "New", ""),
    ]
    records = [record(number=number) for number in range(2 + len(changes))]
    for changed, (section, key, value) in zip(records[2:], changes, strict=True):
        changed[section][key] = value
    warnings = library("import", write_lines("in.records", records)).err.splitlines()
    assert all(
        f"at {section}.{key}" in line
        for line, (section, key, _) in zip(warnings, changes, strict=True)
    )
