"""A self-contained draft-04 template for other consumers: strict draft-04, 2020-12 and OpenAPI."""

import hashlib
import json
import re
from collections.abc import Mapping

from ._subschemas import Schema, with_children, with_placed_children

__all__ = ["COMPONENTS", "Schema", "draft_2020_12", "openapi_components", "strict_draft_04"]

DRAFT_2020_12 = "https://json-schema.org/draft/2020-12/schema"
COMPONENTS = "#/components/schemas/"
# Strict validators refuse unknown keywords, and some would enforce a format that DSB's does not.
_NOT_PORTABLE = ("elaboration", "options", "format")
_OWN_SECTIONS = ("Header", "Attributes")
_IN_PLACE = ("allOf", "anyOf", "oneOf", "not", "dependencies")
_OF_NUMBERS = ("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf")
_KEYWORDS_OF = {
    "object": (
        *("properties", "patternProperties", "additionalProperties"),
        *("required", "dependencies", "minProperties", "maxProperties"),
    ),
    "array": ("items", "additionalItems", "minItems", "maxItems", "uniqueItems"),
    "string": ("minLength", "maxLength", "pattern"),
    "number": _OF_NUMBERS,
    "integer": _OF_NUMBERS,
    "boolean": (),
    "null": (),
}
_TYPED = {keyword for keywords in _KEYWORDS_OF.values() for keyword in keywords}


def strict_draft_04(schema: Schema, known: str | None = None) -> Schema:
    """With each keyword under the one type that it is for, as strict validators want it.

    `known` is the type that an enclosing schema has already given the value.
    """
    schema = {key: each for key, each in schema.items() if key not in _NOT_PORTABLE}
    if "type" not in schema and _TYPED.isdisjoint(schema):
        return _with_strict_children(schema, known)
    types = _possible_types(schema, known)
    if not types:
        return {"not": {}}
    general = {key: each for key, each in schema.items() if key not in _TYPED and key != "type"}
    if len(types) == 1:
        kept = (*general, "type", *_KEYWORDS_OF[types[0]])
        single = {key: each for key, each in schema.items() if key in kept} | {"type": types[0]}
        return _with_strict_children(_without_idle_keywords(single), types[0])
    typed = {key: each for key, each in schema.items() if key in _TYPED}
    by_type = {"anyOf": [strict_draft_04({"type": each, **typed}) for each in types]}
    general = _with_strict_children(general, None)
    return general | (
        {"allOf": [*general.get("allOf", ()), by_type]} if "anyOf" in general else by_type
    )


def _with_strict_children(schema: Schema, known: str | None) -> Schema:
    return with_placed_children(
        schema, lambda each, at, *_: strict_draft_04(each, known if at in _IN_PLACE else None)
    )


def _possible_types(schema: Schema, known: str | None) -> list[str]:
    stated = schema.get("type", [each for each in _KEYWORDS_OF if each != "integer"])
    types = [stated] if isinstance(stated, str) else list(dict.fromkeys(stated))
    if known is None:
        return types
    if known in types or (known == "integer" and "number" in types):
        return [known]
    return ["integer"] if known == "number" and "integer" in types else []


def _without_idle_keywords(schema: Schema) -> Schema:
    """Strict validators refuse a keyword that does nothing, and a required key with no schema."""
    if not isinstance(schema.get("items"), list):
        schema.pop("additionalItems", None)
    for bound in ("Minimum", "Maximum"):
        if bound.lower() not in schema or not schema.get(f"exclusive{bound}"):
            schema.pop(f"exclusive{bound}", None)
    listed = schema.get("properties", {})
    if unlisted := [key for key in schema.get("required", ()) if key not in listed]:
        apart = {"properties": {key: {} for key in unlisted}, "required": unlisted}
        schema["allOf"] = [*schema.get("allOf", ()), apart]
        schema["required"] = [key for key in schema["required"] if key in listed]
    if schema.get("required") == []:
        del schema["required"]
    return schema


def draft_2020_12(schema: Schema) -> Schema:
    return _converted(strict_draft_04(schema), "#/$defs/")


def _converted(schema: Schema, definitions: str, with_defaults: bool = True) -> Schema:
    schema = with_children(schema, lambda each: _converted(each, definitions, with_defaults))
    if "$schema" in schema:
        schema["$schema"] = DRAFT_2020_12
    if "$ref" in schema:
        schema["$ref"] = schema["$ref"].replace("#/definitions/", definitions, 1)
    for bound in ("Minimum", "Maximum"):
        if schema.get(f"exclusive{bound}") is True:
            schema[f"exclusive{bound}"] = schema.pop(bound.lower())
    if not with_defaults:
        schema.pop("default", None)
    dependencies = schema.get("dependencies", {})
    if schemas := {key: each for key, each in dependencies.items() if isinstance(each, dict)}:
        schema["dependentSchemas"] = schemas
        schema["dependencies"] = {k: each for k, each in dependencies.items() if k not in schemas}
    renamed = {"definitions": "$defs", "dependencies": "dependentRequired"}
    if isinstance(schema.get("items"), list):
        renamed |= {"items": "prefixItems", "additionalItems": "items"}
    return {renamed.get(keyword, keyword): value for keyword, value in schema.items()}


def openapi_components(templates: Mapping[str, Schema]) -> dict[str, Schema]:
    """Each template and code set under its name, and each object that products can share once."""
    components: dict[str, Schema] = {}

    def shared(schema: Schema) -> Schema:
        schema = with_children(schema, shared)
        if "properties" not in schema:
            return schema
        digest = hashlib.sha256(json.dumps(schema).encode()).hexdigest()[:8]
        name = f"{re.sub('[^A-Za-z0-9]', '', schema.get('title', ''))[:60] or 'Object'}-{digest}"
        components[name] = schema
        return {"$ref": COMPONENTS + name}

    for name, template in templates.items():
        # Client generators take a property with a default for one that is always there.
        schema = _converted(strict_draft_04(template), COMPONENTS, with_defaults=False)
        components |= schema.pop("$defs", {})
        del schema["$schema"]
        schema["properties"] = {
            key: with_children(each, shared) if key in _OWN_SECTIONS else shared(each)
            for key, each in schema["properties"].items()
        }
        components[name] = schema
    return dict(sorted(components.items()))
