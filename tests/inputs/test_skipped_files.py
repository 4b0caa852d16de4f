"""A file that should hold data and holds none is a finding, and the other files are read."""

import gzip
import json
from pathlib import Path

import pytest
from tests.support import record, request
from tests.support.tables import cells, folder, workbook, written, zipped
from upigen.library import Library

ERROR_PAGE = "<!DOCTYPE html>\n<html><body><h1>403 Forbidden</h1></body></html>\n"
RECORD, CODE = json.dumps(record()), record()["Identifier"]["UPI"]
WITHOUT_DATA = [
    ("2.zip", ERROR_PAGE),
    ("2.ZIP", b""),
    ("2.zip", zipped({})),
    ("2.zip", zipped({"error.html": ERROR_PAGE})),
    ("2.zip", zipped({"inner.zip": ERROR_PAGE})),
    ("2.zip", zipped({"inner.zip": zipped({})})),
    ("2.csv", ERROR_PAGE),
    ("2.csv.gz", gzip.compress(ERROR_PAGE.encode())),
    ("2.records.gz", b""),
    ("2.xlsx", b""),
    ("2.7z", b"7z\xbc\xaf\x27\x1c\0\0\0\0"),
]


@pytest.mark.parametrize(("name", "content"), WITHOUT_DATA, ids=range(len(WITHOUT_DATA)))
@pytest.mark.parametrize("pack", [folder, lambda members: written(zipped(members), "days")])
def test_an_import_names_the_file_and_takes_the_others(upigen, pack, name, content):
    days = pack({"1.zip": zipped({"1.records": RECORD}), name: content})
    run = upigen("library", "import", days, "--library", "db")
    assert (run.status, run.out) == (1, "1 added, 0 updated, 0 unchanged, 1 refused.\n")
    assert f"days/{name}" in run.err


@pytest.mark.parametrize(
    ("command", "content"),
    [
        (["verify"], RECORD),
        (["learn", "--only", "Fixed_Float", "--out", "rules"], RECORD),
        (["derive"], json.dumps(request())),
        (["derive", "--format", "csv"], json.dumps(request())),
        (["library", "find", "--library", "db"], json.dumps(request())),
        (["library", "describe", "--library", "db"], f"UPI\n{CODE}\n"),
    ],
    ids=range(6),
)
def test_every_command_exits_1(upigen, command, content):
    upigen("library", "import", written(RECORD, "one.records"), "--library", "db")
    sound = upigen(*command, folder({"1.zip": zipped({"1": content})}))
    run = upigen(*command, folder({"0.zip": ERROR_PAGE}))
    assert (sound.status, run.status, run.out) == (0, 1, sound.out)
    assert run.err.count("days/0.zip") == 1


def test_the_python_api_reports_the_file_as_an_error(upigen):
    with Library.create("db") as library:
        report = library.import_files(folder({"1.records": RECORD, "2.zip": ERROR_PAGE}))
    assert (report.added, report.refused, dict(report.warnings)) == (1, 1, {})
    assert report.errors[0].startswith(str(Path("days/2.zip")))


def test_a_day_without_records_is_no_finding(upigen):
    days = {
        "1.records": RECORD,
        "2.records": b"",
        "3.records.gz": gzip.compress(b""),
        "4.zip": zipped({"4.records": b""}),
    }
    assert upigen("library", "import", folder(days), "--library", "db").status == 0


def test_a_file_that_is_named_still_stops_an_import(upigen):
    files = written(RECORD, "1.records"), written(b"", "2.zip")
    run = upigen("library", "import", *files, "--library", "db")
    assert (run.status, Path("db").exists()) == (2, False)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("2019.csv", "Report,Product ID\n1,IRS\n"),
        ("2019.csv", f"Upi,upi\n{CODE},{CODE}\n"),
        ("2019.json", '{"files": 2}'),
        ("2019.xlsx", workbook(One=[["UPI"], [CODE]], Two=[["UPI"], [CODE]])),
    ],
    ids=range(4),
)
@pytest.mark.parametrize("paths", [["days"], ["days/*"]])
def test_describe_goes_on_without_a_report_that_has_no_column_of_upis(upigen, paths, name, content):
    upigen("library", "import", written(RECORD, "one.records"), "--library", "db")
    folder({name: content, "2025.csv": f"Report,UPI\n7,{CODE}\n"})
    run = upigen("library", "describe", *paths, "--library", "db")
    assert (run.status, [(row["Report"], row["Status"]) for row in cells(run)]) == (
        1,
        [("7", "New")],
    )
    assert f"days/{name}" in run.err
