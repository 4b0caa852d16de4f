"""Rows in a firm's own words, and how they are refused."""

import csv
import io
from pathlib import Path

import pandas
import polars
import pyarrow
import pytest
from tests.support import request, with_check_character
from tests.support.tables import cells, workbook, written, zipped
from upigen.library import Library

# The EUR/USD put and the USD/EUR call are one product.
UPIS = [
    with_check_character(f"QZ{number:09}")
    for number in (101, 1, 103, 104, 105, 3, 3, *range(107, 112))
]
SWAPS = """
[split]
Tenor = '(?P<count>\\d+)(?P<period>[DWMY])'
[tables]
rate = { EURIBOR = "EUR-EURIBOR" }
unit = { D = "DAYS", M = "Months" }
schedule = { "" = "Constant", Down = "Amortizing" }
[[trades]]
when = { Type = ["IRS", 7], Cleared = "" }
product = "Fixed_Float"
[trades.attributes]
"Notional Currency" = "{Ccy}"
UnderlierID = "{Index|rate}"
ReferenceRateTermValue = "{count}"
ReferenceRateTermUnit = "{period|unit}"
NotionalSchedule = "{Profile|schedule}"
DeliveryType = "PHYS"
[[trades]]
when.Type = "IRS"
product = "Fixed_Fixed"
attributes = { NotionalCurrency = "{Ccy}", NotionalSchedule = "Custom", DeliveryType = "Cash" }
"""
HEADER = "Type,Cleared,Ccy,Index,Tenor,Profile"


@pytest.fixture
def derive(upigen):
    def run(*rows, header=HEADER, mapping=SWAPS, options=()):
        table, file = written("\n".join([header, *rows, ""])), written(mapping, "m.toml")
        return upigen("derive", table, "--mapping", file, *options)

    return run


def test_the_sample_spans_five_asset_classes(sample):
    run = sample()
    assert run.status == 0
    assert [line["Identifier"]["UPI"] for line in run.lines] == UPIS
    assert len({line["Header"]["AssetClass"] for line in run.lines}) == 5


def test_case_and_padding_do_not_count(derive):
    run = derive(" irs ,,EUR, euribor , 6M ,", "7,,EUR,Euribor,6M,", header=HEADER.upper())
    assert run.status == 0
    wanted = ["EUR", "EUR-EURIBOR", 6, "MNTH", "Constant", "PHYS"]
    assert [list(line["Attributes"].values()) for line in run.lines] == [wanted] * 2


def test_the_first_entry_serves_and_only_its_patterns_are_tried(derive):
    run = derive("IRS,,EUR,EURIBOR,6M,Down", "IRS,LCH,EUR,?,overnight,?")
    assert [line["Derived"]["ClassificationType"] for line in run.lines] == ["SRCDSP", "SRDYSC"]


def test_the_row_s_own_columns_never_reach_the_request(derive):
    own = {
        "UseCase": "Basis",
        "Product": "IRS",
        "DeliveryType": "CASH",
        "NotionalCurency": "USD",
        "TemplateVersion": "9",
        "ExactValues": "{",
        "count": "1",
    }
    run = derive(
        f"IRS,,EUR,EURIBOR,6M,,{','.join(own.values())}",
        header=f"{HEADER},{','.join(own)}",
        options=("--format", "csv"),
    )
    assert (run.status, run.err) == (0, "")
    assert cells(run)[0].items() >= (own | {"ClassificationType": "SRCCSP"}).items()


def test_an_empty_cell_is_an_absent_attribute(derive):
    mapping = """
    [[trades]]
    product = "Rates.Swap.Non_Standard"
    [trades.attributes]
    NotionalCurrency = "{A}"
    OtherNotionalCurrency = "{B}"
    Underlying = "Basket"
    OtherLegUnderlierID = "{A}-{C}"
    OtherLegReferenceRateTermValue = "{D}"
    OtherLegReferenceRateTermUnit = "{E}"
    NotionalSchedule = "Constant"
    DeliveryType = "PHYS"
    """
    run = derive("EUR,,,,", "EUR,,EURIBOR,3,MNTH", header="A,B,C,D,E", mapping=mapping)
    assert run.status == 0
    assert ["OtherLeg" in str(line["Attributes"]) for line in run.lines] == [False, True]
    assert "EUR-EURIBOR" in str(run.lines[1]["Attributes"])


@pytest.mark.parametrize(
    ("row", "column", "words"),
    [
        ("Repo,,EUR,EURIBOR,6M,", "Type", 'serves "Repo". The entries are for "IRS" and "7"'),
        ("CDS,,EUR,EURIBOR,6M,", "Type", "may mean Credit.Swap.ABS"),
        (",,EUR,EURIBOR,6M,", "Type", "serves an empty cell"),
        ("7,LCH,EUR,EURIBOR,6M,", "Cleared", 'serves "LCH" with Type "7"'),
        ("IRS,,SEK,STIBOR,6M,", "Index", 'Did you mean "SEK-STIBOR"'),
        ("IRS,,EUR,EURIBOR,1Y,", "Tenor", "Expected DAYS, WEEK (Weeks), MNTH (Months) or YEAR"),
        ("IRS,,EUR,EURIBOR,6M+,", "Tenor", '"6M+" does not fit'),
        ("IRS,,EUR,EURIBOR,0M,", "Tenor", "As ReferenceRateTermValue: 0 is not permitted"),
        ("IRS,,,EURIBOR,6M,", "Ccy", "The cell is empty"),
        ("IRS,,ERU,EURIBOR,6M,", "Ccy", 'Did you mean "EUR"'),
    ],
)
def test_a_refusal_names_the_firm_s_column(derive, row, column, words):
    run = derive(row)
    (error,) = run.lines[0]["Errors"]
    assert (run.status, error["path"]) == (1, column) and words in error["message"]
    assert f"trades.csv, row 2, {column}: {error['message']} (1 row)" in run.err


@pytest.mark.parametrize("format", ["csv", "jsonl", "table"])
def test_each_cause_is_told_once_with_its_count(derive, format):
    rows = [
        *("IRS,,EUR,EURIBOR,6M,", "IRS,,SEK,STIBOR,ON,", "IRS,,NOK,stibor,3M,"),
        *("Repo,,EUR,,,", "Repo,LCH,USD,,,", "IRS,,SEK,STIBOR,1D,"),
    ]
    run = derive(*rows * 1500, options=("--format", format))
    starts = [(line.split(": ")[0], line.rpartition(" (")[2]) for line in run.err.splitlines()]
    assert starts[:-1] == [
        ("trades.csv, row 3, Index", "4,500 rows)"),
        ("trades.csv, row 5, Type", "3,000 rows)"),
        ("trades.csv, row 3, Tenor", "1,500 rows)"),
    ]
    assert run.out.count("Repo") >= 3000


def test_one_empty_cell_and_one_word_in_any_case_are_one_cause_each(derive):
    run = derive("IRS,,EUR,EURIBOR,,", "IRS,,EURO,EURIBOR,6M,", "IRS,,euro,EURIBOR,6M,")
    assert [line.rpartition(" (")[2] for line in run.err.splitlines()[:-1]] == ["2 rows)", "1 row)"]


def test_an_empty_cell_in_a_nested_object_is_named(derive):
    mapping = SWAPS.replace('"Fixed_Float"', '"Inflation_Basis"').replace("EUR-EURIBOR", "UK-RPI")
    other_leg = 'OtherLegUnderlierID = "{Profile}"\nOtherLegReferenceRateTermValue = 1\n'
    other_leg += 'OtherLegReferenceRateTermUnit = "YEAR"\nDeliveryType = "PHYS"'
    run = derive(
        "IRS,,EUR,EURIBOR,6M,", mapping=mapping.replace('DeliveryType = "PHYS"', other_leg)
    )
    assert "row 2, Profile: The cell is empty" in run.err


def test_a_cell_that_does_not_split_may_be_served_by_a_later_entry(derive):
    mapping = SWAPS.replace('Cleared = ""', 'period = "M"').replace(
        'when.Type = "IRS"', 'when.Tenor = "ON"'
    )
    run = derive("IRS,,EUR,EURIBOR,6M,", "IRS,,EUR,,ON,", "IRS,,EUR,,TN,", mapping=mapping)
    assert [line["Header"]["UseCase"] for line in run.lines[:2]] == ["Fixed_Float", "Fixed_Fixed"]
    assert '"TN" does not fit' in run.err


def test_the_list_of_causes_has_an_end(derive):
    run = derive(*(f"IRS,,EUR,EURIBOR,{number}X," for number in range(1200)))
    assert len(run.err.splitlines()) == 1002 and "200 further faults" in run.err


def test_a_row_that_cannot_be_read_keeps_its_own_message(derive):
    run = derive("IRS,,EUR,EURIBOR,6M,,extra", "IRS,,EUR,EURIBOR,6M,", options=("--format", "csv"))
    assert "row 2: The row has 7 cells" in run.err
    assert [row["ClassificationType"] for row in cells(run)] == ["", "SRCCSP"]


def test_every_kind_of_table(sample):
    text = Path("export.csv").read_text()
    rows = list(csv.reader(io.StringIO(text)))
    pandas.read_csv("export.csv").to_parquet("t.parquet")
    reordered = "".join(",".join(reversed(row)) + "\n" for row in (rows[0], *rows[7:]))
    files = [
        "t.parquet",
        written(workbook(Notes=[["Made up"]], Trades=[["Trades of the day"], *rows]), "t.xlsx"),
        written(text.replace(",", ";").encode("utf-16"), "t.txt"),
        written(zipped({"t.csv": text}), "t.zip"),
        written("".join(text.splitlines(keepends=True)[:7]) + reordered, "joined.csv"),
    ]
    for file in files:
        assert [line["Identifier"]["UPI"] for line in sample(file=file).lines] == UPIS, file


@pytest.mark.parametrize("kind", [pandas.DataFrame, polars.DataFrame, pyarrow.table])
def test_every_kind_of_frame_agrees_with_the_command(sample, kind):
    written(Path("export.csv").read_text().replace("STIBOR", "NIBOR"), "export.csv")
    wanted = cells(sample("--format", "csv", "--explain"))
    frame = kind(polars.read_csv("export.csv").to_dict(as_series=False))
    with Library("upi.db") as library:
        found = pyarrow.table(library.find_frame(frame, mapping="mapping.toml", explain=True))
        with pytest.raises(ValueError, match=r"the frame has no column \"Tenor\""):
            library.find_frame(kind({"Ccy": ["EUR"]}), mapping=Path("mapping.toml"))
    assert found.column_names == list(wanted[0]) and "NIBOR" in wanted[2]["Error"]
    for name in ("UPI", "Error", "Notes"):
        assert found[name].to_pylist() == [row[name] or None for row in wanted]


def test_compare_missing_and_issue(sample, upigen):
    written(Path("export.csv").read_text().replace("6M", "9M"), "export.csv")
    run = sample("--missing", "ask.jsonl", "--compare", "Deal")
    assert run.status == 1 and "11 found, 1 missing" in run.err and "12 not checked" in run.err
    (asked,) = upigen("derive", "ask.jsonl").lines
    assert asked["Header"] == request()["Header"]
    assert asked["Attributes"]["ReferenceRateTermValue"] == 9
    upigen("library", "init", "--sandbox", "--library", "test.db")
    run = upigen("library", "issue", "export.csv", "--library=test.db", "--mapping=mapping.toml")
    assert "1 found, 9 issued, 2 refused" in run.err  # two products need a security's name
