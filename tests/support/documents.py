"""Seeded documents for a template, made from its JSON alone: valid ones, and near misses."""

import json
import re
from copy import copy
from functools import cache
from pathlib import Path

from jsonschema import Draft4Validator, ValidationError, validators

_TEXTS = (
    *("2031-12-31", "GB0000000001", "EZ1234567890", "QZ1234567890", "QZBCDFGHJKL0"),
    *("ABCDEFGHIJ1234567890", "OTHER", "", "gb0000000001", "GB0000000001\n", " 2031-12-31", "é"),
)
_FOREIGN = (None, True, False, 0, 3, 3.0, 0.5, "3", "", [], {}, ["x"])


@cache
def _parsed(content):
    return json.loads(content)


def inlined(path):
    """A template with its references replaced, as draft-04 reads them."""

    @cache
    def read(file):
        return _parsed(file.read_bytes())

    def resolve(node, file):
        if "$ref" in node:
            address, _, pointer = node["$ref"].partition("#")
            file = (file.parent / address).resolve() if address else file
            target = read(file)
            for key in pointer.split("/")[1:]:
                target = target[key]
            words = {key: node[key] for key in ("title", "description") if key in node}
            return resolve(target, file) | words
        node = {k: copy(v) for k, v in node.items() if k not in ("definitions", "$schema")}
        if "properties" in node:
            node["properties"] = {k: resolve(v, file) for k, v in node["properties"].items()}
        if "oneOf" in node:
            node["oneOf"] = [resolve(branch, file) for branch in node["oneOf"]]
        if "items" in node:
            node["items"] = resolve(node["items"], file)
        return node

    return resolve(read(Path(path)), Path(path))


def _pattern(validator, pattern, text, schema):
    """jsonschema lets `$` match before a last line feed, which ECMA-262 does not."""
    if isinstance(text, str) and not re.search(pattern.replace("$", r"\Z"), text):
        yield ValidationError(f"{text!r} does not match {pattern}")


Judge = validators.extend(Draft4Validator, {"pattern": _pattern})


def judge(path):
    return Judge(inlined(path))


def template_paths(folder):
    return sorted(path for level in ("UPI", "ISIN") for path in (folder / level).glob("*/*.json"))


def valid(schema, random, fullness=0.5):
    if "oneOf" in schema:
        return valid(
            {**random.choice(schema["oneOf"]), "minProperties": schema.get("minProperties", 0)},
            random,
            fullness,
        )
    if "enum" in schema:
        return random.choice(schema["enum"])
    kind = schema["type"] if isinstance(schema["type"], str) else random.choice(schema["type"])
    if kind == "object":
        properties = schema.get("properties", {})
        keys = {key for key in properties if random.random() < fullness} | {
            *schema.get("required", ())
        }
        keys |= set(list(properties)[: schema.get("minProperties", 0)]) if not keys else set()
        for _ in properties:
            keys = keys.union(*(schema.get("dependencies", {}).get(key, ()) for key in keys))
        return {
            key: valid(member, random, fullness)
            for key, member in properties.items()
            if key in keys
        }
    if kind == "array":
        return [
            valid(schema["items"], random, fullness) for _ in range(schema.get("minItems") or 1)
        ]
    if kind == "string":
        return random.choice([t for t in _TEXTS[:8] if re.search(schema.get("pattern", ""), t)])
    if kind == "boolean":
        return random.random() < 0.5
    low, high = max(schema.get("minimum", -99), -999), min(schema.get("maximum", 99), 999)
    whole = random.choice([7, 12, 84, random.randint(low + 1, high - 1) or 1])
    return whole + random.choice([0, 0.25]) if kind == "number" else whole


def variations(schema, random, seen):
    """Values that reach every branch and probe every keyword, each a slip away from valid.

    A part in `seen` gets a valid value for each branch, but is not probed again.
    """
    identity = json.dumps([schema.get("title"), _without_words(schema)])
    is_new = identity not in seen
    seen.add(identity)
    if is_new:
        yield from _FOREIGN
    if "oneOf" in schema:
        for branch in schema["oneOf"]:
            yield from variations(branch, random, seen)
        for branch in schema["oneOf"][: 3 * is_new]:
            yield valid(branch, random) | valid(random.choice(schema["oneOf"]), random)
    elif schema.get("type") == "object":
        yield from _object_variations(schema, random, seen, is_new)
    elif schema.get("type") == "array":
        rest = valid(schema, random)[1:]
        yield from ([item, *rest] for item in variations(schema["items"], random, seen))
        for size in range(6 * is_new):
            yield [valid(schema["items"], random) for _ in range(size)]
            yield [valid(schema["items"], random)] * size
    elif is_new:
        yield from _scalar_variations(schema, random)


def _object_variations(schema, random, seen, is_new):
    full, least = valid(schema, random, 1), valid(schema, random, 0)
    yield full
    if is_new:
        yield least
        yield least | {"Surplus": None}
        for key in full:
            without = {name: value for name, value in full.items() if name != key}
            python_name = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", key).lower()
            yield from (
                without,
                without | {python_name: full[key]},
                full | {python_name: full[key]},
            )
            yield from (least | {key: full[key]}, full | {key: None}, {key: full[key]})
    for key, child in schema.get("properties", {}).items():
        base = least if key in least else full
        yield from (base | {key: variant} for variant in variations(child, random, seen))


def _scalar_variations(schema, random):
    values = schema.get("enum", [])
    yield from values if len(values) < 30 else random.sample(values, 10)
    for value in values[:1]:
        yield from (
            (value.swapcase(), value + " ")
            if isinstance(value, str)
            else (float(value), int(value))
        )
    if "pattern" in schema:
        yield from _TEXTS
    for bound in (schema[key] for key in ("minimum", "maximum") if key in schema):
        yield from (bound - 1, bound, bound + 1, float(bound), bound - 0.5, bound + 0.5)


def _without_words(schema):
    if not isinstance(schema, dict):
        return [_without_words(part) for part in schema] if isinstance(schema, list) else schema
    words = ("description", "elaboration", "options")
    return {
        key: [len(part), part[0]] if key == "enum" and len(part) > 30 else _without_words(part)
        for key, part in schema.items()
        if key not in words
    }


def has_whole_float(value):
    if isinstance(value, dict | list):
        return any(map(has_whole_float, value.values() if isinstance(value, dict) else value))
    return isinstance(value, float) and value.is_integer()
