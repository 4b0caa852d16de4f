"""Seeded draft-04 schemas with every keyword, edits of them, and documents that nearly fit."""

import copy
import json

from tests.support import drafts

KEYS = ("A", "B", "Cd", "E")
TEXTS = ("", "a", "b", "ab", "abc", "b1", "1", "A-b", "abab")
NUMBERS = (0, 1, 2, 3, 4, 6, -2, 0.0, 1.0, 3.0, 0.5, 1.5, 2.5)
PATTERNS = ("^a", "b", "[0-9]", "^[a-c]+$", "^[a-c]{1,2}$", "^(?!ab)", "^(ab)*$", r"^(.)\1", "a|1")
_TYPES = ("string", "integer", "number", "boolean", "null", "object", "array")
_LIMITS = {
    "string": ("minLength", "maxLength", "pattern"),
    "integer": ("minimum", "maximum", "multipleOf"),
    "number": ("minimum", "maximum", "multipleOf"),
    "array": ("items", "additionalItems", "minItems", "maxItems", "uniqueItems"),
    "object": (
        *("properties", "required", "additionalProperties", "dependencies"),
        *("minProperties", "maxProperties"),
    ),
}
_RARE = ("type", "enum", "not", "allOf", "anyOf", "oneOf", "patternProperties", "$ref")
_TREE = {"type": "object", "properties": {"A": {"$ref": "#/definitions/Tree"}}, "maxProperties": 1}


class RandomSchemas:
    """Small pools of keys and values make it likely that a document meets a keyword."""

    def __init__(self, random, texts=TEXTS, numbers=NUMBERS, patterns=PATTERNS):
        self.random, self.texts, self.numbers, self.patterns = random, texts, numbers, patterns

    def template(self, case, is_record=False):
        """A template whose attribute `Value` has a random schema."""
        template = drafts.template(case, self.schema(2), True, definitions={"Tree": dict(_TREE)})
        if self.random.random() < 0.3:
            del template["properties"]["Attributes"]["additionalProperties"]
        if is_record:
            template["properties"]["TemplateVersion"] = {"enum": ["1"]}
        return copy.deepcopy(template)

    def schema(self, depth, kind=None):
        random = self.random
        kind = kind or random.choice(_TYPES[:3] * 2 + _TYPES + ("object", "object") * depth)
        if depth and random.random() < 0.2:
            return {"oneOf": [self.schema(depth - 1, kind) for _ in range(random.randint(2, 3))]}
        schema = {"type": kind} if random.random() < 0.95 else {}
        for keyword in (*_LIMITS.get(kind, ()), *_RARE):
            usual = 0.8 if keyword in ("properties", "items") else 0.25
            chance = {"enum": 0.2 * (kind in _TYPES[:3])}.get(keyword, 0.02)
            if random.random() < (chance if keyword in _RARE else usual):
                schema |= self._keyword(keyword, kind, depth)
        return schema

    def _keyword(self, keyword, kind, depth):
        random = self.random

        def inner(kind=None):
            if not depth:
                return {"type": kind or random.choice(_TYPES)}
            return self.schema(depth - 1, kind)

        def keys():
            return random.sample(KEYS, random.randint(1, 2))

        def listed():
            values = [self._of_type(kind) for _ in range(3)]
            values += [self._of_type(None)] * (random.random() < 0.15)
            return [value for index, value in enumerate(values) if value not in values[:index]]

        if keyword in ("minimum", "maximum"):
            flag = {f"exclusive{keyword.title()}": True} if random.random() < 0.3 else {}
            return {keyword: random.choice(self.numbers), **flag}
        if keyword.startswith(("min", "max")):
            return {keyword: random.randint(0, 2) + keyword.startswith("max")}
        if keyword in ("allOf", "anyOf", "oneOf"):
            return {keyword: [inner(kind), inner(random.choice([kind, "null", None]))]}
        makers = {
            "type": lambda: list(dict.fromkeys([kind, random.choice((*_TYPES, "null", "null"))])),
            "enum": listed,
            "not": lambda: {"enum": listed()} if random.random() < 0.7 else inner(),
            "$ref": lambda: "#/definitions/Tree",
            "pattern": lambda: random.choice(self.patterns),
            "multipleOf": lambda: random.choice([2, 3, 0.5, 1.5]),
            "items": lambda: inner() if random.random() < 0.9 else [inner(), inner()],
            "additionalItems": lambda: random.choice([False, inner()]),
            "uniqueItems": lambda: True,
            "properties": lambda: {key: inner() for key in keys()},
            "patternProperties": lambda: {random.choice(("^C", *self.patterns)): inner()},
            "required": keys,
            "additionalProperties": lambda: random.choice([False] * 6 + [True, inner()]),
            "dependencies": lambda: {
                random.choice(KEYS): keys() if random.random() < 0.85 else inner("object")
            },
        }
        return {keyword: makers[keyword]()}

    def edited(self, template):
        """A copy in which one or two keywords are added, replaced or dropped."""
        random, template = self.random, copy.deepcopy(template)
        for _ in range(random.choice([1, 1, 2])):
            attributes = template["properties"]["Attributes"]
            schema = random.choice([attributes, *list(_parts(attributes))[1:] * 3])
            if schema is attributes:  # which must stay an object
                keyword = random.choice(_LIMITS["object"][1:])
                schema |= self._keyword(keyword, "object", 1)
            else:
                self._edit(schema)
        return template

    def _edit(self, schema):
        random, chance = self.random, self.random.random()
        kind = _stated_type(schema, random) or random.choice(_TYPES)
        members = [value for value in schema.values() if isinstance(value, list) and value[1:]]
        if chance < 0.25 and schema:
            keyword = random.choice(list(schema))
            del schema[keyword]
            schema.pop(f"exclusive{keyword.title()}", None)
        elif chance < 0.35 and members:
            random.choice(members).pop()
        elif chance < 0.45 and "oneOf" in schema:
            schema["oneOf"].append(self.schema(0, _stated_type(schema["oneOf"][0], random)))
        elif chance < 0.55 and "properties" in schema:
            schema["properties"][random.choice(KEYS)] = self.schema(0)
        else:
            keywords = (*_LIMITS.get(kind, ()) * 4, *_RARE, "type", "enum", "enum")
            schema |= self._keyword(random.choice(keywords), kind, 1)

    def _of_type(self, kind):
        pools = {"string": self.texts, "integer": self.numbers, "number": self.numbers}
        pools |= {"boolean": (True, False), "null": (None,), "array": ([], [1], ["a", "a"])}
        pools |= {"object": ({}, {"A": 1}, {"B": "a"})}
        return self.random.choice(pools[kind or self.random.choice(_TYPES)])

    def value(self, schema):
        """A value that has a fair chance of fitting the schema."""
        random = self.random
        for keyword in ("allOf", "anyOf", "oneOf"):
            if keyword in schema and random.random() < 0.8:
                rest = {key: value for key, value in schema.items() if key != keyword}
                return self.value(rest | random.choice(schema[keyword]))
        if "enum" in schema and random.random() < 0.8:
            return random.choice(schema["enum"])
        kind = _stated_type(schema, random) if random.random() < 0.95 else None
        if kind == "array":
            items = schema.get("items", {})
            items = items if isinstance(items, list) else [items]
            return [self.value(items[n % len(items)]) for n in range(random.randint(0, 4))]
        if kind != "object":
            return self._of_type(kind)
        listed = schema.get("properties", {})
        keys = [*schema.get("required", ()), *(key for key in listed if random.random() < 0.6)]
        if random.random() < 0.5:
            keys += random.sample((*KEYS, *self.texts[:4]), random.randint(1, 4))
        return {key: self.value(listed.get(key, {})) for key in keys}

    def documents(self, case, templates, count):
        """Distinct documents, made for each template in turn."""
        sections = (template["properties"]["Attributes"] for template in templates * count)
        values = {json.dumps(value): value for value in map(self.value, sections)}
        return [{"Header": drafts.header(case), "Attributes": value} for value in values.values()]


def _stated_type(schema, random):
    stated = schema.get("type")
    return random.choice(stated) if isinstance(stated, list) else stated


def _parts(schema):
    yield schema
    children = [schema.get(key) for key in ("not", "additionalProperties", "additionalItems")]
    for keyword in ("properties", "patternProperties", "dependencies"):
        children += schema.get(keyword, {}).values()
    for keyword in ("allOf", "anyOf", "oneOf", "items"):
        stated = schema.get(keyword)
        children += stated if isinstance(stated, list) else [stated]
    for child in children:
        if isinstance(child, dict):
            yield from _parts(child)
