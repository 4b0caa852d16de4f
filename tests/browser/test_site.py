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


def search(page, words):
    page.keyboard.press("Control+k")
    page.get_by_role("combobox").fill(words)


def test_the_bundled_site_searches_copies_and_keeps_text_as_text(page, upigen, schemas):
    hostile = {
        "title": MARKUP,
        "description": f"Xylophone {MARKUP}",
        "elaboration": {"Custom": MARKUP},
    }
    schemas.edit("rates.json", lambda t: t["definitions"]["NotionalSchedule"].update(hostile))
    assert upigen("site", "--out", "site", "--schemas", schemas.folder).status == 0
    with hosted(Path("site").resolve()) as server:
        page.goto(f"{server.url}/site/")
        page.get_by_role("article").get_by_role("link", name="Inflation_Basis", exact=True).click()
        page.wait_for_url("**/inflation_basis.html")
        assert page.get_by_role("article").inner_text().count(MARKUP) == 6
        assert page.locator("article img, article [onclick]").count() == 0
        page.get_by_title("Copy to clipboard").first.click()
        assert '"UseCase": "Inflation_Basis"' in page.evaluate("navigator.clipboard.readText()")
        for width in WIDTHS:
            page.set_viewport_size({"width": width, "height": 800})
            assert fits(page)
        search(page, "Xylophone")
        page.locator("a[href*='rates/swap'][href*='Xylophone' i]").first.wait_for()
        assert page.locator("img[src=x]").count() == 0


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
                assert page.goto(f"{server.url}/site/{name}.html").ok
                assert fits(page), (name, width)
        page.get_by_role("link", name="one of 14 alternatives").first.click()
        assert page.get_by_text("Alternative 1: Agricultural[AGRI]").first.is_visible()
        search(page, "Portfolio_Swap_Other")
        page.locator("a[href*='portfolio_swap_other.html?']").first.wait_for()
