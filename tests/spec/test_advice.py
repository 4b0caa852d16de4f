"""Each test makes a release that stops generation, and does what the refusal says."""

import json
import re
import shutil
import tempfile
from pathlib import Path

import pytest
from tests.support import record, request, write_lines
from tests.support.documents import inlined

FIXED = "Rates.Swap.Fixed_Fixed"
RULE = f"{FIXED}.toml"
TEXT = {"type": "string"}


class Release:
    def __init__(self, upigen, schemas):
        self.upigen, self.schemas = upigen, schemas
        template = schemas.path(f"{FIXED}.UPI.V1.json")
        template.write_text(json.dumps(inlined(template)))  # so that it can change alone

    def generate(self, only=FIXED, *options):
        folder = ("--schemas", self.schemas.folder, "--level", "UPI")
        return self.upigen("generate", *folder, "--only", only, *options)

    def advice(self, pattern, only=FIXED):
        """The part of the refusal that the pattern's group matches."""
        run = self.generate(only)
        assert run.status == 2
        return re.search(pattern, run.err)[1]

    def derive(self, document, only=FIXED):
        return self.run(document, "derive", only=only)

    def run(self, document, *command, only=FIXED):
        out = Path(tempfile.mkdtemp(dir=self.schemas.folder.parent))  # a package is imported once
        run = self.generate(only, "--out", out)
        assert run.status == 0, run.err
        path = write_lines("request.jsonl", [document])
        return self.upigen(*command, path, "--products", out / "upi_products")

    def add(self, template, section, key, schema, is_required=False):
        def change(content):
            part = content["properties"][section]
            part["properties"][key] = schema
            part["required"] += [key] * is_required

        self.schemas.edit(f"{template}.json", change)

    def prepend(self, file, line):
        path = self.schemas.path(file)
        path.write_text(f"{line}\n{path.read_text('utf-8')}", "utf-8")

    def under(self, file, heading, line):
        self.schemas.replace(file, f"[{heading}]\n", f"[{heading}]\n{line}\n")


@pytest.fixture
def release(upigen, schemas):
    return Release(upigen, schemas)


UNKNOWN_ENTRY = r'unknown: (".*" = \{ unknown = "the reason" \})'


def test_a_new_value(release):
    release.schemas.replace("rates.json", '"Custom"]', '"Custom", "Bullet"]')
    release.under("tables.toml", "tables.schedule", release.advice(UNKNOWN_ENTRY, "Fixed_Float"))
    run = release.derive(request(NotionalSchedule="Bullet"), "Fixed_Float")
    assert "ClassificationType" not in run.lines[0]["Derived"]


def test_a_new_request_attribute(release):
    release.add(f"Request.{FIXED}.UPI", "Attributes", "Desk", TEXT)
    release.prepend(RULE, f'drop = ["{release.advice(r"request.s (.*) is not used.*`drop`")}"]')
    assert release.derive(request(FIXED, Desk="A")).status == 0


ONLY_YES = {"type": "string", "enum": ["Y"]}


def closed(**properties):
    keywords = {"required": [*properties], "additionalProperties": False}
    return {"type": "object", "properties": properties, **keywords}


@pytest.mark.parametrize(
    ("schema", "is_required", "unused"),
    [
        (ONLY_YES, False, "Side"),
        ({"type": "object", "oneOf": [closed(Pay=ONLY_YES), closed(Get=ONLY_YES)]}, True, "Pay"),
    ],
)
def test_an_attribute_of_one_value_may_tell_by_being_there(release, schema, is_required, unused):
    release.add(f"Request.{FIXED}.UPI", "Attributes", "Side", schema, is_required)
    assert release.advice(r"The request's (\w+), which may be .*Y.* is not used") == unused


def test_a_new_optional_record_attribute(release):
    release.add(f"{FIXED}.UPI.V1", "Attributes", "Desk", TEXT)
    name = release.advice(r"record's (\w+) has no source.*`unfilled`")
    release.prepend(RULE, f'unfilled = ["{name}"]')
    assert release.derive(request(FIXED)).err == ""


def test_a_new_required_record_attribute(release):
    release.add(f"{FIXED}.UPI.V1", "Attributes", "Desk", TEXT, is_required=True)
    release.prepend(RULE, f"attributes.{release.advice(UNKNOWN_ENTRY)}")
    assert "Attributes.Desk was left out" in release.derive(request(FIXED)).err


def test_a_new_derived_field(release):
    release.add(f"{FIXED}.UPI.V1", "Derived", "LongName", TEXT, is_required=True)
    release.under(RULE, "derived", release.advice(UNKNOWN_ENTRY))
    assert "Derived.LongName was left out" in release.derive(request(FIXED)).err


def test_an_attribute_that_becomes_optional(release):
    for name in (f"Request.{FIXED}.UPI.json", f"{FIXED}.UPI.V1.json"):
        release.schemas.edit(
            name, lambda t: t["properties"]["Attributes"]["required"].remove("NotionalCurrency")
        )
    guard = release.advice(r"add (has = \[.*\]) to the case, and another case after it")
    text = '"NA/Swap Fxd Fxd {NotionalCurrency}"'
    release.schemas.replace(RULE, text, f"[{{ {guard}, value = {text} }}]")
    last = release.advice(r"end the cases with (\{.*\})")
    release.schemas.replace(RULE, '}" }]', f'}}" }}, {last}]')
    assert (
        "ShortName" not in release.derive(request(FIXED, NotionalCurrency=...)).lines[0]["Derived"]
    )


def test_an_optional_input_that_the_record_requires(release):
    release.schemas.edit(
        f"Request.{FIXED}.UPI.json",
        lambda t: t["properties"]["Attributes"]["required"].remove("NotionalSchedule"),
    )
    cases = release.advice(r"Give it cases under \[attributes\]: (.*\])")
    release.prepend(RULE, f"attributes.{cases}")
    run = release.derive(request(FIXED, NotionalSchedule=...))
    assert "Attributes.NotionalSchedule was left out" in run.err
    assert release.derive(request(FIXED)).err == ""


def test_a_value_that_only_the_request_gains(release):
    wider = {"type": "string", "enum": ["CASH", "PHYS", "OPTL"]}
    release.add(f"Request.{FIXED}.UPI", "Attributes", "DeliveryType", wider)
    cases = release.advice(r"Give it cases under \[attributes\]: (.*\])")
    release.prepend(RULE, f"attributes.{cases}")
    assert "DeliveryType was left out" in release.derive(request(FIXED, DeliveryType="OPTL")).err
    assert release.derive(request(FIXED)).err == ""


def test_a_new_underlier_source(release):
    label = "Equity.Option.Single_Name"
    sources = {"type": "string", "enum": ["ISIN", "FIGI", "WKN"]}
    release.add(f"Request.{label}.UPI", "Attributes", "UnderlierIDSource", sources)
    case = release.advice(r"attribute that it gives: (\{.*\})", label)
    release.schemas.replace("isin-underlier.toml", "ISIN = [\n", f"ISIN = [\n{case},\n")
    run = release.derive(request(label, UnderlierIDSource="WKN"), label)
    assert "UnderlyingInstrumentISIN was left out" in run.err


def test_a_name_of_another_release(release):
    cases = '[{ has = ["Desk"], value = "A" }, { value = "B" }]'
    release.schemas.replace(RULE, '"N/A"', cases)
    release.prepend(RULE, f'may_lack = ["{release.advice(r"attribute .(.*).. If.*`may_lack`")}"]')
    assert release.derive(request(FIXED)).lines[0]["Derived"]["UnderlierName"] == "B"
    release.schemas.replace(RULE, 'has = ["Desk"]', 'has = ["Deks"]')
    assert release.advice(r'no attribute "(\w+)"') == "Deks"


def test_a_new_term_unit(release):
    label = "Rates.Swap.Fixed_Float"
    release.schemas.replace("rates.json", '"MNTH", "YEAR"]', '"MNTH", "YEAR", "QURT"]')
    condition = release.advice(r"give the step (when\..*\])", label)
    release.schemas.replace("term.toml", '{ step = "term",', f'{{ step = "term", {condition},')
    run = release.derive(request(label, ReferenceRateTermUnit="QURT"), label)
    assert run.lines[0]["Attributes"]["ReferenceRateTermUnit"] == "QURT"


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
    old, new = (release.derive(each).lines[0] for each in second_version)
    assert (old["TemplateVersion"], old["Derived"]["ClassificationType"][:3]) == ("1", "SRD")
    assert (new["TemplateVersion"], new["Derived"]) == ("2", {})


def test_cases_on_the_new_input_serve_too(release, second_version):
    cases = '[{ has = ["UnderlyingAssetType"], value = "New" }, { value = "Old" }]'
    release.schemas.replace(RULE, '"N/A"', cases)
    results = [release.derive(each).lines[0]["Derived"] for each in second_version]
    assert [(each["UnderlierName"], each["ClassificationType"][:3]) for each in results] == [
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


@pytest.mark.parametrize(
    ("schema", "value"),
    [
        ({"type": "array", "items": {"type": "integer", "minimum": 1}}, [1, 2]),
        ({"type": ["string", "null"]}, "A"),
        ({"type": "number", "multipleOf": 0.5}, 1.5),
        ({"not": TEXT}, {"A": [1]}),
        ({"type": "object"}, {"A": 1}),
        ({"allOf": [{"type": "object", "properties": {"A": TEXT}}]}, {"A": "B"}),
        ({"oneOf": [TEXT, {"type": "integer"}]}, 3),
    ],
)
def test_a_new_attribute_of_any_shape_carries_over(release, schema, value):
    add_to_both(release, "Extra", schema)
    assert release.derive(request(FIXED, Extra=value)).lines[0]["Attributes"]["Extra"] == value


def add_to_both(release, key, schema, is_required=False):
    for template in (f"Request.{FIXED}.UPI", f"{FIXED}.UPI.V1"):
        release.add(template, "Attributes", key, schema, is_required)


@pytest.mark.parametrize(
    ("schema", "value"),
    [({"type": ["number", "null"]}, None), ({"type": "object", "properties": {"A": TEXT}}, {})],
)
def test_a_required_key_without_a_value_is_kept(release, schema, value):
    add_to_both(release, "Extra", schema, is_required=True)
    given = request(FIXED)
    given["Attributes"]["Extra"] = value
    assert release.derive(given).lines[0]["Attributes"]["Extra"] == value


def test_a_key_that_an_open_object_does_not_name_is_not_lost(release):
    add_to_both(release, "Terms", {"type": "object", "properties": {"A": TEXT}})
    assert release.derive(request(FIXED, Terms={"A": "a"})).status == 0
    run = release.derive(request(FIXED, Terms={"A": "a", "B": "b"}))
    assert run.status == 1
    assert "Attributes.Terms.B" in run.err


@pytest.mark.parametrize("template", [f"Request.{FIXED}.UPI", f"{FIXED}.UPI.V1"])
def test_a_rule_cannot_read_a_part_without_a_model(release, template):
    release.add(template, "Attributes", "NotionalCurrency", {"not": {"type": "integer"}})
    assert (
        release.advice(r"A rule cannot read (\w+): .*without a typed model") == "NotionalCurrency"
    )


def test_keep_going_leaves_only_the_unfit_product_without_rules(release):
    release.add(f"{FIXED}.UPI.V1", "Derived", "LongName", TEXT, is_required=True)
    for _ in range(2):  # the second run has the first one's cache
        run = release.generate("Fixed_F*", "--keep-going")
        assert run.status == 1
        assert "LongName has no rule" in run.err
        assert run.err.count(f"pages alone: {FIXED}.") == 1
    package = Path("generated/upi_products").resolve()
    rows = release.upigen("products", "--products", package).out.splitlines()
    assert {row.split()[0] for row in rows if row.split()[2] == "no"} == {FIXED}
    assert release.generate("Fixed_F*").status == 2


def test_keep_going_does_not_pass_over_a_broken_template(release):
    release.add(f"{FIXED}.UPI.V1", "Derived", "LongName", {"type": "string", "maxLenght": 3})
    assert release.generate(FIXED, "--keep-going").status == 2
