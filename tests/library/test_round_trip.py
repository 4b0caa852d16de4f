"""Records exported as CSV and imported again."""

import csv
import io
import json
from pathlib import Path

import pytest
from tests.support import record, write_lines
from upigen.library import Library

BIG = 10**29 + 7
ODD_VALUES = [
    *(
        "",
        " ",
        " padded ",
        "007",
        "3",
        "3.0",
        "true",
        "null",
        "{}",
        "=1+1",
        "'=1+1",
        "-5",
        "é\u2028",
    ),
    *("two\nlines", "a\rb", 'say "x"', "new", "2025-01-02 03:04:05"),
    *(0, 12345678, BIG, -BIG, 3.0, 1e-7, True, False, None, [], {}),
    *([1, "", None, [BIG]], {"0": "a"}, {"A_B": 1, "A": {"B": 2}}, {"a.b/c~": ""}, {"": 1}),
]
PLACES = [
    ("Identifier", "StatusReason"),
    ("Derived", "ShortName"),
    ("Derived", "New"),
    ("Attributes", "ReferenceRateTermValue"),
    ("Attributes", "DeliveryType"),
    ("Attributes", "New_Key"),
    ("Header", "New"),
    (None, "TemplateVersion"),
    (None, "Note"),
]


@pytest.fixture
def exported(upigen):
    def export(records):
        upigen("library", "import", write_lines("in.records", records), "--library", "first.db")
        return upigen("library", "export", "--format", "csv", "--library", "first.db").out

    return export


def imported(text):
    Path("out.csv").write_text(text, encoding="utf-8", newline="")
    with Library.create("second.db") as library:
        report = library.import_files("out.csv")
        return list(library.export()), report


@pytest.mark.parametrize(("section", "key"), PLACES)
def test_any_value_comes_back_as_it_went_in(exported, section, key):
    records = [record(number=number) for number in range(len(ODD_VALUES) + 1)]
    for changed, value in zip(records, ODD_VALUES, strict=False):
        (changed[section] if section else changed)[key] = value
    del records[-1]["Identifier"]["StatusReason"]
    found, report = imported(exported(records))
    assert report.errors == []
    assert [json.dumps(document, sort_keys=True) for document in found] == [
        json.dumps(document, sort_keys=True) for document in records
    ]


def test_the_usual_cells_stay_plain_and_an_edited_one_counts(exported):
    records = [record(), record(number=2) | {"Notional": BIG}]
    rows = list(csv.DictReader(io.StringIO(exported(records))))
    assert (rows[0]["Identifier_StatusReason"], rows[1]["Notional"]) == ("", str(BIG))
    rows[0]["Identifier_StatusReason"] = "Edited"
    rows.append(rows[0] | {"ExactValues": "[1]"})
    text = io.StringIO()
    csv.writer(text).writerows([rows[0], *(row.values() for row in rows)])
    found, report = imported(text.getvalue())
    assert found == [record(StatusReason="Edited"), records[1]]
    assert list(found[1]["Identifier"]) == list(records[1]["Identifier"])
    assert [error.split(":")[0] for error in report.errors] == ["out.csv, row 4, ExactValues"]


def test_records_that_need_no_further_column_get_none(exported):
    assert "ExactValues" not in exported([record(StatusReason="Corrected")])


def test_the_columns_may_have_been_put_in_capitals(exported):
    header, rows = exported([record()]).split("\n", 1)
    assert imported(f"{header.upper()}\n{rows}")[0] == [record()]
