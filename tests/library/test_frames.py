import json
from decimal import Decimal

import pandas
import polars
import pytest
from tests.support import record, request, with_check_character
from tests.support.tables import cells, table_of, written
from upigen.library import Library

SWAP = request()["Attributes"]
FIRST, SECOND = (with_check_character(f"QZ{number:09}") for number in (1, 2))
KINDS = pytest.mark.parametrize("kind", [pandas.DataFrame, polars.DataFrame])


@pytest.fixture
def library(upigen):
    with Library.create("db") as opened:
        opened.import_records([record(), record("Rates.Swap.Fixed_Fixed", 2)])
        yield opened


def as_text(frame):
    is_pandas = isinstance(frame, pandas.DataFrame)
    rows = json.loads(frame.to_json(orient="records")) if is_pandas else frame.to_dicts()
    return [{key: "" if value is None else value for key, value in row.items()} for row in rows]


@KINDS
def test_find_frame_adds_what_the_command_adds(upigen, library, kind):
    swap = {key: str(value) for key, value in SWAP.items()} | {
        "Product": "Fixed_Float",
        "UPI": FIRST,
    }
    fixed = dict.fromkeys(swap) | request("Rates.Swap.Fixed_Fixed")["Attributes"]
    rows = [swap, fixed | {"Product": "Fixed_Fixed"}, swap | {"DeliveryType": "POST"}, swap]
    rows.append(swap | {"NotionalCurrency": "ISK"})
    options = ("--library", "db", "--format", "csv", "--compare", "UPI")
    run = upigen("library", "find", written(table_of(rows)), *options)
    found = library.find_frame(kind(rows), compare="UPI")
    assert (type(found), as_text(found)) == (kind, cells(run))
    assert [row["UPI (upigen)"] for row in as_text(found)] == [FIRST, SECOND, "", FIRST, ""]


@KINDS
def test_describe_frame_adds_what_the_command_adds(upigen, library, kind):
    rows = [{"Deal": "A", "Code": upi} for upi in (SECOND, None, FIRST, "QZ", SECOND)]
    run = upigen(
        "library", "describe", written(table_of(rows)), "--library", "db", "--column", "Code"
    )
    described = library.describe_frame(kind(rows), column="Code")
    assert (type(described), as_text(described)) == (kind, cells(run))


@KINDS
@pytest.mark.parametrize(
    ("number", "nothing"),
    [(float, float("nan")), (int, None), (lambda n: Decimal(f"{n}.000"), None)],
)
def test_numbers_and_empty_cells(library, kind, number, nothing):
    terms = [number(SWAP["ReferenceRateTermValue"]), nothing, nothing]
    columns = {key: [value] * 3 for key, value in SWAP.items()} | {"ReferenceRateTermValue": terms}
    found = library.find_frame(kind(columns), product="Fixed_Float")
    required = "Attributes.ReferenceRateTermValue: This key is required."
    assert (found["UPI"][0], [*found["Error"]][1:]) == (FIRST, [required] * 2)
    assert pandas.isna(found["Error"][0]) and pandas.isna(found["UPI"][1])


@pytest.mark.parametrize(
    "convert",
    [
        lambda f: f,
        lambda f: f.convert_dtypes(),
        lambda f: f.astype("category"),
        lambda f: f.astype(object),
        lambda f: f.astype({"ReferenceRateTermValue": "float16"}),
    ],
)
def test_a_pandas_index_stays_and_the_input_is_left_alone(library, convert):
    rows = [SWAP | {"NotionalCurrency": None}, SWAP, {}, SWAP]
    index = pandas.MultiIndex.from_tuples([("b", 1), ("a", 1), ("b", 1), ("a", 0)])
    frame = convert(pandas.DataFrame(rows, index=index))
    frame[7] = 4199960656000001701
    before = frame.copy()
    found = library.find_frame(frame, product="Fixed_Float")
    pandas.testing.assert_frame_equal(frame, before)
    pandas.testing.assert_frame_equal(found[before.columns], before)
    assert found["UPI"].fillna("").tolist() == ["", FIRST, "", FIRST]


@KINDS
def test_frames_without_rows_or_without_attributes(library, kind):
    for frame in (
        library.find_frame(kind([SWAP]).head(0)),
        library.describe_frame(kind({"UPI": []})),
    ):
        assert (len(frame), [*frame.columns][-1]) == (0, "Error")
    assert "names no product" in library.find_frame(kind({"Deal": [1, 2]}))["Error"][1]


def test_warnings_and_errors(library):
    with pytest.warns(UserWarning, match='Did you mean "OptionType"') as caught:
        library.find_frame(polars.DataFrame([SWAP | {"OptonType": "CALL"}]), product="Fixed_Float")
    assert caught[0].filename == __file__
    with pytest.raises(ValueError, match="No product is named"):
        library.find_frame(polars.DataFrame([SWAP]), product="Fixed_Flot")
    with pytest.raises(ValueError, match="no column of UPIs"):
        library.describe_frame(polars.DataFrame([SWAP]))


def test_each_cell_of_a_column_of_objects_counts_for_itself(library):
    term = SWAP["ReferenceRateTermValue"]
    terms = pandas.Series([True, 1, [term], None, float(term), str(term)], dtype=object)
    frame = pandas.DataFrame([SWAP] * 6).assign(ReferenceRateTermValue=terms)
    found = library.find_frame(frame, product="Fixed_Float")
    assert found["Error"].notna().tolist() == [True, False, True, True, False, False]
    assert found["UPI"].tolist()[-2:] == [FIRST, FIRST]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (polars.LazyFrame({"UPI": [FIRST]}), "collect"),
        (pandas.Series([FIRST], name="UPI"), "found a Series"),
        ("trades.csv", "found a str"),
        ({"UPI": [FIRST]}, "found a dict"),
    ],
    ids=range(4),
)
def test_what_is_no_data_frame(library, given, words):
    for method in (library.find_frame, library.describe_frame):
        with pytest.raises(TypeError, match=words):
            method(given)


@KINDS
def test_a_deleted_underlier_draws_a_warning(library, kind):
    swap = record("Rates.Swap.Fixed_Float_OIS", 3, Status="Deleted")
    library.import_records([swap])
    code = swap["Identifier"]["UPI"]
    swaption = request("Rates.Option.Swaption", UnderlierID=code)["Attributes"]
    with pytest.warns(UserWarning, match=f"{code}, is Deleted"):
        library.find_frame(kind([swaption]), product="Swaption")
