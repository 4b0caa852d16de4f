"""Parquet in and out."""

import gzip
import io
import subprocess
import sys
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path

import pandas
import polars
import pyarrow
import pytest
from pyarrow import parquet
from tests.support import ROOT, UPIGEN, record, write_lines
from tests.support.tables import cells, folder, written, zipped

TRADES = ROOT / "docs/samples/trades.csv"
UPIS = ["QZ000000001K", "QZ000000002H", "QZ000000003F"]
OWN = {
    "Amount": pyarrow.array([Decimal("1.50"), None, Decimal("-3.00")], pyarrow.decimal128(12, 2)),
    "Id": pyarrow.array([2**63 + 1, 2, None], pyarrow.uint64()),
    "Day": [date(2026, 1, 2), None, date(2026, 1, 3)],
    "At": pyarrow.array([1, 2, 3], pyarrow.timestamp("ns", "UTC")),
    "Far": pyarrow.array([10**15, 0, None], pyarrow.timestamp("ms")),
    "Fixings": pyarrow.array([[1], None, [10**15]], pyarrow.list_(pyarrow.timestamp("ms"))),
    "Flag": [True, False, None],
    "Raw": [b"\xff\x00", b"", None],
    "Legs": [[1, 2], [], None],
    "Party": [{"name": "A", "since": datetime(2026, 1, 2, tzinfo=UTC)}, None, None],
    "Desk": pyarrow.array(["=1+1", "", "=1+1"]).dictionary_encode(),
    "Nothing": [None] * 3,
}


@pytest.fixture
def find(upigen):
    upigen("library", "import", ROOT / "docs/samples/made-up.records", "--library", "upi.db")
    return lambda *arguments: upigen("library", "find", *arguments, "--library", "upi.db")


def typed_trades(name="t.parquet", times=1):
    table = polars.read_csv(TRADES).to_arrow()
    for column, values in OWN.items():
        table = table.append_column(column, [values])
    parquet.write_table(pyarrow.concat_tables([table] * times), name, row_group_size=1700)
    return parquet.read_table(name)


@pytest.mark.parametrize("times", [1, 3000])
def test_the_input_s_columns_keep_their_types(find, times):
    table = typed_trades(times=times)
    assert find("t.parquet", "--out", "u.parquet").status == 0
    results = parquet.read_table("u.parquet")
    assert results.select(table.column_names).equals(table)
    assert results["UPI"].to_pylist() == UPIS * times
    assert results["Error"].type == pyarrow.string() and results["Error"].null_count == 3 * times


def test_issue_keeps_them_too(upigen):
    table = typed_trades()
    upigen("library", "init", "--sandbox", "--library", "s.db")
    assert upigen("library", "issue", "t.parquet", "--library=s.db", "--out=u.parquet").status == 0
    results = parquet.read_table("u.parquet")
    assert results.select(table.column_names).equals(table) and not results["UPI"].null_count


def test_typed_cells_in_csv(find):
    typed_trades()
    row = cells(find("t.parquet", "--format", "csv"))[0]
    wanted = {"Amount": "1.5", "Id": str(2**63 + 1), "Day": "2026-01-02", "Raw": "ff00"}
    assert row.items() >= (wanted | {"Desk": "'=1+1", "Legs": "[1, 2]", "UPI": UPIS[0]}).items()


def test_pandas_gets_its_index_and_types_back(find):
    frame = pandas.read_csv(TRADES).convert_dtypes().set_index("Trade")
    frame.to_parquet("t.parquet")
    find("t.parquet", "--out", "u.parquet")
    given, results = map(pandas.read_parquet, ("t.parquet", "u.parquet"))
    pandas.testing.assert_frame_equal(results[given.columns], given)


@pytest.mark.parametrize("inputs", [["trades.csv"], ["trades.csv", "r.jsonl", "t.parquet"]])
def test_it_has_the_cells_of_csv_output(find, inputs):
    written(TRADES.read_text() + "T-4,Fixed_Float,EUR\nT-5,,,,,,,,,,,too many\n")
    write_lines("r.jsonl", [{"Header": {}}])
    pandas.read_csv(TRADES, dtype=str).to_parquet("t.parquet")
    wanted = cells(find(*inputs, "--format", "csv", "--explain"))
    assert find(*inputs, "--out", "u.parquet", "--explain").status == 1
    rows = parquet.read_table("u.parquet").to_pylist()
    assert rows == [{name: cell or None for name, cell in row.items()} for row in wanted]


def test_columns_that_differ_in_type_become_text(find):
    typed_trades()
    run = find("t.parquet", TRADES, "--out", "u.parquet")
    results = parquet.read_table("u.parquet")
    assert "columns Reference Rate Term Value differ" in run.err.replace('"', "")
    assert results["Reference Rate Term Value"].to_pylist() == ["12", "7", None] * 2
    assert results["Amount"].to_pylist() == OWN["Amount"].to_pylist() + [None] * 3


def test_every_row_has_a_result_even_a_blank_one(find):
    frame = pandas.read_csv(TRADES, dtype=str).reindex([0, 9, 1])
    frame.to_parquet("t.parquet", index=False)
    run = find("t.parquet", "--format", "csv")
    assert [row["UPI"] for row in cells(run)] == [UPIS[0], "", UPIS[1]] and "row 3" in run.err


def test_a_file_without_rows_keeps_its_columns(find):
    table = typed_trades().slice(0, 0)
    parquet.write_table(table, "t.parquet")
    assert find("t.parquet", "--out", "u.parquet").status == 0
    assert parquet.read_table("u.parquet").select(table.column_names).schema == table.schema


def test_in_archives_and_pipes(find):
    typed_trades()
    data = Path("t.parquet").read_bytes()
    for name in (written(zipped({"t.parquet": data}), "t.zip"), written(gzip.compress(data), "t")):
        assert [row["UPI"] for row in cells(find(name, "--format", "csv"))] == UPIS
    command = [*UPIGEN, "library", "find", "-", "--library", "upi.db", "--format", "parquet"]
    output = subprocess.run(command, input=data, capture_output=True, check=True).stdout
    assert parquet.read_table(io.BytesIO(output))["UPI"].to_pylist() == UPIS


def test_earlier_results_in_an_input_folder_are_replaced(find):
    typed_trades()
    days = folder({"1.parquet": Path("t.parquet").read_bytes()})
    for _ in range(2):
        assert find(days, "--out", "days/u.parquet").status == 0
        assert parquet.read_table("days/u.parquet").num_rows == 3
    assert "would overwrite" in find(days, "--out", "days/1.parquet").err


def test_describe(find, upigen):
    table = pyarrow.table({"Id": OWN["Id"], "At": OWN["At"], "UPI": [*UPIS[:2], None]})
    parquet.write_table(table, "r.parquet")
    run = upigen("library", "describe", "r.parquet", "--library=upi.db", "--out=d.parquet")
    results = parquet.read_table("d.parquet")
    assert run.status == 1 and results.select(table.column_names).equals(table)
    assert results["UseCase"].to_pylist() == ["Fixed_Float", "Fixed_Float_OIS", None]


def test_records_go_out_and_come_back_whole(upigen):
    records = [record("Commodities.Swap.Swap", 1), record(number=2, StatusReason="'=x")]
    upigen("library", "import", write_lines("r.jsonl", records), "--library", "a.db")
    assert upigen("library", "export", "--library", "a.db", "--out", "r.parquet").status == 0
    assert upigen("verify", "r.parquet").status == 0
    upigen("library", "import", "r.parquet", "--library", "b.db")
    assert upigen("library", "export", "--library", "b.db").lines == records


def test_an_empty_library_gives_a_valid_file(upigen):
    upigen("library", "init", "--library", "a.db")
    assert upigen("library", "export", "--library", "a.db", "--out", "r.parquet").status == 0
    assert parquet.read_table("r.parquet").num_rows == 0


def test_issued_records_with_the_types_that_pandas_guesses(upigen, record_files):
    (path,) = (path for path in record_files if path.stem == "Rates.Option.CapFloor")
    frame = pandas.read_csv(path, parse_dates=["Identifier_LastUpdateDateTime"])
    frame.to_parquet("r.parquet")
    for name, source in (("a.db", path), ("b.db", "r.parquet")):
        assert upigen("library", "import", source, "--library", name).status == 0
    exports = [upigen("library", "export", "--library", name).lines for name in ("a.db", "b.db")]
    assert exports[0] == exports[1] != []


@pytest.mark.parametrize("cut", [slice(0, -9), slice(0, 200)])
def test_a_damaged_file_writes_nothing(find, cut):
    typed_trades()
    written(Path("t.parquet").read_bytes()[cut], "t.parquet")
    run = find("t.parquet", "--out", "u.parquet")
    assert run.status == 2 and "t.parquet cannot be read as Parquet" in run.err
    assert not Path("u.parquet").exists()


def test_a_text_that_starts_like_parquet(find):
    assert find(written(TRADES.read_text().replace("Trade", "PAR1", 1))).status == 0


def test_a_file_of_other_columns_names_them(find):
    parquet.write_table(pyarrow.table({"A": [1], "B": [2]}), "t.parquet")
    assert 'Its columns are "A" and "B"' in find("t.parquet").err


@pytest.mark.parametrize("arguments", [("t.parquet",), (TRADES, "--out", "u.parquet")])
def test_without_the_extra(find, monkeypatch, arguments):
    typed_trades()
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    run = find(*arguments)
    assert run.status == 2 and "upigen[parquet]" in run.err
