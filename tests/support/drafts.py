"""Made-up templates around any schema, and seeded schemas and values to fill them with."""

import json

HEADER_KEYS = ("AssetClass", "InstrumentType", "UseCase", "Level")
KEYS = ("A", "B", "Cd")
_TYPES = ("string", "integer", "number", "boolean", "null", "object", "array")
_SCALARS = (None, True, False, 0, 1, 2, 3, 6, -2, 0.0, 1.0, 0.5, 1.5, "", "a", "ab", "abc", "b1")


def name(case):
    return f"Request.Made.Up.Case{case}.UPI"


def header(case):
    return dict(zip(HEADER_KEYS, name(case).split(".")[1:], strict=True))


def document(case, value):
    return {"Header": header(case), "Attributes": {} if value is ... else {"Value": value}}


def closed(properties, required=None):
    listed = list(properties) if required is None else required
    schema = {"type": "object", "properties": properties, "additionalProperties": False}
    return schema | ({"required": listed} if listed else {})


def template(case, schema, required=False, **more):
    """A request template whose one attribute, `Value`, has the schema."""
    sections = {
        "Header": closed({key: {"enum": [text]} for key, text in header(case).items()}),
        "Attributes": closed({"Value": schema}, ["Value"] * required),
    }
    return closed(sections) | more


def write(folder, templates):
    """Each template under its case's name."""
    (folder / "UPI/Made").mkdir(parents=True, exist_ok=True)
    for case, content in templates.items():
        (folder / f"UPI/Made/{name(case)}.json").write_text(json.dumps(content))
    return folder


def random_template(case, random):
    """Its references lead to `Shared` and to `Tree`, which holds itself."""
    tree = {"type": "object", "properties": {"A": {"$ref": "#/definitions/Tree"}}}
    definitions = {"Shared": _schema(random, 1, False), "Tree": tree | {"maxProperties": 1}}
    return template(case, _schema(random, 3), random.random() < 0.5, definitions=definitions)


def _schema(random, depth, refers=True, kind=None):
    def inner(kind=None):
        return _schema(random, depth - 1, refers, kind)

    def several(kind=None):
        return [inner(kind) for _ in range(random.randint(1, 3))]

    def keys():
        return random.sample(KEYS, random.randint(1, 2))

    if refers and random.random() < 0.08:
        return {"$ref": f"#/definitions/{random.choice(['Shared', 'Shared', 'Tree'])}"}
    kind = kind or random.choice(_TYPES + ("object", "array") * depth)
    values = {
        json.dumps(value): value for value in random.sample([*_SCALARS[:9], *_SCALARS[11:]], 4)
    }
    options = [(0.1, lambda: {"enum": list(values.values())})]
    options += [(0.08, lambda: {"not": {"enum": list(values.values())}})]
    if kind == "string":
        options += [(0.3, lambda: {"pattern": random.choice(["^a", "b", "[0-9]"])})]
        options += [
            (0.4, lambda: {random.choice(["minLength", "maxLength"]): random.randint(0, 2)})
        ]
    if kind in ("integer", "number"):
        options += [(0.3, lambda: {"multipleOf": random.choice([2, 3, 0.5, 1.5])})]
        for bound, flag in (("minimum", "exclusiveMinimum"), ("maximum", "exclusiveMaximum")):
            stated = {bound: random.choice([0, 1, 1.5, 3]), flag: random.random() < 0.4}
            options += [(0.3, stated.copy)]
    if kind == "array" and depth:
        options += [(0.8, lambda: {"items": inner()}), (0.2, lambda: {"uniqueItems": True})]
        options += [(0.1, lambda: {"items": several(), "additionalItems": inner()})]
        options += [(0.3, lambda: {random.choice(["minItems", "maxItems"]): random.randint(0, 2)})]
    if kind == "object" and depth:
        options += [
            (0.8, lambda: {"properties": {key: inner() for key in keys()}}),
            (0.3, lambda: {"required": keys()}),
            (0.3, lambda: {"additionalProperties": random.choice([False, False, True, inner()])}),
            (0.08, lambda: {"patternProperties": {"^C": inner()}}),
            (0.15, lambda: {"dependencies": {"A": random.choice([keys(), inner("object")])}}),
            (0.15, lambda: {random.choice(["minProperties", "maxProperties"]): 1}),
            (0.1, lambda: {"oneOf": [{"required": keys()}, {"required": keys()}]}),
        ]
    if depth:
        options += [
            (0.2, lambda: {"allOf": several(kind)}),
            (0.15, lambda: {"oneOf": several(random.choice([kind, None]))}),
            (0.08, lambda: {random.choice(["oneOf", "anyOf"]): [inner(kind), {"type": "null"}]}),
            (0.04, lambda: {"anyOf": several()}),
            (0.03, lambda: {"not": inner()}),
        ]
    stated = list(dict.fromkeys([kind, random.choice([kind] * 20 + ["null"] * 4 + [*_TYPES])]))
    schema = {"type": stated} if random.random() < 0.85 else {}
    for chance, keywords in options:
        schema |= keywords() if random.random() < chance else {}
    return schema


def random_values(random, count):
    def value(depth):
        chance = random.random()
        if depth and chance < 0.45:
            return {key: value(depth - 1) for key in random.sample(KEYS, random.randint(0, 2))}
        if depth and chance < 0.7:
            return [value(depth - 1) for _ in range(random.randint(0, 2))]
        return random.choice(_SCALARS)

    distinct = {json.dumps(value): value for value in (*_SCALARS, *map(value, [1, 2, 3] * count))}
    return list(distinct.values())[:count]
