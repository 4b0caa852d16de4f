"""A package says which of DSB's releases it is, if its templates' folder does."""

from pathlib import Path

import pytest
import upi_products
from tests.support import ROOT

ONE = ("--only", "Fixed_Fixed", "--level", "UPI")


def test_the_bundled_package_names_its_release(upigen):
    assert upi_products.DSB_RELEASE == "2026-07-06"
    run = upigen("products")
    assert ("2026-07-06" in run.err, "2026-07-06" in run.out) == (True, False)
    assert "2026-07-06" in (ROOT / "generated/docs/index.md").read_text(encoding="utf-8")


def test_dsb_s_folder_states_none_and_none_is_guessed(upigen, dsb, tmp_path):
    assert upigen("generate", "--schemas", dsb, *ONE).status == 0
    assert upigen("products", "--products", tmp_path / "generated/upi_products").err == ""
    assert (
        "DSB_RELEASE: str | None = None" in Path("generated/upi_products/__init__.py").read_text()
    )
    assert "release of" not in Path("generated/docs/index.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("text", ["dsb_release = 2027-01-31", '\ufeffdsb_release="2027-01-31"\r\n'])
def test_a_folder_may_state_its_own(upigen, schemas, tmp_path, text):
    schemas.path("release.toml").write_bytes(text.encode())
    assert upigen("generate", "--schemas", schemas.folder, *ONE).status == 0
    assert "2027-01-31" in upigen("products", "--products", tmp_path / "generated/upi_products").err


@pytest.mark.parametrize(
    ("text", "said"),
    [('dsb_release = "<b>July"', "<b>July"), ("release = 2027-01-31", "missing"), ("[", "TOML")],
)
def test_anything_but_a_date_is_refused(upigen, schemas, text, said):
    schemas.path("release.toml").write_text(text)
    run = upigen("generate", "--schemas", schemas.folder, *ONE)
    assert (run.status, "release.toml" in run.err, said in run.err) == (2, True, True)
