"""`--explain` says what a blank or an ordinary-looking cell does not."""

import pytest
from tests.support import record, request, write_lines
from tests.support.tables import cells, table_of, written

TERM = {"ReferenceRateTermValue": 14, "ReferenceRateTermUnit": "DAYS"}


@pytest.fixture
def notes(upigen):
    """The notes on some requests, which must be the same for JSON and for a table."""
    records = [record(), record("Rates.Swap.Fixed_Fixed", 2, Status="Deleted")]
    upigen("library", "import", write_lines("r.jsonl", records), "--library", "upi.db")

    def run(command, *requests):
        options = ("--library", "upi.db", "--explain")
        lines = upigen(*command.split(), write_lines("in.jsonl", requests), *options).lines
        rows = cells(
            upigen(*command.split(), written(table_of(requests)), *options, "--format=csv")
        )
        assert {[*result][-1] for result in (*lines, *rows)} == {"Notes"}
        assert [row["Notes"] for row in rows] == [" ".join(line["Notes"]) for line in lines]
        return [line["Notes"] for line in lines]

    return run


def test_a_missing_product_and_its_normalisation(notes):
    changed = "Normalised: ReferenceRateTermValue: 14 DAYS became 2 WEEK."
    requests = [request(**TERM), request(DeliveryType="x"), request(**TERM)]
    missing = ["Not in the library.", changed]
    assert notes("library find", *requests) == [missing, [], missing]
    assert notes("derive", *requests) == [[changed], [], [changed]]


def test_a_found_record(notes):
    found, deleted = notes("library find", request(), request("Rates.Swap.Fixed_Fixed"))
    assert "Not in the library." not in found
    assert "QZ000000002H is Deleted" in deleted[-1]


def test_inferred_and_left_out_fields_are_noted_on_every_row(notes):
    option = request("Equity.Option.Single_Name")
    first, other, second = notes("derive", option, request("Rates.Swap.Fixed_Fixed"), option)
    assert first == second and other == []
    assert any(note.startswith("Derived.ClassificationType is inferred: ") for note in first)
    assert any(note.startswith("Derived.UnderlierName was left out: ") for note in first)


def test_in_a_terminal_table_and_beside_the_user_s_own_notes(upigen):
    table = written(table_of([request(**TERM) | {"Notes": "mine"}]))
    row = cells(upigen("derive", table, "--explain", "--format=csv"))[0]
    assert row["Notes"] == "mine" and row["Notes (upigen)"].startswith("Normalised")
    assert "became 2 WEEK" in upigen("derive", table, "--explain", "--format=table").out
    assert "Notes" not in upigen("derive", table, "--format=table").out
