"""Frames with an index, repeated names or unusual types, and frames of records."""

import io
from datetime import datetime
from decimal import Decimal

import numpy
import pandas
import polars
import pyarrow
import pytest
from tests.support import record, request, with_check_character
from tests.support.frames import csv_text, last_columns
from tests.support.records import flattened
from upigen.library import Library

SWAP = request()["Attributes"] | {"Product": "Fixed_Float"}
RECORDS = [record(), record("Rates.Swap.Fixed_Fixed", 2)]
FIRST, SECOND = (with_check_character(f"QZ{number:09}") for number in (1, 2))
READERS = pytest.mark.parametrize("read_csv", [pandas.read_csv, polars.read_csv])


@pytest.fixture
def empty(upigen):
    with Library.create("db") as opened:
        yield opened


@pytest.fixture
def library(empty):
    empty.import_records(RECORDS)
    return empty


def as_file(columns):
    return io.BytesIO(csv_text(columns).encode())


def errors_of(frame):
    return dict(last_columns(frame, 1))["Error"]


@pytest.mark.parametrize("drop", [True, False])
@pytest.mark.parametrize("levels", [["Reported"], [0, "DeliveryType", "Reported"]])
def test_index_levels_count_as_columns_and_stay(library, levels, drop):
    rows = [SWAP | {"Reported": code, 0: "T"} for code in (FIRST, SECOND)]
    frame = pandas.DataFrame(rows).set_index(levels, drop=drop)
    found = library.find_frame(frame, compare="Reported")
    assert found["UPI"].tolist() == [FIRST, FIRST]
    assert (found["Comparison"] == "agrees").tolist() == [True, False]
    pandas.testing.assert_frame_equal(
        found.iloc[:, : frame.shape[1]], frame, check_column_type=False
    )
    described = library.describe_frame(frame, column="Reported")
    assert described["UseCase"].tolist() == ["Fixed_Float", "Fixed_Fixed"]


def test_a_level_that_differs_from_the_column_of_its_name_is_refused(library):
    index = pandas.Index([SWAP["DeliveryType"], "OPTL"], name="DeliveryType")
    first, second = errors_of(library.find_frame(pandas.DataFrame([SWAP] * 2, index=index)))
    assert not first and "Two columns disagree" in second


@READERS
def test_a_column_that_a_file_has_twice(library, read_csv):
    columns = [(name, [value] * 2) for name, value in SWAP.items()]
    frame = read_csv(as_file([*columns, ("NotionalCurrency", [SWAP["NotionalCurrency"], "ISK"])]))
    found = library.find_frame(frame)
    first, second = errors_of(found)
    assert not first and "Two columns disagree" in second
    assert list(found.columns)[: len(frame.columns)] == list(frame.columns)


@READERS
def test_a_column_of_codes_that_a_file_has_twice(library, read_csv):
    frame = read_csv(as_file([("UPI", [FIRST]), ("UPI", [SECOND])]))
    with pytest.raises(ValueError, match="name the one to use"):
        library.describe_frame(frame)
    with pytest.warns(UserWarning, match='repeats "UPI", and is not used'):
        assert library.describe_frame(frame, column="UPI")["UseCase"][0] == "Fixed_Float"
    assert library.describe_frame(frame, column=frame.columns[1])["UseCase"][0] == "Fixed_Fixed"


@pytest.mark.parametrize("kind", [pandas.DataFrame, polars.DataFrame, pyarrow.Table.from_pylist])
def test_more_combinations_of_values_than_an_integer_can_count(library, kind):
    sound = {name: str(value) for name, value in SWAP.items()}
    odd = [{name: f"x{row}" for name in SWAP} | {"Product": "Fixed_Float"} for row in range(600)]
    errors = errors_of(library.find_frame(kind([*odd, sound])))
    assert all(f'"x{row}"' in errors[row] for row in range(600)) and not errors[-1]


def test_attrs_and_flags_stay(library):
    frame = pandas.DataFrame([SWAP] * 2, index=["a", "b"]).rename_axis(columns="Field")
    frame = frame.set_flags(allows_duplicate_labels=False)
    frame.attrs["desk"] = "Rates"
    found = library.find_frame(frame)
    assert found["UPI"].tolist() == [FIRST, FIRST]
    assert (found.attrs, found.columns.name) == ({"desk": "Rates"}, "Field")
    assert not found.flags.allows_duplicate_labels


def test_labels_that_are_not_text_stay(library):
    labels = [None, 1.5, datetime(2025, 1, 2), ("a", "b"), b"\xff"]
    frame = pandas.DataFrame([[*labels, FIRST]], columns=[*labels, "UPI"])
    described = library.describe_frame(frame)
    assert (list(described.columns[:5]), described["UseCase"][0]) == (labels, "Fixed_Float")


def test_two_levels_of_column_names_are_refused(library):
    frame = pandas.concat({"Terms": pandas.DataFrame([SWAP])}, axis=1)
    for method in (library.find_frame, library.describe_frame, library.import_records):
        with pytest.raises(ValueError, match="2 levels of column names"):
            method(frame)


def test_arrow_frames_without_rows_and_with_metadata(library):
    table = pyarrow.Table.from_pylist([SWAP | {"UPI": FIRST}], metadata={"desk": "Rates"})
    for frame in (table.slice(0, 0), pyarrow.Table.from_batches([], table.schema)):
        for result in (library.find_frame(frame), library.describe_frame(frame)):
            assert (len(result), result.schema.field(-1).type) == (0, pyarrow.string())
            assert result.schema.metadata == {b"desk": b"Rates"}
        assert library.import_records(frame).refused == 0


@pytest.mark.parametrize(
    ("kind", "column", "shown"),
    [
        (pandas.DataFrame, numpy.array([0.1], "float32"), "0.1"),
        (pandas.DataFrame, pandas.Categorical(numpy.array([0.1], "float32")), "0.1"),
        (pandas.DataFrame, [Decimal("2.50")], "2.5"),
        (pandas.DataFrame, [numpy.array([1, 2])], '"[1, 2]"'),
        (polars.DataFrame, numpy.array([0.1], "float32"), "0.1"),
        (polars.DataFrame, [[1, 2]], '"[1, 2]"'),
        (polars.DataFrame, [{"a": 1}], "{"),
        (pyarrow.table, numpy.array([0.1], "float32"), "0.1"),
        (pyarrow.table, [[1, 2]], '"[1, 2]"'),
        (pyarrow.table, [{"a": 1}], "{"),
    ],
)
def test_a_refusal_shows_the_value_as_a_file_would(library, kind, column, shown):
    columns = {name: [value] for name, value in SWAP.items()} | {"ReferenceRateTermValue": column}
    (error,) = errors_of(library.find_frame(kind(columns)))
    assert shown in error and f"{shown}0" not in error


def test_texts_that_differ_after_a_nul_character(library):
    frame = pandas.DataFrame({"UPI": [FIRST, f"{FIRST}\0x"]}, dtype=object)
    assert list(map(bool, errors_of(library.describe_frame(frame)))) == [False, True]


@pytest.mark.parametrize("kind", [pandas.DataFrame, polars.DataFrame, pyarrow.table])
def test_bytes_that_are_not_text(library, kind):
    assert errors_of(library.describe_frame(kind({"UPI": [FIRST], "Hash": [b"\xff"]}))) == [""]
    with pytest.raises(ValueError, match=r"""column "UPI": b'\\xff' is not UTF-8"""):
        library.describe_frame(kind({"UPI": [b"\xff"]}))


@pytest.mark.parametrize(
    "make",
    [
        pandas.DataFrame,
        pandas.json_normalize,
        pandas.Series,
        polars.DataFrame,
        pyarrow.Table.from_pylist,
        lambda records: pandas.DataFrame(map(flattened, records)).set_index("Identifier_UPI"),
    ],
)
def test_nested_and_flattened_records_are_imported(empty, make):
    records = [record(number=number, StatusReason="Corrected") for number in (1, 2)]
    records[1]["Derived"] = records[1]["Derived"] | {"Notes": [{"Text": "a"}, {"Text": "b"}]}
    records.reverse()  # Arrow and Polars may take a column's type from its first value
    report = empty.import_records(make(records))
    assert (report.added, report.errors) == (2, [])
    assert [empty.get(SECOND), empty.get(FIRST)] == records


def test_an_array_item_is_not_taken_for_a_repeated_column(empty):
    row = flattened(record()) | {"Derived.Notes": None, "Derived.Notes.0": "a"}
    empty.import_records(pandas.DataFrame([row | {"Derived.Notes.1": "b"}]))
    assert empty.get(FIRST)["Derived"]["Notes"] == ["a", "b"]


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        (record(), TypeError, "put a single record in a list"),
        ("records.csv", TypeError, "use import_files"),
        (pandas.Series(flattened(record())), TypeError, "Series that holds no records"),
        (polars.Series([FIRST]), TypeError, "Series that holds no records"),
        (polars.LazyFrame([flattened(record())]), TypeError, "collect"),
        ([record(), pandas.DataFrame([flattened(record())])], TypeError, "one at a time"),
        (pandas.DataFrame({"Deal": [1]}), ValueError, "lacks the columns of records"),
    ],
    ids=range(7),
)
def test_what_import_records_cannot_take(empty, given, error, words):
    with pytest.raises(error, match=words):
        empty.import_records(given)
    assert empty.stats() == []
