"""`library describe` and `find --compare`."""

import csv
import io
import zipfile

import pytest
from tests.support import examples, record, request, with_check_character, write_lines
from tests.support.records import flattened
from tests.support.tables import cells, table_of, workbook, written

SWAP, FORWARD = "Rates.Swap.Fixed_Float", "Foreign_Exchange.Forward.Forward"
LIVE, OTHER, DELETED, FX, UNKNOWN = (
    with_check_character(f"QZ{number:09}") for number in range(1, 6)
)


@pytest.fixture
def library(upigen):
    records = [
        record(SWAP, 1),
        record(SWAP, 2, example=1),
        record(SWAP, 3, Status="Deleted", StatusReason="Twice"),
        record(FORWARD, 4),
    ]
    upigen("library", "import", write_lines("in.jsonl", records), "--library", "db")
    return lambda command, content, *options: upigen(
        "library", command, written(content), "--library", "db", *options
    )


def test_each_row_gets_its_product_and_keeps_its_cells(library):
    own_cells = ["4199960656000001701", "007", " a ", "-0.1;-0.2", "-", "1,000+", "Open"]
    header = [
        "ID",
        "Book",
        "Note",
        "Rates",
        "Dash",
        "Amount",
        "Status",
        "Unique Product Identifier",
    ]
    text = io.StringIO()
    csv.writer(text).writerows(
        [["A title"], header, [*own_cells, LIVE], [*own_cells, f" {FX.lower()}"]]
    )
    run = library("describe", text.getvalue())
    assert (run.status, run.err) == (0, "2 rows: 2 described, 0 marked.\n")
    for row, label in zip(cells(run), (SWAP, FORWARD), strict=True):
        product = examples(label)[0]["product"]
        assert [*row.values()][:7] == own_cells
        assert (row["Status (upigen)"], row["UseCase"]) == ("New", label.split(".")[-1])
        for key in ("ClassificationType", "ShortName", "UnderlierName"):
            assert row[key] == product["Derived"][key]
        assert all(row[key] == str(value) for key, value in product["Attributes"].items())


@pytest.mark.parametrize("format", ["csv", "jsonl"])
def test_a_code_that_will_not_do_is_marked_in_its_row(library, format):
    codes = [UNKNOWN, DELETED, LIVE[:-1] + "B", "", "=1+1", LIVE] * 400
    text = "Deal,UPI\n" + "".join(f"{n},{code}\n" for n, code in enumerate(codes))
    run = library("describe", text + '"x,y\n', "--format", format)
    rows = cells(run) if format == "csv" else run.lines
    assert (run.status, [row["Deal"] for row in rows]) == (1, [*map(str, range(2400)), ""])
    words = ["not in the library", "is Deleted", "check character", "no UPI", "4 characters"]
    assert all(word in row["Error"] for word, row in zip(words, rows[-7:], strict=False))
    assert (rows[1]["StatusReason"], bool(rows[5]["Error"])) == ("Twice", False)
    assert rows[4]["UPI"] == ("'=1+1" if format == "csv" else "=1+1")
    *messages, summary = run.err.splitlines()
    assert (len(messages), summary) == (6, "2,401 rows: 400 described, 2,001 marked.")


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (f"upi\n{LIVE}\n", ()),
        (f"2.1 UTI,2.8 Unique product identifier (UPI)\nA,{LIVE}\n", ()),
        (f"UPI (Unique Product Identifier)\n{LIVE}\n", ()),
        (f"Level;Identifier_UPI;Source\nUPI;{LIVE};UPI\n", ()),
        (f"UPI\tOur Code\n{FX}\t{LIVE}\n", ("--column", "our_code")),
        (workbook(Reports=[["Deal", "UPI code"], [1, LIVE]]), ()),
    ],
    ids=range(6),
)
def test_the_column_is_found(library, content, options):
    (row,) = library("describe", content, "--format", "jsonl", *options).lines
    assert row["ClassificationType"] == "SRCCSP"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (f"Code\n{LIVE}\n", "--column"),
        (f"UPI,Unique Product Identifier\n{LIVE},{FX}\n", "name the one to use"),
        ('{"UPI": "x"}', "needs a table"),
    ],
)
def test_without_one_column_of_upis_nothing_is_written(library, content, words):
    run = library("describe", content)
    assert (run.status, run.out, words in run.err) == (2, "", True)


def test_public_trade_reports(upigen, record_files):
    reports = record_files[0].parents[1] / "evidence" / "trade-reports.zip"
    (swaps,) = (file for file in record_files if file.stem.endswith("Fixed_Float_OIS"))
    upigen("library", "import", swaps, "--library", "db")
    rows = cells(upigen("library", "describe", reports, "--library", "db"))
    with zipfile.ZipFile(reports) as archive:
        given = csv.DictReader(io.StringIO(archive.read(archive.namelist()[0]).decode()))
        assert all(
            row.items() >= given_row.items() for row, given_row in zip(rows, given, strict=True)
        )
    described = [row for row in rows if not row["Error"]]
    assert len(described) > 20
    assert all(row["ShortName"] == row["UPI FISN"] for row in described)


def trades(*codes, label=SWAP, **changes):
    return table_of([flattened(request(label, **changes)) | {"Sent": upi} for upi in codes])


def test_codes_that_agree(library):
    run = library("find", trades(LIVE, LIVE.lower()), "--compare", "sent", "--format", "csv")
    assert (run.status, [row["Comparison"] for row in cells(run)]) == (0, ["agrees"] * 2)
    assert run.err.endswith("2 agreeing, 0 differing or not live, 0 not checked.\n")


def test_a_code_of_another_product(library):
    run = library("find", trades(LIVE, OTHER), "--compare", "Sent")
    comparison = run.lines[1]["Comparison"]
    row_attributes, reported = (examples(SWAP)[index]["product"]["Attributes"] for index in (0, 1))
    assert (run.status, comparison["Result"]) == (1, "differs")
    assert comparison["Differences"] == [
        {"path": f"Attributes.{key}", "reported": reported[key], "row": value}
        for key, value in row_attributes.items()
        if value != reported[key]
    ]
    assert run.err.startswith(f"trades.csv, row 3: Differs: {OTHER} is another product: its ")
    assert f"The right UPI is {LIVE}." in comparison["Detail"]


@pytest.mark.parametrize(
    ("code", "changes", "result", "words"),
    [
        (UNKNOWN, {}, "not checked", f"not in the library. The right UPI is {LIVE}"),
        (UNKNOWN, {"NotionalCurrency": "ISK"}, "not checked", "not in the library"),
        ("", {}, "not checked", "no UPI"),
        ("QZ1", {}, "not checked", "3 characters"),
        (LIVE, {"DeliveryType": "POST"}, "not checked", ""),
        (LIVE, {"NotionalCurrency": "ISK"}, "differs", 'the row\'s "ISK"'),
        (FX, {}, "differs", 'its UseCase is "Forward"'),
        (DELETED, {}, "not live", f"is Deleted. The right UPI is {LIVE}"),
    ],
)
def test_nothing_else_counts_as_agreeing(library, code, changes, result, words):
    run = library("find", trades(code, **changes), "--compare", "Sent", "--format", "csv")
    (row,) = cells(run)
    assert (run.status, row["Comparison"], ": 0 agreeing" in run.err) == (1, result, True)
    assert words in row["ComparisonDetail"]


def test_a_row_whose_attributes_are_not_all_known_is_not_checked(upigen, library):
    label = "Rates.Option.Debt_Option"
    issued = record(label, 9)
    upigen("library", "import", write_lines("in.jsonl", [issued]), "--library", "db")
    text = trades(issued["Identifier"]["UPI"], label=label, UnderlierIDSource="FIGI")
    assert (
        library("find", text, "--compare", "Sent").lines[0]["Comparison"]["Result"] == "not checked"
    )


@pytest.mark.parametrize(
    ("content", "words"), [(trades(LIVE), 'Did you mean "Sent"?'), ("{}", "is JSON")], ids=range(2)
)
def test_a_column_to_compare_must_be_there(library, content, words):
    run = library("find", content, "--compare", "Sentt")
    assert (run.status, run.out, words in run.err) == (2, "", True)


def test_a_code_agrees_in_whichever_order_dsb_holds_the_legs(upigen):
    label = "Commodities.Swap.Basis_Swap"
    issued = record(label, 9)
    attributes = issued["Attributes"]
    legs = [key for key in attributes if key.endswith(("Rate", "Product"))]
    swapped_legs = {
        key.removeprefix("Other") if "Other" in key else f"Other{key}": attributes[key]
        for key in legs
    }
    turned = record(label, 10)
    turned["Attributes"] = {
        key: value for key, value in attributes.items() if key not in legs
    } | swapped_legs
    assert turned["Attributes"] != attributes
    sent = written(
        trades(*(version["Identifier"]["UPI"] for version in (issued, turned)), label=label)
    )
    cases = {
        "one": ([issued], ["agrees", "not checked"]),
        "other": ([turned], ["not checked", "agrees"]),
        "both": ([issued, turned], ["differs", "agrees"]),  # two products; the row is as turned
    }
    for name, (records, wanted) in cases.items():
        upigen("library", "import", write_lines("in.jsonl", records), "--library", name)
        results = upigen("library", "find", sent, "--compare", "Sent", "--library", name).lines
        assert [result["Comparison"]["Result"] for result in results] == wanted


def test_a_product_of_several_asset_classes(upigen, record_files):
    path = record_files[0].parents[1] / "evidence/records/Other.Option.Non_Standard.csv"
    upigen("library", "import", path, "--library", "db")
    for row in cells(upigen("library", "describe", path, "--library", "db")):
        for column, cell in row.items():
            if column.startswith("Attributes_") and cell:
                assert row[column.removeprefix("Attributes_")] == cell.removesuffix(".0")
            if column.startswith("Derived_") and column.endswith("UnderlierName"):
                assert cell in row["UnderlierName"]


@pytest.mark.parametrize("odd", ["2,UPI,upi", "2,UPI"])
def test_the_word_upi_in_a_row_does_not_make_it_a_header(library, odd):
    run = library("describe", f"Deal,Source,UPI\n{odd}\n3,ISIN,{LIVE}\n")
    rows = [(row["Deal"], row["Source"], row["Status"]) for row in cells(run)]
    assert (run.status, rows) == (1, [("2", "UPI", ""), ("3", "ISIN", "New")])


@pytest.mark.parametrize(
    "text", [f"UPI\n{LIVE}\nUPI\n{FX}\n", f"Deal,UPI\n1,{LIVE}\nUPI,Book,Deal\n{FX},B,2\n"]
)
def test_reports_joined_end_to_end(library, text):
    run = library("describe", text)
    assert (run.status, [row["UPI"] for row in cells(run)]) == (0, [LIVE, FX])


def test_cells_pass_through_under_a_further_header_that_is_spelt_otherwise(library):
    text = f"Deal ID,Note,Note,UPI\n1,a,b,{LIVE}\nupi,Note,Note,DEAL_ID\n{FX},c,d,2\n"
    assert library("describe", text).out.splitlines()[2].startswith(f"2,c,d,{FX},New,")


def test_an_empty_file_has_nothing_to_compare(library):
    run = library("find", "", "--compare", "Sent")
    assert (run.status, run.out, "is empty" in run.err, "JSON" in run.err) == (0, "", True, False)
