import gzip
import io
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from tests.support import LABELS, examples, record, request, write_lines
from tests.support.records import flattened
from tests.support.tables import cells, derive, table_of, workbook

HEADER = "Trade,UseCase,NotionalCurrency,UnderlierID,ReferenceRateTermValue,ReferenceRateTermUnit,NotionalSchedule,DeliveryType"  # noqa: E501
ROW = "Zoë,Fixed_Float,USD,EUR-EuroSTR-COMPOUND,3,MNTH,Constant,PHYS"
CLEAN = f"{HEADER}\n{ROW}\n"
PRODUCT = examples("Rates.Swap.Fixed_Float")[0]["product"]


SHEET = [HEADER.split(","), [3.0 if cell == "3" else cell for cell in ROW.split(",")]]


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252")),
        *(CLEAN.replace(",", delimiter) for delimiter in (";", "\t", "|", " , ")),
        CLEAN.replace("\n", "\r\n,,,\r\n\r\n"),
        "sep=;\n[Draft] Trades, by product;;\n\n" + CLEAN.replace(",", ";").replace(";3;", ";3,0;"),
        CLEAN.replace(",3,", ",3.0,"),
        CLEAN.replace(",3,", ",3.00E+00,"),
        CLEAN.replace(",3,", ",3E+00,"),
        CLEAN.replace("PHYS", '"PHYS" '),
        CLEAN.replace("Constant", "\N{NO-BREAK SPACE}constant").replace(
            "Fixed_Float", "FIXED FLOAT"
        ),
        CLEAN.replace("UnderlierID", "underlier id").replace("UseCase", "Product"),
        CLEAN.replace("DeliveryType", "Attributes.DeliveryType").replace(
            "UseCase", "HEADER_USECASE"
        ),
        CLEAN.replace("Fixed_Float", "Rates.Swap.Fixed_Float") + HEADER,
        gzip.compress(CLEAN.encode()),
        workbook(Notes=[["Nothing here"]], Trades=[["A title"], [], *SHEET]),
        gzip.compress(workbook(Trades=SHEET)),
    ],
    ids=range(21),
)
def test_a_file_as_people_save_it_gives_the_same(upigen, content):
    run = derive(upigen, content)
    assert (run.status, run.lines) == (0, [PRODUCT])
    assert cells(derive(upigen, content, "--format", "csv"))[0]["Trade"].strip() == "Zoë"


def test_every_product_in_one_table_without_the_values_that_have_one_possibility(upigen):
    wanted = [example for label in LABELS for example in examples(label)]
    wanted = [example for example in wanted if "underlying" not in example]
    rows = [
        {
            key: value
            for key, value in flattened(example["request"]).items()
            if value not in ("FPML", "CCY", "COMM") and key != "Header_Level"
        }
        for example in wanted
    ]
    assert derive(upigen, table_of(rows)).lines == [example["product"] for example in wanted]


def test_an_otc_isin_request_in_a_table(upigen):
    example = examples("Rates.Swap.Cross_Currency_Fixed_Float_NDS")[0]
    assert derive(upigen, table_of(example["isin_requests"])).lines == [example["product"]] * 2


def test_an_alternative_is_chosen_by_its_title_and_a_basket_is_never_assumed(upigen):
    text = "Underlying,UnderlierID,NotionalCurrency,NotionalSchedule,DeliveryType\n"
    text += "".join(
        f"{start},USD,Constant,CASH\n" for start in ("basket,", ",", "Basket,USD-SOFR", "Many,")
    )
    chosen, *refused = derive(upigen, text, "--product", "Swap.Non_Standard").lines
    assert chosen["Attributes"]["Underlying"] == {"UnderlierCharacteristic": "Basket"}
    assert [result["Errors"][0]["path"].split(".")[1] for result in refused] == ["Underlying"] * 3


def test_product_stands_for_the_header_where_a_row_names_none(upigen):
    text = f"{HEADER}\n{ROW.replace('Fixed_Float', '')}\n{ROW.replace('Float', 'Float_OIS')}\n"
    results = derive(upigen, text, "--product", "fixed_float").lines
    assert [result["Header"]["UseCase"] for result in results] == ["Fixed_Float", "Fixed_Float_OIS"]
    assert "give --product" in derive(upigen, text).err
    run = derive(upigen, text, "--product", "Non_Standard")
    assert (run.status, "Foreign_Exchange.Forward.Non_Standard, " in run.err) == (2, True)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "EUR-EuroSTR-COMPOUND",
            "eur-eonia-average",
            'ambiguous: it matches "EUR-EONIA-AVERAGE" and "EUR-EONIA-Average"',
        ),
        (",3,", ",3.5,", '"3.5" is not an integer'),
        (",3,", ",1.000,", '"1.000" is not an integer'),
        ("PHYS", "N/A", '"N/A" is not permitted'),
        ("Zoë", '"Zoë', "A quote is opened here and not closed"),
        ("Zoë", "Zoë,Ltd", "The row has 9 cells, and the header 8"),
        ("Zoë", "x" * 2_000_000, "over the limit"),
        ("Fixed_Float", "Fixed_Flot", 'Did you mean "Fixed_Float"?'),
        ("Fixed_Float", "Non_Standard", "give AssetClass and InstrumentType"),
    ],
    ids=range(9),
)
def test_a_bad_row_stops_and_shifts_no_other(upigen, old, new, words):
    inches, two_lines = ROW.replace("Zoë", 'Zoë 5"'), ROW.replace("Zoë", '"Zoë,\nLtd"')
    run = derive(upigen, "\n".join([HEADER, two_lines, ROW.replace(old, new), inches, two_lines]))
    first, refusal, *others = run.lines
    assert (run.status, refusal["Line"], [first, *others]) == (1, 4, [PRODUCT] * 3)
    assert words in refusal["Errors"][0]["message"]
    assert run.err.startswith("trades.csv, row 4")


def test_columns_that_are_not_used_draw_a_warning(upigen):
    run = derive(upigen, f"{HEADER},Setlement Currency,OptionType,Desk\n{ROW},EUR,CALL,Rates\n")
    assert run.lines == [PRODUCT]
    misspelt, foreign = run.err.splitlines()
    assert '"Setlement Currency" is not an attribute' in misspelt
    assert misspelt.endswith('Did you mean "SettlementCurrency"?')
    assert 'Fixed_Float has no attribute "OptionType"; its value was not used (1 row)' in foreign


def test_two_columns_for_one_attribute_must_agree(upigen):
    agreeing, other = derive(upigen, f"{HEADER},Delivery Type\n{ROW},phys\n{ROW},CASH\n").lines
    assert agreeing == PRODUCT
    assert other["Errors"][0]["message"] == 'Two columns disagree: "PHYS" and "CASH".'


def test_csv_output_passes_columns_through_and_holds_no_formula(upigen):
    given = ["=1+1", "+SUM(A1)", "-2+3", "@x", " =1", "N/A", "007"]
    rows = [ROW.replace("Zoë", trade).replace(",3,", ",-3,") for trade in given]
    text = "\n".join([HEADER + ",=evil(),UPI", *rows, ROW.replace("USD", "=X")])
    *good, bad = cells(derive(upigen, text.replace(",", "\t"), "--format", "csv"))
    assert [row["Trade"] for row in good] == [f"'{trade}" for trade in given[:5]] + given[5:]
    assert {(e["ReferenceRateTermValue"], e["ClassificationType"], e["Error"]) for e in good} == {
        ("-3", "SRCCSP", "")
    }
    assert {"'=evil()", "UPI", "UPI (upigen)"} < set(bad)
    assert (bad["NotionalCurrency"], bad["ShortName"], "=X" in bad["Error"]) == ("'=X", "", True)


def test_csv_output_of_files_with_different_columns(upigen):
    Path("other.csv").write_text(CLEAN.replace("Trade", "Deal"), encoding="utf-8")
    rows = cells(
        derive(upigen, CLEAN, "other.csv", write_lines("in.jsonl", [request()]), "--format", "csv")
    )
    assert [(row["Trade"], row["Deal"], row["ShortName"]) for row in rows] == [
        (*names, "NA/Swap Fxd Flt USD") for names in (("Zoë", ""), ("", "Zoë"), ("", ""))
    ]


def test_another_code_page_is_named_or_warned_of(upigen):
    content = CLEAN.replace("Zoë", "Зоя").encode("cp1251")
    assert "read as Windows-1252" in derive(upigen, content).err
    assert (
        cells(derive(upigen, content, "--encoding", "cp1251", "--format", "csv"))[0]["Trade"]
        == "Зоя"
    )
    assert derive(upigen, content, "--encoding", "utf-8").status == 2
    assert derive(upigen, content, "--encoding", "zlib").status == 2


def test_one_of_several_sheets_must_be_chosen(upigen):
    content = workbook(Monday=SHEET, Tuesday=[*SHEET, SHEET[1]])
    assert "choose one with --sheet" in derive(upigen, content).err
    assert derive(upigen, content, "--sheet", "Tuesday").lines == [PRODUCT] * 2


def test_records_from_a_workbook_with_real_dates_and_numbers(upigen):
    given = record("Rates.Swap.Fixed_Fixed", LastUpdateDateTime="2025-01-02T00:00:00")
    row = flattened(given) | {
        "TemplateVersion": 1.0,
        "Identifier_LastUpdateDateTime": datetime(2025, 1, 2),
    }
    Path("records.xlsx").write_bytes(workbook(Records=[list(row), list(row.values())]))
    assert upigen("library", "import", "records.xlsx", "--library", "upi.db").status == 0
    del given["Identifier"]["StatusReason"]
    assert upigen("library", "export", "--library", "upi.db").lines == [given]


def test_a_further_header_rules_the_rows_below_it(upigen):
    def reordered(line):
        return ",".join(["Desk", *reversed(line.split(","))])

    text = f"{CLEAN}{reordered(HEADER)},OptionType\n{reordered(ROW.replace('Zoë', 'Al'))},\n"
    assert derive(upigen, text).lines == [PRODUCT] * 2
    assert [row["Trade"] for row in cells(derive(upigen, text, "--format", "csv"))] == ["Zoë", "Al"]


@pytest.mark.parametrize(
    ("column", "is_doubted"),
    [
        *(
            (column, True)
            for column in ("Other Notional Ccy", "Other Currency", "Settle Ccy", "Attributes_Odd")
        ),
        *(
            (column, False)
            for column in ("Trade Date", "Notional Amount", "Expiry Date", "Book", "Trade ID")
        ),
    ],
)
def test_only_a_column_that_seems_meant_as_an_attribute_is_doubted(upigen, column, is_doubted):
    assert (column in derive(upigen, f"{HEADER},{column}\n{ROW},EUR\n").err) == is_doubted


def test_a_leg_under_the_record_s_name_is_not_dropped(upigen):
    text = f"{HEADER},OtherLegReferenceRate\n{ROW},USD-SOFR\n".replace(
        "Fixed_Float", "Rates.Swap.Non_Standard"
    )
    (fault,) = derive(upigen, text).lines[0]["Errors"]
    assert (fault["path"].endswith("OtherLegUnderlierID"), "rename" in fault["message"]) == (
        True,
        True,
    )


def test_a_product_column_of_the_user_s_own_yields_to_use_case(upigen):
    own, conflicting = derive(upigen, f"Product,{HEADER}\nIRS,{ROW}\nBasis,{ROW}\n").lines
    assert (own, "disagree" in conflicting["Errors"][0]["message"]) == (PRODUCT, True)


def test_stray_quotes_swallow_no_row_but_a_note_may_have_lines(upigen):
    notes = ['"oops\n', "x", '12"', '"Dealers:\nA, B, C, D, E, F, G, H, I, J"']
    refusal, *others = derive(
        upigen, f"{HEADER},Note\n" + "".join(f"{ROW},{n}\n" for n in notes)
    ).lines
    assert (refusal["Line"], others) == (2, [PRODUCT] * 3)


def test_a_last_row_that_is_cut_short_is_refused(upigen):
    text = f"{HEADER},Note\n{ROW},x\n{ROW}"
    assert derive(upigen, text + "\n").lines == [PRODUCT] * 2
    assert "cut short" in derive(upigen, text).lines[1]["Errors"][0]["message"]


def test_a_formula_without_a_value_and_merged_rows_are_not_silently_empty(upigen):
    book = openpyxl.load_workbook(io.BytesIO(workbook(Trades=[*SHEET, SHEET[1], SHEET[1]])))
    book["Trades"]["C3"] = '="USD"'
    book["Trades"].merge_cells("A3:A4")
    book.save("trades.xlsx")
    run = upigen("derive", "trades.xlsx")
    assert ["Errors" in result for result in run.lines] == [False, True, False]
    assert ('"=\\"USD\\""' in run.err, "merged over several rows" in run.err) == (True, True)


def test_csv_output_has_the_2021_code_on_request(upigen):
    (row,) = cells(derive(upigen, CLEAN, "--cfi", "--format", "csv"))
    assert (row["ClassificationType"], row["CFI"]) == ("SRCCSP", "SRCCSD")
