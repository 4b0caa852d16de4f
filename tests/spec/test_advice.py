"""Each test makes a release that stops generation, and does what the refusal says."""

from pathlib import Path

import pytest
from tests.support import request
from tests.support.releases import FIXED, RULE, TEXT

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
            name,
            lambda template: template["properties"]["Attributes"]["required"].remove(
                "NotionalCurrency"
            ),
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
        lambda template: template["properties"]["Attributes"]["required"].remove(
            "NotionalSchedule"
        ),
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
    release.schemas.replace("security.toml", "ISIN = [\n", f"ISIN = [\n{case},\n")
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
    release.schemas.replace(f"{label}.toml", 'step = "term"', f'step = "term"\n{condition}')
    run = release.derive(request(label, ReferenceRateTermUnit="QURT"), label)
    assert run.lines[0]["Attributes"]["ReferenceRateTermUnit"] == "QURT"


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
