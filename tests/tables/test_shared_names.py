"""Names that several products have, and columns that are both an attribute and a user's own."""

import pytest
from tests.support import examples, record, request, write_lines
from tests.support.records import flattened
from tests.support.tables import cells, derive, table_of, written

FORWARD, SWAPTION = "Foreign_Exchange.Forward.Forward", "Rates.Option.Swaption"
NAMESAKES = {
    "Forward": FORWARD,
    "Swaption": SWAPTION,
    "Single_Index": "Equity.Option.Single_Index",
    "Option.Swaption": SWAPTION,
    "Swap.Non_Standard": "Rates.Swap.Non_Standard",
    "Forward.Non_Standard": "Foreign_Exchange.Forward.Non_Standard",
}
SWAP = "Notional Currency,Notional Schedule,Delivery Type\nEUR,Constant,CASH\n"


def row(label, **changes):
    return flattened(request(label, **changes)["Attributes"])


def with_columns(text, **columns):
    header, line = text.splitlines()
    return f"{header},{','.join(columns)}\n{line},{','.join(columns.values())}\n"


@pytest.mark.parametrize(("name", "label"), NAMESAKES.items())
def test_the_cells_settle_a_shared_name(upigen, name, label):
    in_full = derive(upigen, table_of([row(label)]), "--product", label)
    assert (in_full.status, in_full.lines[0]["Attributes"]) == (
        0,
        examples(label)[0]["product"]["Attributes"],
    )
    assert derive(upigen, table_of([row(label)]), "--product", name) == in_full
    assert derive(upigen, table_of([row(label) | {"Product": name}])) == in_full


@pytest.mark.parametrize(
    ("label", "changes"),
    [
        (FORWARD, {"UnderlierID": "EURO"}),
        (FORWARD, {"OtherUnderlierID": ..., "OtherUnderlierIDSource": ...}),
        (FORWARD, {"DeliveryType": "POST", "UnderlierID": ...}),
        (SWAPTION, {"NotionalCurrency": "EURO"}),
        (SWAPTION, {"OptionType": "BOTH"}),
        (SWAPTION, {"UnderlierID": "QZ1"}),
    ],
)
def test_a_faulty_row_is_told_its_fault(upigen, label, changes):
    text = table_of([row(label, **changes)])
    run = derive(upigen, text, "--product", label.split(".")[-1])
    assert (run.status, run) == (1, derive(upigen, text, "--product", label))


def test_an_empty_cell_does_not_change_the_product_unremarked(upigen):
    text = table_of([row(SWAPTION, NotionalCurrency="")])
    assert (
        f"{SWAPTION} would need NotionalCurrency"
        in derive(upigen, text, "--product", "Swaption").err
    )


@pytest.mark.parametrize("command", [["derive"], ["library", "find"]])
def test_the_underlier_s_record_tells_a_forgotten_cell_from_another_product(upigen, command):
    swaps = [record("Rates.Swap.Fixed_Float", 1), record("Commodities.Swap.Swap", 2)]
    upigen("library", "import", write_lines("in.jsonl", swaps), "--library", "db")
    codes = [swap["Identifier"]["UPI"] for swap in swaps]
    text = table_of([row(SWAPTION, NotionalCurrency="", UnderlierID=code) for code in codes])
    run = upigen(*command, written(text), "--product", "Swaption", "--library", "db")
    refused, derived = run.lines
    assert (run.status, "taken for" in run.err) == (1, False)
    assert refused["Errors"] == [
        {"path": "Attributes.NotionalCurrency", "message": "This key is required."}
    ]
    assert derived["Header"]["AssetClass"] == "Commodities"


def test_a_row_that_fits_several_is_refused(upigen):
    text = "Underlying,UnderlyingAssetType,ValuationMethodorTrigger,DeliveryType\nBasket,Other,Vanilla,CASH\n"  # noqa: E501
    run = derive(upigen, text, "--product", "Option.Non_Standard")
    assert run.status == 1
    assert (
        "Credit.Option.Non_Standard or Equity.Option.Non_Standard, and the cells fit each"
        in run.err
    )


@pytest.mark.parametrize("label", [FORWARD, SWAPTION])
def test_records_and_json_with_a_shared_name(upigen, label):
    name, issued = label.split(".")[-1], record(label, StatusReason="Why")
    headless = written(table_of([{k: v for k, v in issued.items() if k != "Header"}]))
    assert upigen("library", "import", headless, "--product", name, "--library", "db").status == 0
    assert upigen("library", "export", "--library", "db").lines == [issued]
    run = upigen("derive", write_lines("in.jsonl", [request(label)]), "--product", name)
    assert (run.status, run.lines[0]["Header"]) == (0, issued["Header"])


@pytest.mark.parametrize(
    "own",
    [
        {"Category": "Swaps", "Group": "Rates", "Index": "1"},
        {"Base Product": "IRSwap", "Sub Product": "FixedFixed", "Issuer Type": "Bank"},
        {"Contract Spec": "ISDA 2021", "Debt Seniority": "Senior", "Groups": "A"},
        *(
            {"Product": word}
            for word in ("IRS", "Swap", "Option", "Index", "Loan", "a.b.c", "Debt")
        ),
    ],
    ids=str,
)
def test_a_user_s_own_column_passes_through_in_silence(upigen, own):
    run = derive(upigen, with_columns(SWAP, **own), "--product", "Fixed_Fixed", "--format", "csv")
    assert (run.status, run.err) == (0, "")
    assert cells(run)[0].items() >= (own | {"ClassificationType": "SRDCSC"}).items()


@pytest.mark.parametrize("word", ["Swap", "Option", "Basket"])
def test_a_plain_word_under_product_yields_to_use_case(upigen, word):
    run = derive(upigen, with_columns(SWAP, Product=word, UseCase="Fixed_Fixed"))
    assert (run.status, run.err) == (0, "")


def test_a_misspelt_product_is_not_passed_over_in_silence(upigen):
    run = derive(upigen, with_columns(SWAP, Product="Fixed_Flot"), "--product", "Fixed_Fixed")
    assert '"Fixed_Flot" names no product' in run.err


def test_words_that_are_keys_somewhere_make_no_header(upigen):
    words = "Category,Group,Index,Other"
    text = with_columns(SWAP, **dict(zip("ABCD", words.split(","), strict=True)))
    run = derive(upigen, f"{words}\n{text}", "--product", "Fixed_Fixed")
    assert (run.status, len(run.lines), run.err) == (0, 1, "")


@pytest.mark.parametrize("column", ["Equity_UnderlyerID", "Equity NotionalCurrency", "Equity Desk"])
def test_a_slip_after_an_asset_class_draws_a_warning(upigen, column):
    text = "Credit_Underlying,ValuationMethodorTrigger,DeliveryType\nBasket,Vanilla,Cash\n"
    run = derive(
        upigen, with_columns(text, **{column: "EUR"}), "--product", "Other.Option.Non_Standard"
    )
    assert (run.status, column in run.err) == (0, "Desk" not in column)


@pytest.mark.parametrize(
    "column",
    [
        "UnderlyingCreditIndexSeries",
        "Underlying Credit Index Series",
        "Attributes_UnderlyingCreditIndexVersion",
        "Equity_UnderlyingCreditIndexSeries",
    ],
)
def test_an_asset_class_within_a_name_is_no_prefix(upigen, column):
    text = "Equity_Underlying,Equity_ReturnorPayoutTrigger,DeliveryType\nBasket,Spreadbets,Cash\n"
    text = with_columns(text, **{column: ""})
    run = derive(upigen, text, "--product", "Other.Forward.Non_Standard")
    assert (run.status, "column" in run.err) == (0, False)
