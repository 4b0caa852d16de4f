"""`upigen rules`."""

import re
import tomllib
from pathlib import Path

import pytest
from tests.support import LABELS, ROOT, SCHEMAS, tree


def test_each_entry_names_the_file_that_has_it(upigen):
    run = upigen("rules", "credit.swap.non_standard")
    merged = tomllib.loads(run.out)
    assert (run.status, "include" in merged) == (0, False)
    assert merged["tables"]["credit_swap_delivery"]["OPTL"] == "A"
    assert "schedule" not in merged["tables"] and "leg_order" not in merged["reasons"]
    sources = re.findall(r"^([A-Z]\w+ = |\[tables\.\w+\]).*  # (\S+)$", run.out, re.MULTILINE)
    assert len({file for _, file in sources}) == 5
    for start, file in sources:
        assert start in (SCHEMAS / "rules" / file).read_text("utf-8"), (start, file)


def test_a_replaced_entry_is_shown_as_it_counts(upigen, schemas):
    schemas.replace("Rates.Swap.Basis.toml", "[derived]", 'tables.delivery.PHYS = "Q"\n[derived]')
    run = upigen("rules", "Basis", "--rules", schemas.folder / "rules")
    assert '[tables.delivery]  # Rates.Swap.Basis.toml\nPHYS = "Q"\n\n' in run.out


def test_the_merged_rules_generate_the_same_package(upigen):
    Path("flat").mkdir()
    for label in LABELS:
        Path("flat", f"{label}.toml").write_text(upigen("rules", label).out, "utf-8")
    run = upigen("generate", "--rules", "flat", "--check", "--out", ROOT / "generated")
    assert (run.status, run.out) == (0, "")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["Swaption"], "Commodities.Option.Swaption or Rates.Option.Swaption"),
        (["Vanila_Option"], 'Did you mean "Foreign_Exchange.Option.Vanilla_Option"?'),
        (["Basis", "--rules", "nowhere"], "nowhere: no such folder"),
        (["Basis", "--out", "copy"], "Name a product"),
        ([], "Name a product"),
    ],
)
def test_what_cannot_be_shown(upigen, arguments, words):
    run = upigen("rules", *arguments)
    assert (run.status, run.out, words in run.err) == (2, "", True)


def test_a_broken_file_is_reported_with_its_place(upigen, schemas):
    schemas.replace("Rates.Swap.Basis.toml", '"rates"', '"rate"')
    run = upigen("rules", "Basis", "--rules", schemas.folder / "rules")
    assert (run.status, "Rates.Swap.Basis.toml#/include/0" in run.err) == (2, True)


@pytest.mark.parametrize("exists", [False, True])
def test_a_copy_is_whole_and_an_edited_one_is_never_replaced(upigen, exists):
    if exists:
        Path("firm/rules").mkdir(parents=True)
    for _ in range(2):
        assert upigen("rules", "--out", "firm/rules").status == 0
        assert tree("firm") == {f"rules/{k}": v for k, v in tree(SCHEMAS / "rules").items()}
    Path("firm/rules/shared/tables.toml").write_text("# edited")
    assert upigen("rules", "--out", "firm/rules").status == 2
    assert Path("firm/rules/shared/tables.toml").read_text() == "# edited"
