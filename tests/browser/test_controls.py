"""What makes 110 products, long lists and nested attributes usable."""

import json

import pytest
from tests.support import record
from tests.support.browsing import WIDTHS, fits
from tests.support.forms import field, keys, submit
from tests.support.serving import upigen_serving
from upigen.library import Library

pytestmark = pytest.mark.browser


def sent(page):
    with page.expect_request("**/api/records?*") as caught:
        submit(page)
    return json.loads(caught.value.post_data)["record"]["Attributes"]


def test_a_product_is_found_by_words_of_its_name(page, expect, sandbox):
    page.goto(sandbox.url)
    finder = page.get_by_role("combobox", name="Find by name")
    finder.fill("tranche cred")
    page.keyboard.press("Enter")
    expect(page).to_have_url(f"{sandbox.url}/#Credit.Swap.Index_Tranche")
    field(page, "Underlier ID").click()  # the list of suggestions now belongs to this form
    finder.fill("basis commod")
    page.get_by_role("option", name="Commodities · Swap · Basis Swap").click()
    expect(field(page, "Other Base Product")).to_be_visible()
    for word, count, name in (
        ("irs", 7, "Fixed Float"),
        ("OIS", 2, "Basis OIS"),
        ("CDS", 8, "Loan"),
    ):
        finder.fill(word)
        expect(page.get_by_role("listbox").get_by_role("option")).to_have_count(count)
        expect(page.get_by_role("listbox")).to_contain_text(name)
    finder.fill("FX option vanilla")
    page.keyboard.press("Enter")
    field(page, "Option Type").select_option(label="Put [PUTO]")
    finder.fill("no such thing")
    expect(page.get_by_role("listbox")).to_have_text("Nothing has these words")


@pytest.mark.parametrize("width", WIDTHS)
def test_a_price_is_picked_by_words_in_any_order(page, expect, sandbox, width):
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(f"{sandbox.url}/#Commodities.Swap.Swap")
    price, offered = field(page, "Underlier ID"), page.get_by_role("listbox").get_by_role("option")
    price.click()
    expect(offered).to_have_count(60)
    expect(page.get_by_role("listbox")).to_contain_text("more; type to narrow")
    keys(page, "argus crude bfoe oil-brent")
    expect(offered.first).to_have_text("OIL-BRENT/BFOE-ARGUS CRUDE")
    assert fits(page)
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.get_by_role("listbox")).to_be_hidden()
    expect(page.locator("[aria-invalid]")).to_have_count(0)  # that Enter did not submit
    assert sent(page)["UnderlierID"] == "OIL-BRENT/BFOE-ARGUS CRUDE"


def test_a_classification_has_no_default_and_asks_for_each_level(page, expect, sandbox):
    page.goto(f"{sandbox.url}/#Commodities.Swap.Swap")
    for title, choice in (
        ("Base Product", "Metal [METL]"),
        ("Sub Product", "Precious [PRME]"),
        ("Additional Sub Product", "Gold [GOLD]"),
    ):
        submit(page)
        expect(field(page, title)).to_have_attribute("aria-invalid", "true")
        expect(field(page, title).locator("~ .fault")).to_have_text("This field is required.")
        field(page, title).select_option(label=choice)
    assert sent(page)["BaseProduct"] == {"METL": {"PRME": {"AdditionalSubProduct": "GOLD"}}}
    field(page, "Base Product").select_option(label="Inflation [INFL]")
    assert sent(page)["BaseProduct"] == {"INFL": {}}


def test_only_the_ticked_asset_classes_are_sent(page, expect, sandbox):
    page.goto(f"{sandbox.url}/#Other.Option.Non_Standard")
    submit(page)
    expect(page.locator(".fault:visible").first).to_have_text("At least one of these is needed.")
    expect(field(page, "Rates")).to_be_focused()
    field(page, "Rates").check()
    field(page, "Notional Currency").fill("chf")
    field(page, "Underlying Structure").select_option(label="Basket")
    rates = {"NotionalCurrency": "CHF", "Underlying": {"Basket": {}}}
    assert sent(page)["UnderlyingAssetClass"] == {"Rates": rates}
    field(page, "Rates").uncheck()
    field(page, "Equity").check()
    assert sent(page)["UnderlyingAssetClass"] == {"Equity": {}}


@pytest.mark.parametrize(("status", "is_dead"), [("DELETED", 1), ("deprecated", 1), ("New", 0)])
def test_a_status_in_any_case_has_its_caution(page, expect, tmp_path, status, is_dead):
    with Library.create(tmp_path / "upi.db") as library:
        library.import_records([record(Status=status)])
    with upigen_serving("--library", tmp_path / "upi.db") as server:
        page.goto(server.url)
        page.get_by_role("searchbox").fill("swap AND constant")
        page.keyboard.press("Enter")
        expect(page.locator("#matches-title")).to_have_text("1 record")
        page.locator(".match").click()
        expect(page.locator("#status")).to_have_text(status)
        assert page.locator(".caution:visible").count() == 3 * is_dead
