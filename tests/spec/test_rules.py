import json
import tomllib

import pytest
from jsonschema import Draft202012Validator
from tests.support import SCHEMAS
from upigen._errors import CannotRunError
from upigen.spec.load import Sources, load_catalogue
from upigen.spec.templates import Selection

RULE = "Rates.Swap.Fixed_Float.toml"


def refusal(schemas, only="Fixed_Float"):
    with pytest.raises(CannotRunError) as caught:
        load_catalogue(Sources.find(schemas.folder, selection=Selection([only])))
    return str(caught.value)


def test_the_bundled_rules_fit_the_rule_schema():
    schema = json.loads((SCHEMAS / "rules/rule.schema.json").read_bytes())
    Draft202012Validator.check_schema(schema)
    for path in (SCHEMAS / "rules").rglob("*.toml"):
        assert Draft202012Validator(schema).is_valid(tomllib.loads(path.read_text("utf-8"))), path


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        (
            "tables.toml",
            'Custom = "Y"',
            "",
            'tables.toml#/tables/schedule: NotionalSchedule may be "Custom"',
        ),
        (
            "tables.toml",
            '"Physical"',
            '"Fysical"',
            '/derived/CFIDeliveryType: CFIDeliveryType may be "Fysical", which',
        ),
        (
            RULE,
            "{NotionalCurrency}",
            "{NotionalCurency}",
            'No attribute or field is named "NotionalCurency". Did you',
        ),
        (RULE, "{NotionalCurrency}", "{NotionalCurrency|no}", 'There is no table "no"'),
        (RULE, "{NotionalCurrency}", "{NotionalCurrency", "has a stray {"),
        (RULE, "{NotionalCurrency}", "{ShortName}", "These use each other: ShortName"),
        (RULE, "{NotionalCurrency}", "{ReferenceRateTermValue}", "is not text"),
        (RULE, "{NotionalCurrency}", "{underlying.ShortName}", "names no `underlying`"),
        (RULE, "ShortName =", "Shortname =", "The record's ShortName has no rule"),
        (RULE, "evidence =", "evidense =", 'Unknown key "evidense". Did you mean "evidence"?'),
        (RULE, "evidence =", "format = 3\nevidence =", "#/format: 3 does not fit. This release"),
        (RULE, '"cfi-array-swaps"', '"cfi-array-swap"', "#/include/1: There is no"),
        (RULE, "[derived]", "[derived", "Not TOML"),
        (
            RULE,
            '= "UnderlierID"',
            '= "Underlier"',
            'The request has no attribute "Underlier"',
        ),
        (RULE, '= "UnderlierID"', '= "NotionalCurrency"', 'ReferenceRate may be "AED"'),
        (
            RULE,
            'ReferenceRate = "UnderlierID"',
            "",
            "ReferenceRate has no source",
        ),
        (
            RULE,
            'unit = "ReferenceRateTermUnit"',
            'unit = "DeliveryType"',
            "a term's unit is",
        ),
        (RULE, '"term"', '"tenor"', "#/normalise/0/step: 'tenor' is not one of"),
    ],
)
def test_a_rule_that_does_not_fit_is_refused(schemas, file, old, new, message):
    schemas.replace(file, old, new)
    assert message in refusal(schemas)


def test_cases_must_cover_every_value(schemas):
    rule = "Rates.Swap.Cross_Currency_Fixed_Float_NDS.toml"
    schemas.replace(rule, 'when.DeliveryType = "PHYS"', 'when.DeliveryType = "CASH"')
    assert 'No case gives ShortName when DeliveryType is "PHYS"' in refusal(schemas, "*_NDS")


def test_an_optional_attribute_needs_a_guard(schemas):
    schemas.replace(
        "Rates.Swap.Non_Standard.toml", 'Oth {NotionalCurrency}"', 'Oth {OtherNotionalCurrency}"'
    )
    assert "OtherNotionalCurrency may be absent here" in refusal(schemas, "Non_Standard")


def test_legs_may_not_move_to_where_the_record_forbids_them(schemas):
    condition = 'when.OtherLegReferenceRate.in = "FpmlRatesInflationRate"\n'
    schemas.replace("Rates.Swap.Inflation_Basis.toml", condition, "")
    assert "OtherLegReferenceRate may give ReferenceRate" in refusal(schemas, "Inflation_Basis")


def test_a_new_underlier_source_is_not_dropped_silently(schemas):
    schemas.edit(
        "rates.json",
        lambda template: template["definitions"]["UnderlierIDSource"]["enum"].append("RIC"),
    )
    assert 'UnderlierIDSource, which may be ["FPML", "RIC"], is not used' in refusal(schemas)


def test_a_new_kind_of_swap_stops_the_swaption_s_rule(schemas):
    schemas.edit(
        "rates.json",
        lambda template: template["definitions"]["SwapAssetType"]["enum"].append("Quanto"),
    )
    assert 'swaption_asset: UnderlyingAssetType may be "Quanto"' in refusal(schemas, "Rates")


def test_a_rule_without_templates_is_passed_over_with_a_note(schemas):
    (schemas.folder / "rules/Credit.Swap.Recovery.toml").write_text("")
    (note,) = load_catalogue(Sources.find(schemas.folder)).notes
    assert "Passed over 1 rule file" in note
    assert "Credit.Swap.Recovery" in note


@pytest.mark.parametrize(
    ("rule", "old", "new", "message"),
    [
        (
            "Cross_Currency_Fixed_Float_NDS",
            '= "PHYS"',
            '= ["CASH", "PHSY"]',
            'Did you mean "PHYS"?',
        ),
        ("Cross_Currency_Basis", '["OtherNotionalCurrency"', '["NotionalCurrency"', "in both"),
    ],
)
def test_slips_in_conditions_and_steps(schemas, rule, old, new, message):
    schemas.replace(f"Rates.*.{rule}.toml", old, new)
    assert message in refusal(schemas, rule)


def test_a_converted_term_must_fit_the_record(schemas):
    schemas.edit(
        "rates.json", lambda template: template["definitions"]["TermValue"].update(minimum=2)
    )
    assert "ReferenceRateTermValue may become 1" in refusal(schemas)


def test_a_misspelt_field_of_a_version_that_only_the_next_release_has(schemas):
    schemas.replace("Rates.Option.CapFloor.toml", "\nShortName =", "\nShortNmae =")
    assert 'Did you mean "ShortName"?' in refusal(schemas, "CapFloor")


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        (
            "Credit.Swap.Non_Standard.toml",
            "{from_otc_isin}",
            "{from_otc}",
            'There is no reason "from_otc"',
        ),
        ("security.toml", '= "ISIN"', '= "ISNI"', 'Did you mean "ISIN"?'),
        ("credit-index.toml", '= "CRIDX"', '= "PROP"', "UnderlyingInstrumentIndex may be"),
        ("Credit.Swap.Non_Standard.toml", 'IndexTranche = "Index Tranche"', "", '"IndexTranche"'),
        (
            "Credit.Swap.Non_Standard.toml",
            '"UnderlyingIssuerType.*"',
            '{ value = "Local" }',
            "not used",
        ),
        ("multi-asset.toml", '"Foreign_Exchange.UnderlierID"', '"UnderlierID"', "more than one"),
    ],
)
def test_slips_in_rules_for_nested_requests(schemas, file, old, new, message):
    schemas.replace(file, old, new)
    assert message in refusal(schemas, "Non_Standard")


@pytest.mark.parametrize(("encoding", "place"), [("utf-16", "Line 1 "), ("cp1252", "Line 2 ")])
def test_a_rule_file_in_another_encoding_is_named_with_its_line(schemas, encoding, place):
    schemas.path(RULE).write_text("# A note\n# in €\n", encoding)
    assert f"{RULE}: {place}has the byte" in refusal(schemas)
