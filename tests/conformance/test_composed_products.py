"""A product with rules, whose templates use the rest of draft-04."""

import json

import pytest
from tests.support import SCHEMAS, examples, request
from tests.support.documents import inlined
from tests.support.serving import upigen_serving
from upigen._packages import open_package
from upigen.runtime import RefusedError

LABEL = "Rates.Swap.Fixed_Fixed"
REQUEST, RECORD = f"Request.{LABEL}.UPI.json", f"{LABEL}.UPI.V1.json"
ONLY = ("--only", LABEL, "--level", "UPI")
PRODUCTS = ("--products", "generated/upi_products")
EXTRAS = {
    "Note": {"type": ["string", "null"]},
    "Tenor": {"oneOf": [{"type": "integer"}, {"type": "string", "pattern": "^[0-9]+[MY]$"}]},
    "Steps": {"type": "array", "items": {"type": "integer", "minimum": 1}},
    "Tree": {"type": "array", "items": {"$ref": "#/properties/Attributes/properties/Tree"}},
}
FREE = {"anyOf": [{"type": "string"}, {"type": "object"}]}


def rewrite(schemas, name, change):
    template = inlined(SCHEMAS / "UPI/Rates" / name)
    schemas.path(name).write_text(json.dumps(change(template) or template))


def attributes(template):
    return template["properties"]["Attributes"]


def generated(upigen, schemas, tmp_path):
    run = upigen("generate", "--schemas", schemas.folder, *ONLY)
    assert run.status == 0, run.err
    return open_package(tmp_path / "generated/upi_products")


def halved(schema):
    """An `allOf` that says the same."""
    keys = {"properties": {key: {} for key in schema["properties"]}, "additionalProperties": False}
    own = {key: schema.pop(key) for key in ("type", "properties")}
    schema.pop("additionalProperties", None)
    return schema | {"allOf": [own, keys, {"required": schema.pop("required")}]}


def test_all_of_may_stand_at_the_root_and_in_each_section(upigen, schemas, tmp_path):
    def compose(template):
        for key in ("Header", "Attributes"):
            template["properties"][key] = halved(template["properties"][key])
        return halved(template)

    for name in (REQUEST, RECORD):
        rewrite(schemas, name, compose)
    example = examples(LABEL)[0]
    product = generated(upigen, schemas, tmp_path).derive(example["request"])
    assert product.model_dump() == example["product"]
    changes = json.loads(upigen("diff", SCHEMAS, schemas.folder, *ONLY, "--format", "json").out)
    assert changes["changes"] == []


NOT_BOTH = {
    "not": {
        "properties": {"NotionalCurrency": {"enum": ["USD"]}, "DeliveryType": {"enum": ["CASH"]}}
    }
}


@pytest.mark.parametrize(
    "change",
    [
        lambda t: attributes(t).update(NOT_BOTH),
        lambda t: t.update(anyOf=[{"properties": {"Attributes": NOT_BOTH}}]),
    ],
)
def test_values_that_were_accepted_apart_may_be_refused_together(upigen, schemas, tmp_path, change):
    rewrite(schemas, REQUEST, change)
    package = generated(upigen, schemas, tmp_path)
    package.derive(request(LABEL, NotionalCurrency="USD", DeliveryType="PHYS"))
    package.derive(request(LABEL, NotionalCurrency="EUR", DeliveryType="CASH"))
    with pytest.raises(RefusedError, match="does not fit"):
        package.derive(request(LABEL, NotionalCurrency="USD", DeliveryType="CASH"))


def test_a_rule_may_not_read_an_untyped_part(upigen, schemas):
    untyped = {"anyOf": [{"enum": ["CASH"]}, {"enum": ["PHYS"]}]}
    rewrite(schemas, REQUEST, lambda t: attributes(t)["properties"].update(DeliveryType=untyped))
    run = upigen("generate", "--schemas", schemas.folder, *ONLY)
    assert run.status == 2
    assert "DeliveryType" in run.err


def test_attributes_may_have_properties_beside_a_one_of(upigen, schemas, tmp_path):
    def change(template):
        attributes(template)["properties"] |= {"One": {"type": "string"}, "Two": {"type": "string"}}
        attributes(template)["oneOf"] = [{"required": ["One"]}, {"required": ["Two"]}]

    for name in (REQUEST, RECORD):
        rewrite(schemas, name, change)
    package = generated(upigen, schemas, tmp_path)
    assert package.derive(request(LABEL, Two="b")).attributes.two == "b"
    with pytest.raises(RefusedError, match="must fit one alternative"):
        package.derive(request(LABEL, One="a", Two="b"))


def test_tables_pages_and_the_service_take_any_shape(upigen, schemas, tmp_path):
    rewrite(schemas, REQUEST, lambda t: attributes(t)["properties"].update(EXTRAS, Free=FREE))
    rewrite(schemas, RECORD, lambda t: attributes(t)["properties"].update(EXTRAS))
    schemas.replace(f"{LABEL}.toml", "evidence = [", 'drop = ["Free"]\nevidence = [')
    generated(upigen, schemas, tmp_path)
    given = request(LABEL)["Attributes"]
    rows = [[*given, *EXTRAS, "Free"], [*given.values(), "n", "3", '"[1, 2]"', "[[]]", "5"]]
    (tmp_path / "in.csv").write_text("".join(",".join(row) + "\n" for row in rows))
    run = upigen("derive", "in.csv", "--product", LABEL, *PRODUCTS)
    extras = {"Note": "n", "Tenor": 3, "Steps": [1, 2], "Tree": [[]]}
    assert run.lines[0].get("Attributes") == given | extras, run
    assert "any JSON value" in (tmp_path / "generated/docs/rates/swap/fixed_fixed.md").read_text()
    with upigen_serving(PRODUCTS[0], tmp_path / PRODUCTS[1]) as server, server.client() as client:
        assert client.get(f"/form/{LABEL}").text.count('placeholder="As JSON"') == 4
        assert any(
            n.startswith("Part-")
            for n in client.get("/openapi.json").json()["components"]["schemas"]
        )
