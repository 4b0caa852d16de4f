"""The generated pages. Expected letters and words are those of DSB's definitions and records."""

import json
import re

import pytest
from tests.support import ROOT, drafts
from tests.support.links import broken_markdown_links
from upigen.emit import Planner
from upigen.emit.pages import listings, overview_pages, product_pages
from upigen.emit.pages.patterns import describe_pattern
from upigen.spec import Selection, Sources, load_catalogue

DOCS = ROOT / "generated/docs"
OTHER_BASE_PRODUCTS = "AGRI ENVR FRGT FRTL INDP INFL OEST METL MCEX PAPR POLY OTHC OTHR"
SCHEDULE = "Constant `C`, Accreting `I`, Amortizing `D`, Custom `Y`"


def pages_of(folder, *only):
    return all_pages(load_catalogue(Sources.find(folder, selection=Selection(list(only)))))


def all_pages(catalogue):
    planner = Planner(catalogue.code_sets.values())
    modules = {name: planner.product(product) for name, product in catalogue.products.items()}
    pages = product_pages(catalogue, "package", planner, modules)
    return overview_pages(listings(catalogue), catalogue) | pages


def bundled(name):
    return (DOCS / f"{name}.md").read_text("utf-8")


def section(page, title):
    """The text up to the next heading of its level or above, without the markup for colours."""
    marks, text = re.search(rf"^(#+) {title}\n(.*)", page, re.MULTILINE | re.DOTALL).groups()
    text = re.split(rf"^#{{1,{len(marks)}}} ", text, flags=re.MULTILINE)[0]
    return re.sub(r"</?(small|span)[^>]*>|&emsp;", "", text)


def rows(text):
    """The cells of the first table in the text."""
    table = re.search(r"(^\|.*\n)+", text, re.MULTILINE)[0]
    return [[cell.strip() for cell in line[1:-1].split("|")] for line in table.splitlines()[2:]]


@pytest.mark.parametrize(
    ("name", "start", "meaning", "fifth"),
    [
        ("fixed_float", "SRC", "Fixed - Floating", ["Single currency", "`S`"]),
        ("inflation_basis", "SRG", "Inflation rate index", ["Single currency", "`S`"]),
        ("cross_currency_fixed_float_nds", "SRC", "Fixed - Floating", ["Cross currency", "`C`"]),
    ],
)
def test_the_documented_cfi_codes_letter_by_letter(name, start, meaning, fifth):
    assert rows(section(bundled(f"rates/swap/{name}"), "CFI code")) == [
        ["1 to 3", f"Swap, Rates, {meaning}", "The product", f"`{start}`"],
        ["4", "Notional schedule", "`NotionalSchedule`", SCHEDULE],
        ["5", fifth[0], "The product", fifth[1]],
        ["6", "Delivery type", "`DeliveryType`", "CASH `C`, PHYS `P`"],
    ]


def test_a_short_name_is_a_pattern_with_its_words():
    cases = rows(section(bundled("rates/swap/inflation_basis"), "Short name"))
    assert [re.sub("\u2039.*\u203a", "EUR", pattern) for _, pattern in cases] == [
        "`NA/Swap Infl Idx EUR`",
        "`NA/Swap Infl Idx Flt EUR`",
    ]
    words = rows(section(bundled("rates/option/swaption"), "Short name"))
    assert words[0][1:] == ["`OptionType`", "CALL `Call`, PUTO `P`, OPTL `Opt`"]
    assert words[2][1] == "The underlying product's `UnderlyingAssetType`"


def test_the_2021_code_shows_where_it_differs():
    text = section(bundled("rates/option/capfloor"), "CFI code").partition("The 2021 code")[2]
    third, fifth = rows(text)
    assert (third[0], third[3]) == ("3", "Interest rate index `E`")
    assert (fifth[0], fifth[3].split(", ")[:2]) == ("5", ["CALL: Cap `C`", "PUTO: Floor `F`"])
    assert "2021" not in section(bundled("foreign_exchange/forward/ndf"), "CFI code")


def test_every_page_answers_in_the_reader_s_order_and_keeps_our_workings_out():
    paths = [path for path in DOCS.glob("*/*/*.md") if path.parts[-3] != "isin"]
    assert len(paths) == 110
    for path in paths:
        page = path.read_text("utf-8")
        titles = re.findall(r"^## (.*)", page, re.MULTILINE)
        assert titles[:4] == ["Example", "Request", "Rules", "Record"], path
        letters = section(page, "CFI code")
        assert "| Letter |" in letters or "**Unknown:**" in letters, path
        text = page.partition("## For programmers")[0]
        workings = r"V1Record|Code2021|SingleName`: |_asset\b|_word\b|RatesLeg|or more|or fewer"
        assert re.findall(workings, text) == [], path


def test_what_records_share_is_on_one_page():
    assert "exactly 4 items" in section(bundled("records"), "UPI CFI array")
    assert "`StatusReason` *optional*" in section(bundled("records"), "UPI identifier")
    page = bundled("rates/swap/fixed_float")
    assert "records.md#upi-identifier" in page
    assert "StatusReason" not in page


def test_two_legs_share_one_tree():
    page = bundled("commodities/swap/basis_swap")
    assert page.count("(#classification)") == 2
    assert page.count("- `NRGY`") == 1
    assert re.search(r"^- `METL`.*\n    - `NPRM`.*\n        - `ALUM`", page, re.MULTILINE)


def test_doubts_come_with_their_reasons():
    page = bundled("commodities/swap/swap")
    third = rows(section(page, "CFI code"))[1]
    assert third[2] == "`BaseProduct`"
    assert re.search(r"NRGY \(Energy\) `J`[^<]* \*\*Inferred:\*\* [^<]*OTC ISINs", third[3])
    assert re.search(r"INFL[^<`]* \*\*Unknown:\*\* no source", third[3])
    assert section(page, "Short name").strip().startswith("**Inferred:** it is the short name")
    unknown = section(bundled("commodities/swap/non_standard"), "Short name")
    assert unknown.strip().startswith("**Unknown:** no document")
    steps = section(bundled("other/option/non_standard"), "Normalisation")
    for mark in (
        "**Inferred:** DSB",
        "**Unknown:** no record",
        "**Refused, not changed:** whether",
    ):
        assert mark in steps
    assert "not mapped: the underlying OTC ISIN's parent" in bundled("rates/option/swaption")


def test_the_index_grades_each_product_and_counts_them(schemas):
    rule = "Rates.Swap.Fixed_Float_OIS.toml"
    stated = re.search(r"^ShortName = (.*)", schemas.path(rule).read_text(), re.MULTILINE)[1]
    schemas.replace(rule, stated, '{ unknown = "untold" }')
    schemas.path("Rates.Swap.Basis.toml").unlink()
    pages = pages_of(schemas.folder, "Fixed_Float", "Fixed_Float_OIS", "Basis")
    basis, plain, overnight = rows(section(pages["index.md"], "Rates"))
    assert basis[1:] == ["", "", "No rules"]
    assert plain[1] == "`SRC*S*`<br>established"
    assert overnight[1:] == ["`SRH*S*`<br>established", "unknown", "established"]
    assert rows(section(pages["index.md"], "How much is known")) == [
        ["Attributes", "2", "0", "0", "0"],
        ["CFI code", "2", "0", "0", "0"],
        ["Short name", "1", "0", "0", "1"],
    ]
    assert "has no rules" in pages["rates/swap/basis.md"]
    assert list(broken_markdown_links(pages)) == []


def test_a_learnt_value_shows_its_records(schemas):
    rule = schemas.path("Commodities.Swap.Swap.toml")
    rule.write_text(re.sub(r"(?ms)^ShortName = \[.*?^\]\n", "", rule.read_text()))
    with rule.open("a") as file:
        file.write("""
[[derived.ShortName]]
when.DeliveryType = ["CASH", "PHYS"]
value = "NA/Swap {BaseProduct|word}{Level}"
seen = { records = 1200, codes = ["QZ0000000001", "QZ0000000002"] }

[[derived.ShortName]]
unknown = "no record shows it"

[helpers]
Level = [{ has = ["SubProduct"], value = " {SubProduct}" }, { value = "" }]

[tables.word]
NRGY = { value = "Egy", seen = { records = 1, codes = ["QZ0000000003"] } }
""")
        file.write(re.sub(r"(\w+) ?", r'\1.unknown = "not seen"\n', OTHER_BASE_PRODUCTS))
    page = pages_of(schemas.folder, "Commodities.Swap.Swap")["commodities/swap/swap.md"]
    text = section(page, "Short name")
    assert "**Seen** in 1,200 issued records, such as `QZ0000000001` and `QZ0000000002`." in text
    assert "NRGY `Egy` **Seen** in 1 issued record, such as `QZ0000000003`." in text
    assert "OTHR **Unknown:** not seen." in text
    assert rows(text)[0][0] == "`DeliveryType` is `CASH` or `PHYS`"
    assert "Level" not in text


def test_versions_of_a_record_in_dsb_s_next_release(dsb):
    page = pages_of(dsb.parent / "next", "CapFloor")["rates/option/capfloor.md"]
    assert "Request template" not in page
    assert "version 2 if its attributes fit that (it must give `UnderlyingAssetType`)" in page
    changes = {name: cells for name, *cells in rows(section(page, "What differs in version 1"))}
    assert changes["`UnderlyingAssetType` in Attributes"] == [
        "*Not there*",
        "`Interest Rate Index`",
    ]
    assert changes["`UnderlyingAssetType` in Derived"][1] == "*Not there*"
    assert "no record of version 2 has been seen" in section(page, "Derived fields in version 2")


@pytest.mark.parametrize(
    ("newest", "differs"),
    [
        ({"type": "string", "enum": ["null", "a"]}, False),
        ({"type": ["string", "null"], "enum": ["a", "null", None]}, True),
    ],
)
def test_versions_do_not_take_the_text_null_for_null(tmp_path, newest, differs):
    folder = drafts.write(tmp_path, {1: drafts.template(1, {"type": "string"})})
    for version, schema in enumerate([{"type": "string", "enum": ["a", "null"]}, newest], 1):
        path = folder / f"UPI/Made/Made.Up.Case1.UPI.V{version}.json"
        path.write_text(json.dumps(drafts.template(1, schema)))
    text = section(pages_of(folder)["made/up/case1.md"], "What differs in version 1")
    assert ("`Value`" in text) is differs


def test_how_an_otc_isin_s_underliers_are_mapped(dsb):
    page = pages_of(dsb, "Credit.Swap.Non_Standard")["credit/swap/non_standard.md"]
    text = section(page, "OTC ISIN mapping")
    assert "With several it is `Basket`" in text
    assert "`DebtSeniority` with several underliers: **Unknown:**" in text


def test_on_all_of_dsb_s_templates_links_resolve_and_no_reason_is_missing(dsb):
    catalogue = load_catalogue(Sources.find(dsb.parent / "next"))
    products, pages = listings(catalogue), all_pages(catalogue)
    assert list(broken_markdown_links(pages)) == []
    missing = [
        (product.label, reason)
        for product in products
        if (rule := catalogue.products[product.name].rule)
        for reason in reasons(rule)
        if reason not in pages[product.page].replace("\\", "")
    ]
    assert missing == []


def reasons(rule):
    values = [
        assignment for derivation in rule.derivations for assignment in derivation.values.values()
    ]
    evidence = [
        *(case.evidence for assignment in (*rule.attributes, *values) for case in assignment.cases),
        *(entry.evidence for table in rule.tables.values() for entry in table.entries.values()),
        *rule.steps,
    ]
    texts = {item.inferred for item in evidence} | {item.unknown for item in evidence}
    return texts.union([rule.isin_gap], (step.refuse for step in rule.steps)) - {None}


@pytest.mark.parametrize(
    ("schema", "words"),
    [
        (
            {"type": ["integer", "null"], "multipleOf": 5},
            "Whole number, a multiple of 5, or `null`",
        ),
        ({"type": "number", "minimum": 0, "exclusiveMinimum": True}, "Number, above 0"),
        ({"type": "string", "minLength": 1, "maxLength": 12}, "Text, 1 to 12 characters"),
        (
            {"type": "array", "items": {"type": "boolean"}, "maxItems": 1},
            "A list, at most 1 item, each item true or false",
        ),
        (
            {"oneOf": [{"enum": ["a"]}, {"type": "integer", "maximum": 3}]},
            "Exactly one of: `a`; whole number, at most 3",
        ),
        ({"not": {"type": "array"}}, 'Any JSON value, fitting `{"not": {"type": "array"}}`'),
    ],
)
def test_limits_in_plain_words(tmp_path, schema, words):
    folder = drafts.write(tmp_path, {1: drafts.template(1, schema, required=True)})
    (row,) = rows(section(pages_of(folder)["made/up/case1.md"], "Request"))
    assert row[:2] == ["`Value`", words]


@pytest.mark.parametrize(
    ("pattern", "words"),
    [
        (
            "^(?!(EZ|QZ))(OTHER|[A-Z]{2}[0-9])$",
            "made of `OTHER`, or of 2 capitals + 1 digit, not starting with `EZ` or `QZ`",
        ),
        *(
            (pattern, f"matching `{pattern}`")
            for pattern in ("[A-Z]{2}", "^AB{2}$", "^[0-9]+$", "^A?$")
        ),
    ],
)
def test_a_pattern_is_put_in_words_only_where_they_say_the_same(pattern, words):
    assert describe_pattern(pattern) == words


@pytest.mark.parametrize(
    ("page", "words"),
    [
        ("rates/swap/fixed_float", "PHYS means deliverable and CASH non-deliverable"),
        ("rates/swap/fixed_float_ois", "each has its own UPI"),
        ("foreign_exchange/option/vanilla_option", "call or put is on the first currency"),
    ],
)
def test_a_page_warns_at_the_choice_that_decides_the_upi(page, words):
    assert words in (ROOT / f"generated/docs/{page}.md").read_text("utf-8")
