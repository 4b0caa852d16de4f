from pathlib import Path

from tests.support import SCHEMAS
from tests.support.links import broken_links


def test_the_site_has_every_page_and_no_broken_or_outside_link(upigen, schemas):
    schemas.edit("ISOCurrencyCode.json", lambda code_set: code_set["enum"].remove("HRK"))
    assert (
        upigen("site", "--out", "site", "--schemas", schemas.folder, "--since", SCHEMAS).status == 0
    )
    assert list(broken_links(Path("site"))) == []
    assert len(list(Path("site").rglob("*.html"))) == 128 + 12 + 3
    assert "HRK" in Path("site/changes.html").read_text("utf-8")
    page = Path("site/rates/swap/inflation_basis.html").read_text("utf-8")
    for words in (
        *("Or: Inflation Rate", "Normalisation", "ISO 4914 equivalence", "OTC ISIN mapping"),
        "schemas/2020-12/Request.Rates.Swap.Inflation_Basis.UPI.json",
    ):
        assert words in page
