"""Schemas of every shape, with the verdicts that the specification gives. `...` is absence."""

from . import drafts
from .drafts import closed
from .patterns import PATTERNS

TEXT, WHOLE, NULL = ({"type": kind} for kind in ("string", "integer", "null"))
TWO_KEYS = {"type": "object", "properties": {"A": WHOLE, "B": WHOLE}}
HERE = "#/properties/Attributes/properties/Value"

# Each schema, with values that it accepts and values that it refuses.
TYPED = {
    "AllOf": (
        {"allOf": [TWO_KEYS, {"properties": {"A": {"minimum": 2}, "C": TEXT}, "required": ["C"]}]},
        [{"A": 2, "C": "c"}],
        [{"A": 1, "C": "c"}, {"A": 2}],
    ),
    "AllOfClosed": ({"allOf": [closed({"A": WHOLE}), TWO_KEYS]}, [{"A": 1}], [{"A": 1, "B": 1}]),
    "Nullable": ({"type": ["string", "null"], "minLength": 1}, [None, "a", ...], ["", 1]),
    "NullableObject": ({"anyOf": [closed({"A": WHOLE}), NULL]}, [None, {"A": 1}], [{}]),
    "NullableInOpen": (
        {"type": "object", "properties": {"A": {"type": ["integer", "null"]}}},
        [{"A": None}, {"a": 1}, {"A": 1, "a": None}],
        [{"A": "a"}],
    ),
    "NullableEnum": ({"enum": ["a", None]}, [None, "a"], ["b"]),
    "NullTwice": ({"oneOf": [{"type": ["string", "null"]}, NULL]}, ["a"], [None]),
    "Cents": ({"type": "number", "multipleOf": 0.01}, [0.07, 19.99, 3, 1e308], [0.075, 1e-12]),
    "Scalars": (
        {"oneOf": [WHOLE | {"minimum": 2}, WHOLE | {"multipleOf": 2}, TEXT | {"pattern": "^a$"}]},
        [3, 0, "a"],
        [4, 1, "a\n", True],
    ),
    "Beside": (
        TWO_KEYS | {"oneOf": [{"required": ["A"]}, {"required": ["B"]}]},
        [{"A": 1}, {"B": 1}],
        [{}, {"A": 1, "B": 1}, {"A": "a"}],
    ),
    "BoundedItems": ({"type": "array", "items": WHOLE | {"minimum": 1}}, [[1, 2]], [[0], [True]]),
    "Nested": (
        {"type": "array", "items": {"type": "array", "items": {"oneOf": [TWO_KEYS, NULL]}}},
        [[[{"A": 1}, None], []]],
        [[{"A": 1}], [[{"A": None}]]],
    ),
    "Twins": (
        {
            "definitions": {"One": closed({"A": WHOLE})},
            "oneOf": [
                {"$ref": f"{HERE}/definitions/One"},
                {"$ref": f"{HERE}/definitions/One", "default": 1},
                closed({"B": WHOLE}),
            ],
        },
        [{"B": 1}],
        [{"A": 1}],
    ),
    "TwinBounds": (
        {
            "oneOf": [
                closed({"A": WHOLE | {"minimum": 1}}),
                closed({"A": WHOLE | {"minimum": 0, "exclusiveMinimum": True}}),
            ]
        },
        [...],
        [{"A": 1}, {"A": 0}],
    ),
    "OneAndTrue": ({"enum": [1, True]}, [1, True, 1.0], [False, 0, "1"]),
    "Zero": ({"enum": [0, 1.5]}, [0, 0.0, 1.5], [False, 1]),
    "WholeZero": (WHOLE | {"enum": [0.0]}, [0], [0.0, False]),
    "Keys": (
        closed(dict.fromkeys(["\ufb01x", "fix", "\uff21", "A", "\xb5", "\u03bc", ""], WHOLE)),
        [{"\ufb01x": 1, "fix": 2, "\uff21": 3, "A": 4, "\xb5": 5, "\u03bc": 6, "": 7}],
        [{"fix": 2, "A": 4, "\u03bc": 6, "": 7}],
    ),
    "Keyword": (closed({"\uff49\uff46": WHOLE}), [{"\uff49\uff46": 1}], [{"if": 1}]),
    "MovedBase": (
        {
            "id": "inner.json",
            "definitions": {"Kind": WHOLE},
            **closed({"A": {"$ref": "#/definitions/Kind"}}),
        },
        [{"A": 1}],
        [{"A": "a"}],
    ),
    "Anchor": ({"allOf": [{"$ref": "#a"}], "definitions": {"A": WHOLE | {"id": "#a"}}}, [1], ["a"]),
    "Vast": (
        {"type": "array", "maxItems": 10**20, "items": TEXT | {"maxLength": 10**20}},
        [["a"]],
        [[1]],
    ),
    "VastBound": (WHOLE | {"minimum": 10**30 + 1}, [10**30 + 1], [10**30]),
    "VastEnum": (WHOLE | {"enum": [10**30]}, [10**30], [1]),
    "VastNumber": ({"type": "number", "maximum": 10**30}, [1e29, 10**30], [10**30 + 1]),
    **{f"Pattern{n}": (TEXT | {"pattern": p}, *texts) for n, (p, *texts) in enumerate(PATTERNS)},
}
UNTYPED = {
    "Anything": ({}, [None, ..., [{"a": 1.0}]], []),
    "NoType": ({"minimum": 2}, [2, "a", None], [1]),
    "AnyOf": ({"anyOf": [TEXT, TWO_KEYS]}, ["a", {}], [1, None, {"A": "a"}]),
    "Not": (TEXT | {"not": {"pattern": "^a$"}}, ["a\n"], ["a"]),
    "Map": (
        {"type": "object", "patternProperties": {r"^\d$": WHOLE}, "additionalProperties": False},
        [{"1": 1}],
        [{"1": "a"}, {"\u0663": 1}, {"1\n": 1}],
    ),
    "Others": (TWO_KEYS | {"additionalProperties": TEXT}, [{"A": 1, "C": "c"}], [{"C": 1}]),
    "Needs": (
        TWO_KEYS | {"dependencies": {"A": {"maxProperties": 1}}},
        [{"A": 1}],
        [{"A": 1, "B": 1}],
    ),
    "Tuple": (
        {"type": "array", "items": [WHOLE, TEXT], "additionalItems": False},
        [[1, "a"], [1]],
        [["a"], [1, "a", 1]],
    ),
    "Recursive": ({"type": "array", "items": {"$ref": HERE}}, [[[], [[]]]], [[[1]]]),
    "Unlisted": ({"type": "object", "required": ["A"]}, [{"A": None}], [{}]),
    "Unsatisfiable": ({"allOf": [TEXT, WHOLE]}, [...], ["a", 1]),
    "AnyEnum": ({"enum": [[1], {"a": False}]}, [[1.0], {"a": False}], [[True], {"a": 0}]),
    "BeyondFloats": ({"type": "number", "maximum": 10**400}, [1e308, 10**400], [10**400 + 1]),
    "VastLeast": (TEXT | {"minLength": 10**20}, [...], ["a"]),
}
CASES = TYPED | UNTYPED


def write_cases(folder, cases=CASES):
    templates = {
        case: drafts.template(case, schema, definitions={"Kind": TEXT})
        for case, (schema, _, _) in cases.items()
    }
    return drafts.write(folder, templates)
