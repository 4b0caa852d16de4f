"""The JSON has every value, and every format says what happens to the grades."""

import json

import pytest
from tests.support import SCHEMAS, drafts
from tests.support.documents import inlined

VALUES = [f"V{number:03}" for number in range(450)]
TEXT = {"type": "string"}
FORWARD = "Foreign_Exchange.Forward.Forward"


def report(upigen, *arguments):
    return json.loads(upigen("diff", *arguments, "--format", "json").out)


@pytest.mark.parametrize(
    ("wide", "narrow"),
    [
        ({"enum": ["Kept", *VALUES]}, {"enum": ["Kept"]}),
        ({"enum": ["Kept", *VALUES]}, {"enum": ["Kept", 1]}),
        (TEXT, TEXT | {"not": {"enum": VALUES}}),
        ({"enum": ["Kept", *VALUES]}, TEXT | {"pattern": "^K"}),
    ],
    ids=["an enum", "another type", "excluded values", "a pattern"],
)
def test_json_has_every_removed_value(upigen, tmp_path, wide, narrow):
    for side, schema in (("old", wide), ("new", narrow)):
        drafts.write(tmp_path / side, {1: drafts.template(1, schema)})
    changes = report(upigen, "old", "new")["changes"]
    assert [change["values"] for change in changes if change["severity"] == "breaking"] == [VALUES]


def test_json_has_every_value_that_a_code_set_gains_or_loses(upigen, schemas):
    schemas.edit("ISOCurrencyCode.json", lambda code_set: code_set["enum"].extend(VALUES))
    for sides in ((SCHEMAS, schemas.folder), (schemas.folder, SCHEMAS)):
        (change,) = report(upigen, *sides, "--only", FORWARD)["changes"]
        assert change["values"] == VALUES


def test_long_lists_that_start_alike_are_separate_changes(upigen, tmp_path):
    lists = {1: VALUES[:20], 2: [*VALUES[:19], "W"]}
    old = {case: drafts.template(case, {"enum": ["A", *lists[case]]}) for case in lists}
    drafts.write(tmp_path / "old", old)
    drafts.write(tmp_path / "new", {case: drafts.template(case, {"enum": ["A"]}) for case in lists})
    assert [change["values"] for change in report(upigen, "old", "new")["changes"]] == [
        *lists.values()
    ]


def test_a_new_version_whose_short_name_is_unknown(upigen, schemas):
    request, record = (
        schemas.path(f"{n}.json") for n in (f"Request.{FORWARD}.UPI", f"{FORWARD}.UPI.V1")
    )
    for source, target in (
        (request, request),
        (record, record.with_name(f"{FORWARD}.UPI.V2.json")),
    ):
        template = inlined(source)
        attributes = template["properties"]["Attributes"]
        attributes["properties"]["UnderlyingAssetType"] = {"type": "string", "enum": ["Spot"]}
        attributes["required"] += ["UnderlyingAssetType"] * (source is record)
        target.write_text(json.dumps(template))
    with schemas.path(f"{FORWARD}.toml").open("a", encoding="utf-8") as rule:
        rule.write('\n[versions.2]\nderived.ShortName.unknown = "no record has been seen"\n')
    arguments = (SCHEMAS, schemas.folder, "--only", FORWARD, "--level", "UPI")
    found = report(upigen, *arguments)
    assert "rule_edits" not in found
    assert {
        "product": FORWARD,
        "part": "short_name",
        "old": "established",
        "new": "established/unknown",
        "versions": {"2": "unknown"},
    } in found["grade_changes"]
    for form in ("text", "markdown"):
        run = upigen("diff", *arguments, "--format", form)
        assert (run.status, "No rule file needs an edit" in run.out) == (0, False)
        assert "short name: established → established/unknown (unknown in version 2)" in run.out


def test_the_next_release_leaves_two_products_without_a_cfi_code_or_short_name(upigen, dsb):
    only = ("--only", "Rolling_Spot", "--only", "Rates.Option.CapFloor", "--only", "NDF")
    changes = report(upigen, dsb, dsb.parent / "next", *only)["grade_changes"]
    assert {(c["product"], c["part"]) for c in changes if "unknown" in c["versions"].values()} == {
        (product, part)
        for product in ("Foreign_Exchange.Forward.Rolling_Spot", "Rates.Option.CapFloor")
        for part in ("cfi_code", "short_name")
    }
