"""A release adds an attribute of a shape that DSB has not used."""

import pytest
from tests.support import request
from tests.support.releases import FIXED, TEXT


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
