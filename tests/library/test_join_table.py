"""`library export --as-requests` is exact both ways."""

import csv
import json
import re
from collections import Counter
from pathlib import Path
from random import Random
from typing import get_args, get_type_hints

import duckdb
import pytest
from pyarrow import parquet
from tests.support import SCHEMAS, record, with_check_character, write_lines
from tests.support.joins import manual_s_join, write_trades_and_upis
from tests.support.records import is_expressible, request_of
from tests.support.restatements import restated
from tests.support.seeded import seeded_requests
from tests.support.tables import cells, is_whole, plain_cells
from upigen._packages import open_package
from upigen.library._undoing import UNDO
from upigen.runtime import RefusedError
from upigen.spec import Step

RESULTS = ["UPI", "Status", "ClassificationType", "ShortName"]
SWAP = "Rates.Swap.Fixed_Float"


@pytest.fixture
def export(upigen):
    def run(records, *options):
        upigen("library", "import", write_lines("in.records", records), "--library", "upi.db")
        return upigen("library", "export", "--as-requests", "--library", "upi.db", *options)

    return run


def key_of(request):
    """What a warehouse would join on."""
    filled = dict([*request["Header"].items()][:3]) | plain_cells(request["Attributes"])
    return frozenset((name.replace(" ", "_"), str(cell)) for name, cell in filled.items())


def assert_exact(upigen, requests, *package):
    """Compares the table with `find`, and returns the number of requests that have a row."""
    common = ("--library", "upi.db", *package)
    run = upigen("library", "export", "--as-requests", "--out", "join.csv", *common)
    assert run.status == 0
    with Path("join.csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    table = {
        frozenset((name, cell) for name, cell in row.items() if cell and name not in RESULTS): row[
            "UPI"
        ]
        for row in rows
    }
    assert len(table) == len(rows)
    found = cells(upigen("library", "find", "join.csv", "--format", "csv", *common))
    for name in RESULTS:
        assert [row[f"{name} (upigen)"] for row in found] == [row[name] for row in rows]
    answers = upigen("library", "find", write_lines("asked.jsonl", requests), *common).lines
    for asked, answer in zip(requests, answers, strict=True):
        assert table.get(key_of(asked)) == answer.get("Identifier", {}).get("UPI"), asked
    return sum("Identifier" in answer for answer in answers)


def test_issued_records(upigen, record_files, records):
    evidence = sorted((record_files[0].parents[1] / "evidence/records").glob("*.csv"))
    upigen("library", "import", *record_files, *evidence, "--library", "upi.db")
    stated, random = [request_of(item) for item in records if is_expressible(item)], Random(0)
    others = [restated(item, random) for item in stated[::2]]
    assert assert_exact(upigen, stated + others) > len(stated) + 5000


def with_short_terms(value, random):
    """Small terms can be restated within the template's limits, and some may be 0."""
    return {
        key: with_short_terms(member, random)
        if isinstance(member, dict)
        else random.choice([0, 1, 2, 7, 12, -14, member])
        if key.endswith("TermValue") and member
        else member
        for key, member in value.items()
    }


@pytest.mark.parametrize("source", ["ours", "DSB's"])
def test_seeded_requests_of_every_product(upigen, request, source):
    folder = None if source == "ours" else request.getfixturevalue("dsb_package")
    catalogue, random, stored, asked, kinds = open_package(folder), Random(1), [], [], Counter()
    for path in sorted(SCHEMAS.glob("UPI/*/Request.*.json")):
        count = 50 if "Non_Standard" in path.name or "Undefined" in path.name else 10
        for seeded in filter(is_whole, seeded_requests(path, count)):
            seeded = with_short_terms(seeded, random)
            try:
                derivation = catalogue.derivation(seeded)
            except RefusedError:
                continue
            # DSB may have recorded the product in any of the forms that a lookup tries.
            form = random.choice([derivation.result, *derivation.equivalents])
            code = with_check_character(f"QZ{len(stored):09}")
            stored.append(form | {"Identifier": record()["Identifier"] | {"UPI": code}})
            asked += [seeded, *(restated(seeded, random) for _ in range(6))]
            kinds.update(step["kind"] for step in derivation.product.rules.steps)
    assert len({str(item["Header"]) for item in stored}) == 110 and kinds.keys() == UNDO.keys()
    package = ("--products", folder) if folder else ()
    upigen("library", "import", write_lines("in.records", stored), "--library", "upi.db", *package)
    assert assert_exact(upigen, asked, *package) > len(asked) / 3


def test_the_manual_s_join_for_duckdb_agrees_with_find(upigen):
    wanted = write_trades_and_upis(upigen)
    with duckdb.connect() as database:
        rows = database.sql(manual_s_join("DuckDB")).select("Id", "UPI").fetchall()
    assert sorted(rows) == wanted


def test_every_kind_of_step_can_be_undone():
    assert set(get_args(get_type_hints(Step)["kind"])) == UNDO.keys()


def test_the_rows_of_a_swap_and_an_option(export):
    option = record("Foreign_Exchange.Option.Vanilla_Option", 2)
    swap = record(SWAP)
    swap["Attributes"] |= {"ReferenceRateTermValue": 1, "ReferenceRateTermUnit": "YEAR"}
    run = export([swap, option])
    rows = cells(run)
    assert run.err == "4 rows for 2 records.\n"
    assert [*rows[0]][:3] == ["AssetClass", "InstrumentType", "UseCase"] and [*rows[0]][
        -4:
    ] == RESULTS
    terms = {(row["ReferenceRateTermValue"], row["ReferenceRateTermUnit"]) for row in rows[:2]}
    pairs = {(row["UnderlierID"], row["OtherUnderlierID"], row["OptionType"]) for row in rows[2:]}
    assert terms == {("1", "YEAR"), ("12", "MNTH")}
    assert pairs == {("EUR", "USD", "PUTO"), ("USD", "EUR", "CALL")}


def test_what_has_no_row_is_counted(export):
    unreached, strange, foreign = (record(SWAP, number) for number in (5, 6, 7))
    unreached["Attributes"] |= {"ReferenceRateTermValue": 14, "ReferenceRateTermUnit": "DAYS"}
    strange["Attributes"] |= {"NotionalCurrency": {"a": []}}
    foreign["Header"] = foreign["Header"] | {"UseCase": "Weather"}
    twins = [record(SWAP, 1), record(SWAP, 2)]
    fixed = [
        record("Rates.Swap.Fixed_Fixed", 3),
        record("Rates.Swap.Fixed_Fixed", 4, Status="Deleted"),
    ]
    run = export([*twins, *fixed, unreached, strange, foreign])
    assert (run.status, [row["UPI"] for row in cells(run)]) == (0, [fixed[0]["Identifier"]["UPI"]])
    assert "such as QZ000000001K: the library has more" in run.err
    assert re.sub(r", such as \w+", "", run.err).splitlines() == [
        "1 row for 1 record.",
        "No row for 2 records: the library has more than one live record for the product.",
        "No row for 1 record: another record of the product is live or newer.",
        "No row for 2 records: no request in a table reaches the record.",
        "No row for 1 record: the package has no rules for the product.",
    ]


def test_a_deleted_record_and_a_withdrawn_value_keep_their_rows(export):
    swap = record("Foreign_Exchange.Swap.FX_Swap", Status="Deleted")
    swap["Attributes"] |= {"DeliveryType": "OPTL"}
    rows = cells(export([swap]))
    assert [(row["DeliveryType"], row["Status"]) for row in rows] == [("OPTL", "Deleted")] * 2


def test_every_format_has_the_same_text(export):
    records = [record(SWAP), record("Commodities.Swap.Swap", 2)]
    wanted = [{name: cell or None for name, cell in row.items()} for row in cells(export(records))]
    assert export(records, "--format", "jsonl").lines == wanted
    assert json.loads(export(records, "--format", "json").out) == wanted
    assert export(records, "--out", "join.parquet").status == 0
    assert parquet.read_table("join.parquet").to_pylist() == wanted


def test_only_chooses_the_rows_and_fixes_the_columns(export, upigen):
    records = [record(SWAP), record("Commodities.Swap.Swap", 2)]
    rows = cells(export(records, "--only", "Fixed_Float", "--only", "NDF"))
    assert {row["UseCase"] for row in rows} == {"Fixed_Float"}
    assert "SettlementCurrency" in rows[0] and "BaseProduct" not in rows[0]
    assert export(records, "--only", "Fixed_Flaot").status == 2
    assert (
        upigen("library", "export", "--library=upi.db", "--only=Commodities").lines == records[1:]
    )


def test_local_codes_are_marked_and_a_formula_stays_text(export, upigen):
    index = record(
        "Equity.Option.Single_Index", StatusReason="Local sandbox code; not issued by DSB"
    )
    index["Attributes"]["Underlying"] = {"UnderlyingInstrumentIndexProp": "=1+1"}
    run = export([index], "--out", "join.csv")
    assert "must not be reported (1 row)" in run.err and "'=1+1" in Path("join.csv").read_text()
    assert upigen("library", "find", "join.csv", "--library", "upi.db").status == 0
