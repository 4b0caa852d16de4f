"""A release adds a version of a record."""

import json
import shutil

import pytest
from tests.support import record, request, write_lines
from tests.support.releases import FIXED, RULE


@pytest.fixture
def second_version(release):
    """It takes the asset type as an input, which version 1 derives."""
    first = release.schemas.path(f"{FIXED}.UPI.V1.json")
    shutil.copy(first, first.with_name(f"{FIXED}.UPI.V2.json"))
    kind = {"type": "string", "enum": ["Other"]}
    release.add(f"Request.{FIXED}.UPI", "Attributes", "UnderlyingAssetType", kind)
    release.add(f"{FIXED}.UPI.V2", "Attributes", "UnderlyingAssetType", kind, is_required=True)

    def underive(content):
        del content["properties"]["Derived"]["properties"]["UnderlyingAssetType"]
        content["properties"]["Derived"]["required"].remove("UnderlyingAssetType")

    release.schemas.edit(f"{FIXED}.UPI.V2.json", underive)
    return [request(FIXED), request(FIXED, UnderlyingAssetType="Other")]


def test_a_new_version(release, second_version):
    release.prepend(RULE, release.advice(r"top of this file: (.*reason.)"))
    old, new = (release.derive(document).lines[0] for document in second_version)
    assert (old["TemplateVersion"], old["Derived"]["ClassificationType"][:3]) == ("1", "SRD")
    assert (new["TemplateVersion"], new["Derived"]) == ("2", {})


def test_cases_on_the_new_input_serve_too(release, second_version):
    cases = '[{ has = ["UnderlyingAssetType"], value = "New" }, { value = "Old" }]'
    release.schemas.replace(RULE, '"N/A"', cases)
    results = [release.derive(document).lines[0]["Derived"] for document in second_version]
    assert [
        (derived["UnderlierName"], derived["ClassificationType"][:3]) for derived in results
    ] == [
        ("Old", "SRD"),
        ("New", "SRM"),
    ]


def test_the_proof_covers_a_version_that_only_some_requests_reach(release, second_version):
    release.prepend(RULE, 'versions.2.derived.CFIDeliveryType = "Kash"')
    assert release.advice(r'CFIDeliveryType may be "(\w+)"') == "Kash"


@pytest.mark.parametrize(
    ("line", "refusal"),
    [
        ('versions.01.unknown = "why"', "A version reads 2 or 1M2"),
        ('versions.1.helpers.Nmae = "X"', 'Nothing uses the helper "Nmae"'),
    ],
)
def test_a_slip_in_a_version_s_section_is_refused(release, line, refusal):
    release.prepend(RULE, line)
    assert release.advice(f"({refusal})")


@pytest.fixture
def moved(release):
    first = release.schemas.path(f"{FIXED}.UPI.V1.json")
    content = json.loads(first.read_bytes())
    section = content["properties"]["Attributes"]
    terms = {"NotionalSchedule": section["properties"].pop("NotionalSchedule")}
    section["properties"]["Terms"] = {"type": "object", "properties": terms, "required": [*terms]}
    section["required"] = list(section["properties"])
    first.with_name(f"{FIXED}.UPI.V2.json").write_text(json.dumps(content))


def test_an_attribute_may_move_between_versions(release, moved):
    (result,) = release.derive(request(FIXED, NotionalSchedule="Custom")).lines
    assert result["Attributes"]["Terms"] == {"NotionalSchedule": "Custom"}
    assert result["Derived"]["ClassificationType"][:4] == "SRDY"


def test_a_record_from_before_an_attribute_moved_is_still_found(release, moved, upigen):
    stored = record(FIXED)
    upigen("library", "import", write_lines("old.jsonl", [stored]), "--library", "upi.db")
    run = release.run(request(FIXED), "library", "find", "--library", "upi.db")
    assert run.lines == [stored]
