"""A mapping that does not fit stops the run before a row is read, and names its place."""

import json
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator
from tests.support import ROOT, SCHEMAS
from tests.support.tables import written


def edit(old, new, name="mapping.toml"):
    text = Path(name).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new, 1))
    return text[: text.index(old)].count("\n") + 1


@pytest.mark.parametrize(
    ("old", "new", "pointer", "words"),
    [
        ('Swap.Fixed_Float"', 'Swap.Fixed_Flaot"', "trades/0/product", '"Rates.Swap.Fixed_Float"?'),
        ('"Rates.Swap.Fixed_Float"', '"IRS"', "trades/0/product", "may mean Rates.Swap.Basis"),
        ('"Rates.Swap.Fixed_Float"', '"Swaption"', "trades/0/product", "could be"),
        ("s.NotionalSchedule", "s.NotionalShedule", "trades/0/attributes/NotionalShedule", "Sched"),
        ("s.UnderlierID", "s.ReferenceRate", "trades/0/attributes/ReferenceRate", "UnderlierID"),
        ("{Index|rate}", "{Index|rates}", "trades/0/attributes/UnderlierID", 'mean "rate"?'),
        ("{Ccy}", "{Cccy}", "trades/0/attributes/NotionalCurrency", 'has no column "Cccy"'),
        ("{Ccy}", "{Ccy", "trades/0/attributes/NotionalCurrency", "stray {"),
        ("{count}", "{Count}", "trades/0/attributes/ReferenceRateTermValue", 'mean "count"?'),
        ('"{count}"', "0", "trades/0/attributes/ReferenceRateTermValue", "except 0"),
        ('"Constant"', '"Flat"', "trades/0/attributes/NotionalSchedule", "Expected Constant"),
        ('"SEK-STIBOR"', '"SEK-STIBRO"', "tables/rate/STIBOR", '"SEK-STIBOR"'),
        ('WTI = "Oil"', 'WTI = "Petrol"', "tables/sub_product/WTI", "OILP (Oil)"),
        ('"{Security}"', '["a"]', "trades/5/attributes/UnderlierID", "Give a text"),
        ("STIBOR =", "euribor =", "tables/rate/euribor", "letter case does not count"),
        ("(?P<period>", "(?P<period", "split/Tenor", "not a regular expression"),
        ("(?P<series>", "(?P<count>", "split/Series", 'a group "count" too'),
        ('when."Product Type" = "OIS"', 'when.Kind = "OIS"', "trades/1/when/Kind", "no column"),
        ("[split]", "format = 2\n[split]", "format", "format 1"),
    ],
)
def test_a_fault_has_its_pointer_and_its_line(sample, old, new, pointer, words):
    line = edit(old, new)
    run = sample("--out", "upis.csv")
    assert (run.status, Path("upis.csv").exists()) == (2, False)
    (message,) = [text for text in run.err.splitlines() if f"#/{pointer} (line {line}): " in text]
    assert message.startswith("  mapping.toml#") and words in message


@pytest.mark.parametrize(
    ("line", "entry", "name"),
    [
        ('attributes.NotionalSchedule = "Constant"', 0, "NotionalSchedule"),
        ('attributes.UnderlyingCreditIndexSeries = "{series}"', 4, "UnderlyingCreditIndexSeries"),
        ('attributes.UnderlierIDSource = "ISIN"', 5, "UnderlierIDSource"),
    ],
)
def test_a_required_attribute_needs_a_source(sample, line, entry, name):
    edit(line, "")
    run = sample()
    assert (run.status, run.out) == (2, "")
    assert f"#/trades/{entry} (line" in run.err and f"requires {name}," in run.err


@pytest.mark.parametrize(
    ("product", "attributes", "lacking"),
    [
        ("Equity.Swap.Non_Standard", {"Underlying": "Basket"}, None),
        ("Equity.Swap.Non_Standard", {"Underlying": "{A}"}, None),
        ("Equity.Swap.Non_Standard", {"Underlying": "Single"}, "UnderlyingAssetType"),
        ("Equity.Swap.Non_Standard", {}, "Underlying"),
        ("Equity.Swap.Non_Standard", {"Underlying": " "}, "Underlying"),
        ("Other.Swap.Non_Standard", {}, "the columns of Rates"),
        ("Equity.Swap.Total_Return_Swap_Single_Index", {"UnderlierID": "{A}"}, "UnderlierIDSource"),
        (
            "Other.Swap.Non_Standard",
            {"Equity_Underlying": "Basket"},
            "Equity_ReturnorPayoutTrigger",
        ),
        ("Commodities.Swap.Swap", {"UnderlierID": "{A}"}, "BaseProduct"),
        ("Commodities.Swap.Swap", {"UnderlierID": "{A}", "BaseProduct": "NRGY"}, "SubProduct"),
        ("Commodities.Swap.Swap", {"UnderlierID": "{A}", "BaseProduct": "INFL"}, None),
    ],
)
def test_what_a_nested_product_requires(upigen, product, attributes, lacking):
    attributes = attributes | {"DeliveryType": "{B}"}
    if product.endswith(("Equity.Swap.Non_Standard", "Swap.Swap")):
        attributes["ReturnorPayoutTrigger"] = "{A}"
    lines = [f'attributes.{name} = "{text}"' for name, text in attributes.items()]
    written("\n".join(["[[trades]]", f'product = "{product}"', *lines]), "m.toml")
    run = upigen("derive", written("A,B\n"), "--mapping", "m.toml")
    assert run.status == (2 if lacking else 0), run.err
    assert (f"requires {lacking}," in run.err) == bool(lacking)


@pytest.mark.parametrize(
    ("old", "new", "name"),
    [
        (
            '"{Index|base_product}"\nattributes.SubProduct = "{Index|sub_product}"',
            '"Energy"\nattributes.SubProduct = "Precious"',
            "SubProduct",
        ),
        (
            '"ISIN"\nattributes.UnderlierID = "{Security}"',
            '"LEI"\nattributes.UnderlierID = "XS9900000019"',
            "UnderlierID",
        ),
    ],
)
def test_fixed_values_that_do_not_go_together(sample, old, new, name):
    edit(old, new)
    run = sample()
    assert run.status == 2 and f"/attributes/{name} (line" in run.err and "does not go" in run.err


def test_products_may_share_a_table_whose_values_each_fit_one(sample):
    edit("[tables]", '[tables]\nhow = { Physical = "PHYS", Cash = "CASH", Auction = "Auction" }')
    Path("mapping.toml").write_text(
        Path("mapping.toml").read_text().replace("{Settlement}", "{Settlement|how}")
    )
    assert sample().status == 0


def test_one_run_reports_every_fault(sample):
    edit('"Constant"', '"Flat"')
    edit('"SEK-STIBOR"', '"SEK"')
    edit("Commodities.Swap.Swap", "Commodity")
    assert sample().err.startswith("upigen: 3 faults in the mapping:")


def test_a_later_file_s_columns_are_checked_before_the_first_row(sample):
    written(Path("export.csv").read_text().replace("Tenor", "Term"), "later.csv")
    run = sample("--format", "jsonl", file="*.csv")
    assert (run.status, run.out) == (2, "")
    assert 'later.csv has no column "Tenor"' in run.err


def test_a_column_that_occurs_twice_is_not_guessed(sample):
    edit("Book", "ccy ", "export.csv")
    assert 'export.csv has 2 columns "Ccy"' in sample().err


def test_a_release_that_withdraws_a_value_says_so(sample, upigen, schemas):
    schemas.edit("FpmlRatesReferenceRate.json", lambda rates: rates["enum"].remove("SEK-STIBOR"))
    only = ("--only", "Rates.Swap.Fixed_Float", "--level", "UPI")
    assert upigen("generate", "--schemas", schemas.folder, *only).status == 0
    run = sample("--products", Path("generated/upi_products").resolve())
    assert run.status == 2
    assert "#/tables/rate/STIBOR" in run.err and "#/trades/1/product" in run.err


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"[[trades]\n", "mapping.toml: Not TOML"),
        ("[[trades]]".encode("utf-16"), "Save the file as UTF-8"),
        (b"", "'trades' is a required property"),
        (b'[[trade]]\nproduct = "A"', 'Unknown key "trade". Did you mean "trades"?'),
    ],
)
def test_a_file_that_is_no_mapping(sample, content, words):
    Path("mapping.toml").write_bytes(content)
    run = sample()
    assert run.status == 2 and words in run.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--product", "Fixed_Float"), "give no product beside it"),
        (("--out", "mapping.toml", "--format", "csv"), "would overwrite mapping.toml"),
        (("--mapping", "none.toml"), "none.toml cannot be read"),
    ],
)
def test_options_that_do_not_go_with_it(sample, arguments, words):
    run = sample(*arguments)
    assert run.status == 2 and words in run.err


def test_json_has_no_columns_to_map(sample):
    run = sample(file=ROOT / "docs/samples/request.json")
    assert run.status == 2 and "a mapping needs a table" in run.err


def test_the_schema_for_editors_accepts_the_sample():
    schema = json.loads((SCHEMAS / "mapping.schema.json").read_bytes())
    Draft202012Validator.check_schema(schema)
    text = (ROOT / "docs/samples/mapping.toml").read_text()
    Draft202012Validator(schema).validate(tomllib.loads(text))
    assert (ROOT / "docs/samples" / text.split()[1]).samefile(SCHEMAS / "mapping.schema.json")
