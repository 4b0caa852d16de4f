"""Finding a product and its columns, and the plain names of coded values."""

import re
import tomllib
from fnmatch import fnmatchcase

import pytest
from tests.support import LABELS, ROOT, SCHEMAS, examples, request, write_lines
from tests.support.tables import plain_cells, table_of, written

WORDS = tomllib.loads((SCHEMAS / "words.toml").read_text())


def headings(run):
    return [line for line in run.out.splitlines() if not line.startswith(" ")]


@pytest.mark.parametrize(
    ("words", "found", "not_found"),
    [
        ("IRS", "Rates.Swap.Fixed_Float", "Rates.Option.Swaption"),
        ("ois", "Rates.Swap.Fixed_Float_OIS", "Rates.Swap.Fixed_Float"),
        ("CDS", "Credit.Swap.Corporate", "Credit.Swap.Total_Return_Swap"),
        ("TRS", "Credit.Swap.Total_Return_Swap", "Credit.Swap.Corporate"),
        ("equity TRS", "Equity.Swap.Total_Return_Swap_Basket", "Credit.Swap.Total_Return_Swap"),
        ("NDF", "Foreign_Exchange.Forward.NDF", "Foreign_Exchange.Forward.Forward"),
        ("FX option", "Foreign_Exchange.Option.Vanilla_Option", "Equity.Option.Single_Name"),
        ("multi-asset", "Other.Swap.Non_Standard", "Commodities.Swap.Multi_Exotic_Swap"),
        ("tranche cred", "Credit.Swap.Index_Tranche", "Credit.Swap.Loan"),
    ],
)
def test_words_find_products(upigen, words, found, not_found):
    run = upigen("products", *words.split())
    assert found in headings(run) and not_found not in headings(run)
    assert re.search(rf"^{found}\n    A.*\.$", run.out, re.MULTILINE)


def test_no_match(upigen):
    run = upigen("products", "weather", "bond")
    assert (run.status, run.out) == (1, "") and '"weather bond"' in run.err


def test_every_listed_word_and_code_is_in_use():
    for patterns in WORDS["products"].values():
        for pattern in patterns:
            assert any(fnmatchcase(label, pattern) for label in LABELS), pattern
    text = "".join(path.read_text("utf-8") for path in SCHEMAS.glob("[Ud]*/**/*.json"))
    assert [code for code in WORDS["values"] if f'"{code}"' not in text] == []


def test_a_word_never_chooses_the_product(upigen):
    cells = request()["Attributes"]
    for word in ("IRS", "LCDS"):  # the second has only one product
        (line,) = upigen("derive", written(table_of([cells | {"Product": word}]))).lines
        assert f'"{word}" may mean ' in line["Errors"][0]["message"]
    run = upigen("derive", "trades.csv", "--product", "IRS")
    assert run.status == 2 and "Rates.Swap.Fixed_Float," in run.err


def test_a_product_s_columns(upigen):
    run = upigen("products", "Fixed_Float", "--columns")
    assert headings(run)[:2] == ["UnderlierID (required)", "UnderlierIDSource (can be left out)"]
    assert "It is not the maturity" in run.out and "MNTH (Months)" in run.out
    assert headings(upigen("products", "Commodities.Swap.Swap", "--columns"))[2:5] == [
        "BaseProduct (required)",
        "SubProduct (depends on the other cells)",
        "AdditionalSubProduct (depends on the other cells)",
    ]
    multi_asset = headings(upigen("products", "Other.Swap.Non_Standard", "--columns"))
    assert "Rates_NotionalCurrency (required with Rates)" in multi_asset


@pytest.mark.parametrize("name", [(), ("Swaption",), ("IRS",)])
def test_columns_need_one_product(upigen, name):
    run = upigen("products", *name, "--columns")
    assert (run.status, run.out) == (2, "")


def test_the_columns_of_every_product_are_those_of_its_examples(upigen):
    for label in LABELS:
        needs = dict(
            line[:-1].split(" (") for line in headings(upigen("products", label, "--columns"))
        )
        for example in examples(label):
            names = {
                name.replace(" ", "_") for name in plain_cells(example["request"]["Attributes"])
            }
            required = {name for name, need in needs.items() if need == "required"}
            assert required <= names <= needs.keys(), label


@pytest.mark.parametrize("source", ["ours", "DSB's"])
@pytest.mark.parametrize(
    ("label", "column", "name", "code"),
    [
        ("Rates.Swap.Fixed_Float", "ReferenceRateTermUnit", "months", "MNTH"),
        ("Rates.Swap.Fixed_Float", "DeliveryType", "Physical", "PHYS"),
        ("Equity.Option.Single_Name", "OptionType", "PUT", "PUTO"),
        ("Equity.Option.Single_Name", "OptionType", "Chooser", "OPTL"),
        ("Equity.Option.Single_Name", "OptionExerciseStyle", "European", "EURO"),
        ("Equity.Option.Single_Name", "DeliveryType", "Elect at Exercise", "OPTL"),
        ("Equity.Option.Single_Name", "DeliveryType", "Auction", None),
        ("Credit.Swap.Corporate", "DeliveryType", "Auction", "OPTL"),
        ("Credit.Swap.Corporate", "DebtSeniority", "Junior Debt", "JUND"),
        ("Commodities.Swap.Swap", "AdditionalSubProduct", "Brent", "BRNT"),
    ],
)
def test_a_table_accepts_a_plain_name(upigen, request, source, label, column, name, code):
    package = () if source == "ours" else ("--products", request.getfixturevalue("dsb_package"))
    cells = plain_cells(examples(label)[0]["request"]["Attributes"]) | {column: name}
    (line,) = upigen("derive", written(table_of([cells])), "--product", label, *package).lines
    assert line.get("Attributes", {}).get(column) == code


def test_json_stays_as_strict_as_dsb(upigen):
    assert upigen("derive", write_lines("r.jsonl", [request(DeliveryType="Physical")])).status == 1


def test_a_page_shows_plain_names():
    page = (ROOT / "generated/docs/foreign_exchange/option/vanilla_option.md").read_text("utf-8")
    assert "`PUTO` Put" in page and "`EURO` European" in page and "`PHYS` Physical" in page


@pytest.mark.parametrize(
    ("label", "choices"),
    [
        ("Rates.Option.Debt_Option", '"ISIN", "FIGI", "CUSIP" or "SEDOL"'),
        ("Credit.Swap.Corporate", '"ISIN", "FIGI", "CUSIP", "SEDOL" or "LEI"'),
        ("Equity.Option.Single_Index", '"ISIN" or "PROP"'),
    ],
)
def test_a_missing_source_lists_the_choices(upigen, label, choices):
    cells = plain_cells(request(label)["Attributes"])
    del cells["UnderlierIDSource"]
    run = upigen("derive", written(table_of([cells])), "--product", label)
    assert f"UnderlierIDSource: This key is required. Expected {choices}." in run.err
