import json

import pytest
from jsonschema import Draft4Validator
from tests.support import SCHEMAS, drafts

TEXT, WHOLE = {"type": "string"}, {"type": "integer"}
OBJECT = {"type": "object", "properties": {"A": WHOLE}}
CLOSED = OBJECT | {"additionalProperties": False}
UNTYPED = {"request-untyped-part-changed": "warning"}


def changes(upigen, *arguments):
    return json.loads(upigen("diff", *arguments, "--format", "json").out)["changes"]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ({"anyOf": [TEXT, OBJECT]}, {"anyOf": [TEXT]}, UNTYPED),
        ({"anyOf": [TEXT]}, {"anyOf": [TEXT, OBJECT]}, UNTYPED),
        ({"enum": [[1]]}, {"enum": [[True]]}, UNTYPED),
        ({"items": [TEXT, WHOLE]}, {"items": [WHOLE, TEXT]}, UNTYPED),
        (TEXT, {}, UNTYPED),
        (OBJECT, OBJECT | {"additionalProperties": TEXT}, UNTYPED),
        ({"anyOf": [TEXT, OBJECT]}, {"anyOf": [OBJECT, TEXT]}, {}),
        (TEXT | {"pattern": "^[0-9]$"}, TEXT | {"pattern": r"^\d$"}, {}),
        (
            {"type": "object"},
            {"type": "object", "properties": {"A": {"type": ["string", "null"]}}},
            {"request-property-restricted": "breaking"},
        ),
        (OBJECT, OBJECT | {"maxProperties": 3}, {"request-limit-tightened": "breaking"}),
        (
            OBJECT | {"minProperties": 2},
            OBJECT | {"minProperties": 3},
            {"request-limit-tightened": "breaking"},
        ),
        (OBJECT, OBJECT | {"dependencies": {"X": ["A"]}}, {"request-dependency-added": "breaking"}),
        (OBJECT, OBJECT | {"dependencies": {"A": ["X"]}}, {"request-dependency-added": "breaking"}),
        (CLOSED, CLOSED | {"maxProperties": 3}, {"keywords-restated": "info"}),
        (
            TEXT | {"pattern": "^[A-Z]{3}$"},
            TEXT | {"pattern": "^[A-Z]{3,4}$"},
            {"request-limit-loosened": "info"},
        ),
        ({"type": ["string", "null"]}, TEXT, {"request-value-removed": "breaking"}),
        (OBJECT, {"oneOf": [OBJECT, {"type": "null"}]}, {"request-value-added": "info"}),
        (
            WHOLE | {"multipleOf": 5},
            WHOLE | {"multipleOf": 10},
            {"request-limit-tightened": "breaking"},
        ),
        (
            {"oneOf": [TEXT, WHOLE]},
            {"oneOf": [TEXT, WHOLE | {"maximum": 500}]},
            {"request-limit-tightened": "breaking"},
        ),
        (TEXT, TEXT | {"maxLength": 10**15}, {"request-limit-tightened-unconfirmed": "warning"}),
    ],
)
def test_a_change_of_shape(upigen, tmp_path, old, new, expected):
    sides = {"old": drafts.template(1, old), "new": drafts.template(1, new)}
    found = changes(
        upigen, *(drafts.write(tmp_path / side, {1: schema}) for side, schema in sides.items())
    )
    assert {change["id"]: change["severity"] for change in found} == expected
    for example in (change["example"] for change in found if "example" in change):
        assert [Draft4Validator(schema).is_valid(example) for schema in sides.values()] == [
            True,
            False,
        ]


def test_a_selection_leaves_out_the_code_sets_that_it_does_not_use(upigen, schemas):
    schemas.edit("FpmlRatesInflationRate.json", lambda t: t["enum"].append("XX-CPI"))
    (schemas.folder / "codesets/Colours.json").write_text('{"enum": ["red"]}')
    for sides in ((SCHEMAS, schemas.folder), (schemas.folder, SCHEMAS)):
        assert upigen("diff", *sides, "--only", "Rolling_Spot").out == "No changes.\n"
    (change,) = changes(upigen, SCHEMAS, schemas.folder, "--only", "Rates.Swap.Inflation_Swap")
    assert "XX-CPI" in change["message"]
