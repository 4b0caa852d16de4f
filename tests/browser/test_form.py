import json
import re
from pathlib import Path

import pytest
from tests.support import LABELS, SCHEMAS, examples, record, request
from tests.support.browsing import MARKUP, WIDTHS, fits
from tests.support.forms import choose, field, fill, keys, submit
from tests.support.records import restated
from tests.support.serving import upigen_serving
from upigen.library import Library

pytestmark = pytest.mark.browser
INFLATION = json.loads((SCHEMAS / "codesets/FpmlRatesInflationRate.json").read_bytes())["enum"]


@pytest.mark.parametrize("package", ["bundled", "dsb_package"])
def test_inflation_basis_shows_dsb_s_own_upi_with_either_kind_of_other_leg(
    page, expect, request, package, records, record_files, tmp_path
):
    with Library.create(tmp_path / "upi.db") as library:
        library.import_files(*record_files)
    products = [] if package == "bundled" else ["--products", request.getfixturevalue(package)]
    issued = [issued for issued in records if issued["Header"]["UseCase"] == "Inflation_Basis"]
    with upigen_serving("--library", tmp_path / "upi.db", *products) as server:
        page.goto(server.url)
        choose(page, issued[0]["Header"])
        for kind in ("Floating Rate", "Inflation Rate"):
            wanted = next(
                e
                for e in issued
                if (e["Attributes"]["OtherLegReferenceRate"] in INFLATION) == ("Infl" in kind)
            )
            fill(page, restated(wanted, INFLATION)["Attributes"])
            expect(field(page, "Other Leg Underlier Type").locator(":checked")).to_have_text(kind)
            submit(page)
            expect(page.locator("#upi")).to_have_text(wanted["Identifier"]["UPI"])
            expect(page.locator("#create")).to_be_hidden()
        expect(page.locator("#normalisation")).to_contain_text("The legs were exchanged")


def test_each_product_s_form_gives_its_example(page, expect, sandbox):
    page.goto(sandbox.url)
    for label in LABELS:
        example = examples(label)[0]
        choose(page, example["request"]["Header"])
        fill(page, example["request"]["Attributes"])
        submit(page)
        expect(page.locator("#answer")).to_be_visible()
        assert json.loads(page.locator("#request-json pre").text_content()) == example["request"]


@pytest.mark.parametrize("width", WIDTHS)
def test_an_issued_record_of_each_asset_class_is_found_through_the_form(
    page, expect, tmp_path, width
):
    labels = (
        "Credit.Swap.Index",
        "Equity.Option.Basket",
        "Commodities.Swap.Basis_Swap",
        "Other.Option.Non_Standard",
        "Other.Other.Undefined",
    )
    cases = [(label, at) for label in labels for at in range(len(examples(label)))]
    records = [record(label, number, at) for number, (label, at) in enumerate(cases)]
    with Library.create(tmp_path / "upi.db") as library:
        library.import_records(records)
    page.set_viewport_size({"width": width, "height": 800})
    with upigen_serving("--library", tmp_path / "upi.db") as server:
        for (label, at), wanted in zip(cases, records, strict=True):
            page.goto(server.url)
            choose(page, wanted["Header"])
            fill(page, examples(label)[at]["request"]["Attributes"])
            submit(page)
            expect(page.locator("#upi")).to_have_text(wanted["Identifier"]["UPI"])
            assert fits(page), label


def test_inferred_fields_are_marked_and_both_cfi_editions_shown(page, expect, sandbox):
    page.goto(f"{sandbox.url}/#Equity.Option.Basket")
    fill(page, request("Equity.Option.Basket")["Attributes"])
    submit(page)
    expect(page.locator("#cfi-inferred")).to_be_visible()
    reason = page.locator("#cfi-inferred").get_attribute("title")
    expect(page.locator("#inferred li", has_text="ClassificationType")).to_contain_text(reason)
    expect(page.locator("#cfi-2021")).to_have_text("Not derived")
    page.locator("#create").click()
    expect(page.locator("#message")).to_contain_text("has inferred fields")

    page.goto(f"{sandbox.url}/#Rates.Option.CapFloor")
    fill(page, request("Rates.Option.CapFloor", OptionType="CALL")["Attributes"])
    submit(page)
    expect(page.locator("#cfi")).to_have_text("HRMAMC")
    expect(page.locator("#cfi-2021")).to_have_text("HREACC")
    expect(page.locator("#letters-2021 th")).to_have_text(["E", "C"])
    expect(page.locator("#inferred")).to_be_hidden()
    expect(page.locator("#cfi-inferred")).to_be_hidden()


@pytest.mark.parametrize("width", WIDTHS)
def test_by_keyboard_from_a_fault_to_a_sandbox_code(page, expect, sandbox, tmp_path, width):
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(sandbox.url)
    page.locator("#asset-class").focus()
    keys(page, "Rates\tSwap\tFixed Float")
    expect(page.locator(".about")).to_contain_text("a floating rate, in one currency")
    keys(page, "\tEUR-EURIBO\t\t12\tM\teur\tCo\tP\t\n")
    expect(field(page, "Underlier ID")).to_be_focused()
    expect(field(page, "Underlier ID")).to_have_accessible_description(
        re.compile('Did you mean "EUR-EURIBOR"')
    )
    page.keyboard.press("End")
    keys(page, "R\n")
    expect(page.locator("#short-name")).to_have_text("NA/Swap Fxd Flt EUR")
    expect(page.locator("#normalisation")).to_contain_text("12 MNTH became 1 YEAR")
    expect(page.locator("#letters th")).to_have_text(list("SRCCSP"))
    with Library(tmp_path / "upi.db") as library:
        assert library.stats() == []
        keys(page, "\t\n")
        expect(page.locator("#status")).to_have_text("New, local code")
        (created,) = library.export()
    page.locator("#record-json summary").click()
    page.get_by_role("button", name="Copy record").click()
    assert json.loads(page.evaluate("navigator.clipboard.readText()")) == created
    assert fits(page)
    field(page, "Notional Currency").fill("USD")
    expect(page.locator("#upi")).to_be_hidden()


def test_lookup_search_and_hostile_text(page, expect, upigen, schemas):
    hostile = {"title": MARKUP, "description": f'"{MARKUP}'}
    schemas.edit("rates.json", lambda t: t["definitions"]["NotionalSchedule"].update(hostile))
    upigen("generate", "--schemas", schemas.folder, "--only", "Fixed_Float")
    records = [record(number=number) for number in range(1, 12)]
    records[0]["Derived"]["ShortName"] = records[0]["Attributes"]["ReferenceRate"] = MARKUP
    with Library.create("upi.db") as library:
        library.import_records(records)
    with upigen_serving(
        "--library", "upi.db", "--products", Path("generated/upi_products")
    ) as server:
        page.goto(f"{server.url}/#Rates.Swap.Fixed_Float")
        expect(field(page, MARKUP)).to_be_visible()
        page.get_by_role("searchbox").fill("constant usd")
        page.keyboard.press("Enter")
        expect(page.locator("#matches-title")).to_have_text("1 to 8 of 11 records")
        page.locator(".match").first.click()
        expect(page.locator("#short-name")).to_have_text(MARKUP)
        assert page.locator("img").count() == 0
        page.get_by_role("button", name="Next").click()
        expect(page.locator(".match")).to_have_count(3)
        page.get_by_role("searchbox").fill(records[5]["Identifier"]["UPI"].lower())
        page.keyboard.press("Enter")
        expect(page.locator("#upi")).to_have_text(records[5]["Identifier"]["UPI"])
        page.get_by_role("searchbox").fill("QZ2093849381")
        page.keyboard.press("Enter")
        expect(page.locator("#message")).to_contain_text("wrong check character")


def test_every_form_of_dsb_s_catalogue_opens_and_fits_a_phone(page, expect, dsb, dsb_package):
    page.set_viewport_size({"width": WIDTHS[-1], "height": 800})
    with upigen_serving("--products", dsb_package) as server:
        page.goto(server.url)
        for path in sorted(dsb.glob("UPI/*/Request.*")):
            choose(page, dict(enumerate(path.stem.split(".")[1:4])))
            submit(page)
            expect(page.locator("[aria-invalid]").first).to_be_visible()
            assert fits(page), path.name
