import sys
from pathlib import Path

import pytest
from tests.support.browsing import MARKUP, WIDTHS, fits
from tests.support.links import broken_links
from tests.support.serving import serving
from upigen.cli.main import main

pytestmark = pytest.mark.browser


def hosted(folder):
    """Below the top of the host, as a site often is."""
    command = [sys.executable, "-u", "-m", "http.server", "0", "--bind", "127.0.0.1"]
    return serving([*command, "--directory", folder.parent])


def visit(page, url):
    """Leaving while the search index loads would break the server's pipe."""
    return page.goto(url, wait_until="networkidle")


def search(page, words):
    page.keyboard.press("Control+k")
    page.get_by_role("combobox").fill(words)


def test_the_bundled_site_searches_copies_and_keeps_text_as_text(page, upigen, schemas):
    hostile = {
        "title": MARKUP,
        "description": f"Xylophone {MARKUP}",
        "elaboration": {"Custom": MARKUP},
    }
    schemas.edit(
        "Request.Rates.Swap.Inflation_Basis.UPI.json", lambda t: t.update(description=MARKUP)
    )
    example = "Rates.Swap.Inflation_Basis.json"
    schemas.edit(example, lambda t: t["examples"][1].update(title=MARKUP))
    schemas.edit("rates.json", lambda t: t["definitions"]["NotionalSchedule"].update(hostile))
    assert upigen("site", "--out", "site", "--schemas", schemas.folder).status == 0
    with hosted(Path("site").resolve()) as server:
        visit(page, f"{server.url}/site/")
        assert page.locator("article img, article [onclick]").count() == 0
        page.get_by_role("article").get_by_role(
            "link", name="Swap : Inflation Basis", exact=True
        ).click()
        page.wait_for_url("**/inflation_basis.html")
        assert page.get_by_role("article").inner_text().count(MARKUP) == 7
        assert page.locator("article img, article [onclick]").count() == 0
        page.get_by_title("Copy to clipboard").first.click()
        assert '"UseCase": "Inflation_Basis"' in page.evaluate("navigator.clipboard.readText()")
        for width in WIDTHS:
            page.set_viewport_size({"width": width, "height": 800})
            assert fits(page)
        search(page, "Xylophone")
        page.locator("a[href*='rates/swap'][href*='Xylophone' i]").first.wait_for()
        assert page.locator("img[src=x]").count() == 0


def test_the_index_finds_products_from_a_plain_folder(chromium, upigen):
    names = ("Fixed_Float", "Fixed_Float_OIS", "Cross_Currency_Fixed_Float_NDS", "NDF")
    only = [f"--only={name}" for name in (*names, "Index_Tranche", "Credit.Swap.Index")]
    assert upigen("site", "--out", "site", "--level", "UPI", *only).status == 0
    with chromium.new_context(offline=True) as context:
        page = context.new_page()
        page.goto(Path("site/index.html").resolve().as_uri())

        def found(query):
            page.get_by_label("Find a product").fill(query)
            links = page.locator(".products td > a:visible").all_inner_texts()
            return [link.partition(" : ")[2] for link in links]

        assert found("SRC") == ["Cross Currency Fixed Float NDS", "Fixed Float"]
        assert found("srhcsp") == ["Fixed Float OIS"]
        assert found("JF") == ["NDF"]
        assert found("NA/Swap Fxd Flt Cs EUR JPY") == ["Cross Currency Fixed Float NDS"]
        assert found("NA/CDS Corp Idx") == ["Index", "Index Tranche"]
        assert found("na/cds corp idx t") == ["Index Tranche"]
        assert found("OIS") == ["Fixed Float OIS"]
        assert found("IRS") == ["Fixed Float", "Fixed Float OIS"]
        assert found("cds") == ["Index", "Index Tranche"]
        assert found("fx forward") == found("NDF") == ["NDF"]
        assert found("foreign exch") == ["NDF"]
        assert found("SRCZ") == []
        assert "No product fits" in page.locator("#finder").inner_text()
        page.get_by_label("Asset class").select_option("Credit")
        assert found("") == ["Index", "Index Tranche"]
        assert page.locator(".products h2:visible").count() == 1


def test_dsb_s_whole_catalogue(page, dsb, releases, tmp_path):
    site = tmp_path / "site"
    assert (
        main(
            [
                "site",
                "--out",
                str(site),
                "--schemas",
                str(dsb),
                "--since",
                str(releases / "2025-11-09"),
            ]
        )
        == 0
    )
    assert list(broken_links(site)) == []
    names = ("index", "changes", "codesets/CommoditiesReferenceRate", "other/other/non_standard")
    names += ("isin/other/other/non_standard", "commodities/swap/basis_swap")
    with hosted(site) as server:
        for width in WIDTHS:
            page.set_viewport_size({"width": width, "height": 800})
            for name in names:
                assert visit(page, f"{server.url}/site/{name}.html").ok
                assert fits(page), (name, width)
        page.get_by_role("link", name="classification", exact=True).first.click()
        assert page.get_by_text("AGRI Agricultural").first.is_visible()
        search(page, "Portfolio_Swap_Other")
        page.locator("a[href*='portfolio_swap_other.html?']").first.wait_for()
