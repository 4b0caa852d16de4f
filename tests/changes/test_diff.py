import json
import shutil
from pathlib import Path
from random import Random

import pytest
from tests.support import SCHEMAS, tree
from tests.support.documents import inlined, judge, template_paths, variations

REQUEST, RECORD = "Request.Rates.Swap.Non_Standard.UPI.json", "Rates.Swap.Non_Standard.UPI.V1.json"
ONLY = ("--only", "Rates.Swap.Non_Standard")


def report(upigen, old, new, *options):
    """Runs `diff`, checks its exit status, and validates each example against the files."""
    run = upigen("diff", old, new, "--format", "json", *options)
    found = json.loads(run.out)
    breaking = [change for change in found["changes"] if change["severity"] == "breaking"]
    assert run.status == bool(breaking)
    for change in breaking:
        files = [
            next(Path(side).rglob(f"{change['example_template']}.json"), None)
            for side in (old, new)
        ]
        accepted = [bool(file) and judge(file).is_valid(change["example"]) for file in files]
        assert accepted == [change["example_accepted_by"] == side for side in ("old", "new")]
    return found


def kinds(found):
    return {change["id"]: change["severity"] for change in found["changes"]}


def rewrite(schemas, name, change):
    """Changes one template's attributes, with their shared definitions put in place."""
    template = inlined(SCHEMAS / "UPI/Rates" / name)
    attributes = template["properties"]["Attributes"]
    change(attributes, attributes["properties"])
    schemas.path(name).write_text(json.dumps(template))


def term(properties):
    underlying = properties["Underlying"]
    return underlying.get("oneOf", [underlying])[0]["properties"]["ReferenceRateTermValue"]


EDITS = {
    "value-removed": (lambda a, p: p["DeliveryType"]["enum"].pop(), "breaking", "breaking"),
    "value-added": (lambda a, p: p["DeliveryType"]["enum"].append("OPTL"), "info", "warning"),
    "limit-tightened": (lambda a, p: term(p).update(exclusiveMaximum=True), "breaking", "breaking"),
    "limit-loosened": (lambda a, p: p["DeliveryType"].pop("enum"), "info", "warning"),
    "type-changed": (lambda a, p: term(p).update(type="number"), "info", "breaking"),
    "now-required": (
        lambda a, p: a["required"].append("OtherNotionalCurrency"),
        "breaking",
        "breaking",
    ),
    "now-optional": (lambda a, p: a["required"].remove("DeliveryType"), "info", "breaking"),
    "property-removed": (lambda a, p: p.pop("OtherNotionalCurrency"), "breaking", "breaking"),
    "property-added": (lambda a, p: p.update(Tag={"type": "string"}), "info", "warning"),
    "required-property-added": (
        lambda a, p: (p.update(Tag={"type": "string"}), a["required"].append("Tag")),
        "breaking",
        "breaking",
    ),
    "dependency-added": (
        lambda a, p: a.update(dependencies={"OtherNotionalCurrency": ["OtherLegUnderlying"]}),
        "breaking",
        "breaking",
    ),
    "opened": (lambda a, p: a.pop("additionalProperties"), "info", "warning"),
}


@pytest.mark.parametrize("kind", EDITS)
def test_a_change_is_judged_by_its_direction(upigen, schemas, kind):
    edit, in_request, in_record = EDITS[kind]
    for name in (REQUEST, RECORD):
        rewrite(schemas, name, edit)
    assert kinds(report(upigen, SCHEMAS, schemas.folder, *ONLY)) == {
        f"request-{kind}": in_request,
        f"record-{kind}": in_record,
    }


def test_order_references_and_dates_do_not_count_and_wording_is_information(upigen, schemas):
    def shuffle(attributes, properties):
        properties["Underlying"]["oneOf"].reverse()
        properties["NotionalSchedule"]["enum"].reverse()
        attributes["required"].reverse()
        attributes["properties"] = dict(reversed(properties.items()))

    rewrite(schemas, REQUEST, shuffle)
    schemas.edit(RECORD, lambda t: t.update(LastModifyDateTime="2030-01-01T00:00:00"))
    assert report(upigen, SCHEMAS, schemas.folder, *ONLY) == {"changes": []}
    schemas.edit(RECORD, lambda t: t.update(description="Other words."))
    assert kinds(report(upigen, SCHEMAS, schemas.folder, *ONLY)) == {"wording-changed": "info"}


def test_an_alternative_that_is_split_in_two_breaks_nothing(upigen, schemas):
    def split(attributes, properties):
        branches = properties["Underlying"]["oneOf"]
        branches.append(json.loads(json.dumps(branches[0])) | {"title": "Long"})
        branches[0]["properties"]["ReferenceRateTermUnit"]["enum"] = ["DAYS", "WEEK"]
        branches[2]["properties"]["ReferenceRateTermUnit"]["enum"] = ["MNTH", "YEAR"]

    rewrite(schemas, REQUEST, split)
    assert "breaking" not in kinds(report(upigen, SCHEMAS, schemas.folder, *ONLY)).values()


def test_a_longer_code_set_breaks_where_it_makes_alternatives_overlap(upigen, schemas):
    schemas.edit("FpmlRatesReferenceRate.json", lambda t: t["enum"].append("UK-RPI"))
    found = report(upigen, SCHEMAS, schemas.folder, "--level", "UPI")
    assert kinds(found) == {
        "request-alternatives-overlap": "breaking",
        "code-set-value-added": "info",
    }


def test_a_code_set_s_change_is_reported_once_with_its_products(upigen, schemas):
    schemas.edit("ISOCurrencyCode.json", lambda t: t["enum"].remove("HRK"))
    (change,) = report(upigen, SCHEMAS, schemas.folder, "--level", "UPI")["changes"]
    assert (change["id"], len(change["products"]), len(change["templates"])) == (
        "code-set-value-removed",
        51,
        108,
    )


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("^(?!(EZ|QZ|ZZ))[A-Z]{2}[A-Z0-9]{9}[0-9]$", {"record-limit-tightened": "breaking"}),
        (
            "^(?![EQ][YZ])([A-Z]{2}[A-Z0-9]{9}[0-9]|OTHER)$",
            {"record-limit-tightened": "breaking", "record-limit-loosened": "warning"},
        ),
        ("^(?!(QZ|EZ))[A-Z][A-Z][A-Z0-9]{9}[0-9]$", {"keywords-restated": "info"}),
        (
            "^[A-Z]{2}(?<!QZ|EZ)[A-Z0-9]{9}[0-9]$",
            {"record-limit-tightened-unconfirmed": "warning"},
        ),
    ],
)
def test_patterns(upigen, schemas, pattern, expected):
    schemas.edit(
        "rates.json", lambda t: t["definitions"]["UnderlyingInstrumentISIN"].update(pattern=pattern)
    )
    assert kinds(report(upigen, SCHEMAS, schemas.folder, "--only", "Debt_Option")) == expected


def test_rule_edits_and_python_names(upigen, schemas):
    schemas.edit(
        "rates.json", lambda t: t["definitions"]["NotionalSchedule"]["enum"].append("Bullet")
    )
    rewrite(schemas, REQUEST, lambda a, p: p.pop("OtherNotionalCurrency"))
    for path in list(schemas.folder.rglob("*.NDF.UPI*")):
        path.unlink()
    found = report(upigen, SCHEMAS, schemas.folder, "--level", "UPI")
    assert kinds(found)["template-removed"] == "breaking"
    assert {Path(edit["file"]).name for edit in found["rule_edits"]} == {
        "tables.toml",
        "Rates.Swap.Non_Standard.toml",
        "Foreign_Exchange.Forward.NDF.toml",
    }
    assert found["python_names_removed"] == [
        "foreign_exchange.forward.ndf",
        "rates.swap.non_standard.RequestAttributes.other_notional_currency",
    ]
    for format in ("text", "markdown"):
        shown = upigen("diff", SCHEMAS, schemas.folder, "--level", "UPI", "--format", format).out
        assert all(words in shown for words in ("tables.toml", "other_notional_currency", "Bullet"))


def test_the_fx_swaps_delivery_type(upigen, releases):
    found = report(upigen, releases / "2024-08-08", releases / "2024-09-29")
    removed, added, versions = found["changes"]
    assert (removed["severity"], removed["path"]) == ("breaking", "Attributes.DeliveryType")
    assert ("OPTL" in removed["message"], "CASH" in added["message"]) == (True, True)
    assert [name[-5:] for name in versions["templates"]] == [".V1M2"] * 2


def test_the_ric_source_and_every_other_break_of_that_release(upigen, releases):
    old, new = releases / "2025-11-09", releases / "2026-02-01"
    changes = report(upigen, old, new)["changes"]
    assert len(changes) <= 12
    assert {change["severity"] for change in changes if "RIC" in change["message"]} == {"breaking"}
    assert (
        sum(
            len(change["templates"])
            for change in changes
            if change["id"] in ("product-added", "version-added")
        )
        == 33
    )

    broken = {
        name
        for change in changes
        if change["severity"] == "breaking"
        for name in change["templates"]
    }
    random, seen = Random(0), set()
    for path in template_paths(old):
        if path.stem not in broken:
            before, after = judge(path), judge(new / path.relative_to(old))
            documents = (
                variations(inlined(path), random, seen) if before.schema != after.schema else ()
            )
            assert all(
                after.is_valid(document) for document in documents if before.is_valid(document)
            ), path.name


def test_dsb_s_folder_against_itself_and_against_ours(upigen, dsb):
    assert upigen("diff", dsb, dsb) == (0, "No changes.\n", "")
    assert kinds(report(upigen, SCHEMAS, dsb)) == dict.fromkeys(
        ("product-added", "wording-changed", "code-set-added", "code-set-removed"), "info"
    )


@pytest.mark.parametrize("command", ["diff", "publish", "site", "generate"])
@pytest.mark.parametrize("state", ["missing", "empty", "malformed"])
def test_a_bad_folder_exits_2_and_leaves_earlier_output(upigen, schemas, command, state):
    assert upigen("publish", "--out", "out", *ONLY).status == 0
    before = tree("out")
    schemas.path(RECORD).write_text("{")
    if state != "malformed":
        shutil.rmtree(schemas.folder)
    if state == "empty":
        schemas.folder.mkdir()
    options = [SCHEMAS] if command == "diff" else ["--out", "out", "--schemas"]
    run = upigen(command, *options, schemas.folder)
    assert (run.status, run.out, str(schemas.folder) in run.err) == (2, "", True)
    assert tree("out") == before


TEXT, NUMBER = {"type": "string"}, {"type": "number"}
EITHER = {"type": "object", "properties": {"A": TEXT, "B": TEXT}, "additionalProperties": False}
UNIQUE = {"type": "array", "uniqueItems": True, "items": TEXT}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (EITHER | {"minProperties": 1}, EITHER | {"minProperties": 1, "required": ["A"]}),
        (EITHER | {"minProperties": 1}, EITHER),
        (EITHER | {"required": ["A"]}, {"oneOf": [EITHER | {"required": [key]} for key in "AB"]}),
        (NUMBER | {"minimum": 0, "exclusiveMinimum": True}, NUMBER | {"minimum": 0.0001}),
        (UNIQUE, UNIQUE | {"maxItems": 250}),
        (UNIQUE | {"minItems": 2, "items": EITHER}, UNIQUE | {"minItems": 3, "items": EITHER}),
        (TEXT | {"pattern": "^[A-Z]+$"}, TEXT | {"pattern": "^[A-Z]+$", "maxLength": 150}),
        (TEXT, TEXT | {"pattern": "^[ -~]*$"}),
        (TEXT, TEXT | {"pattern": "^.{0,350}$"}),
        (TEXT | {"pattern": "^[0-9]+$"}, NUMBER | {"minimum": 0}),
    ],
    ids=range(10),
)
def test_breaks_whose_example_is_not_the_plainest_document(upigen, schemas, old, new):
    rewrite(schemas, RECORD, lambda a, p: p.update(Extra=old))
    shutil.copytree(schemas.folder, "old")
    rewrite(schemas, RECORD, lambda a, p: p.update(Extra=new))
    assert "breaking" in kinds(report(upigen, "old", schemas.folder, *ONLY)).values()


def test_a_break_that_cannot_be_shown_is_still_a_warning(upigen, schemas):
    def with_unmeetable(attributes, properties):
        properties["Odd"] = TEXT | {"pattern": "^[^\\x00-\\x7f]+$"}
        attributes["required"].append("Odd")

    rewrite(schemas, REQUEST, with_unmeetable)
    shutil.copytree(schemas.folder, "old")
    rewrite(schemas, REQUEST, lambda a, p: (with_unmeetable(a, p), p["DeliveryType"]["enum"].pop()))
    found = report(upigen, "old", schemas.folder, *ONLY)
    assert kinds(found) == {"request-value-removed-unconfirmed": "warning"}


def test_a_pattern_that_selects_nothing_on_either_side_is_an_error(upigen):
    run = upigen("diff", SCHEMAS, SCHEMAS, "--only", "NDF", "--only", "Fixd_Float")
    assert (run.status, "Fixd_Float" in run.err) == (2, True)


def test_every_break_of_going_back_two_years_has_an_example(upigen, releases):
    found = report(upigen, releases / "2026-02-01", releases / "2024-08-08")
    assert [kind for kind in kinds(found) if kind.endswith("unconfirmed")] == []
    (currencies,) = (
        change for change in found["changes"] if "ISOCurrencyCode" in change["message"]
    )
    assert currencies["severity"] == "breaking"
