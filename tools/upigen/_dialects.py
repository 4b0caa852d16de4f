"""Converts a self-contained draft-04 template to strict draft-04, 2020-12 or OpenAPI."""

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
_UNSHARED_SECTIONS = ("Header", "Attributes")
_SAME_VALUE_KEYWORDS = ("allOf", "anyOf", "oneOf", "not", "dependencies")
_NUMBER_KEYWORDS = ("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf")
_KEYWORDS_BY_TYPE = {
    "object": (
        *("properties", "patternProperties", "additionalProperties"),
        *("required", "dependencies", "minProperties", "maxProperties"),
    ),
    "array": ("items", "additionalItems", "minItems", "maxItems", "uniqueItems"),
    "string": ("minLength", "maxLength", "pattern"),
    "number": _NUMBER_KEYWORDS,
    "integer": _NUMBER_KEYWORDS,
    "boolean": (),
    "null": (),
}
_TYPED_KEYWORDS = {keyword for keywords in _KEYWORDS_BY_TYPE.values() for keyword in keywords}


def strict_draft_04(schema: Schema, known_type: str | None = None) -> Schema:
    """Puts each keyword under the one type that it applies to, as strict validators require.

    `known_type` is the type that an enclosing schema has already given the value.
    """
    schema = {key: value for key, value in schema.items() if key not in _NOT_PORTABLE}
    if "type" not in schema and _TYPED_KEYWORDS.isdisjoint(schema):
        return _with_strict_children(schema, known_type)
    types = _possible_types(schema, known_type)
    if not types:
        return {"not": {}}
    general = {
        key: value for key, value in schema.items() if key not in _TYPED_KEYWORDS and key != "type"
    }
    if len(types) == 1:
        kept = (*general, "type", *_KEYWORDS_BY_TYPE[types[0]])
        single = {key: value for key, value in schema.items() if key in kept} | {"type": types[0]}
        return _with_strict_children(_without_useless_keywords(single), types[0])
    typed = {key: value for key, value in schema.items() if key in _TYPED_KEYWORDS}
    by_type = {"anyOf": [strict_draft_04({"type": name, **typed}) for name in types]}
    general = _with_strict_children(general, None)
    return general | (
        {"allOf": [*general.get("allOf", ()), by_type]} if "anyOf" in general else by_type
    )


def _with_strict_children(schema: Schema, known_type: str | None) -> Schema:
    def strict(child: Schema, keyword: str, *_: object) -> Schema:
        return strict_draft_04(child, known_type if keyword in _SAME_VALUE_KEYWORDS else None)

    return with_placed_children(schema, strict)


def _possible_types(schema: Schema, known_type: str | None) -> list[str]:
    declared = schema.get("type", [name for name in _KEYWORDS_BY_TYPE if name != "integer"])
    types = [declared] if isinstance(declared, str) else list(dict.fromkeys(declared))
    if known_type is None:
        return types
    if known_type in types or (known_type == "integer" and "number" in types):
        return [known_type]
    return ["integer"] if known_type == "number" and "integer" in types else []


def _without_useless_keywords(schema: Schema) -> Schema:
    """Strict validators refuse a keyword that does nothing, and a required key with no schema."""
    if not isinstance(schema.get("items"), list):
        schema.pop("additionalItems", None)
    for bound in ("Minimum", "Maximum"):
        if bound.lower() not in schema or not schema.get(f"exclusive{bound}"):
            schema.pop(f"exclusive{bound}", None)
    listed = schema.get("properties", {})
    if unlisted := [key for key in schema.get("required", ()) if key not in listed]:
        requirement = {"properties": {key: {} for key in unlisted}, "required": unlisted}
        schema["allOf"] = [*schema.get("allOf", ()), requirement]
        schema["required"] = [key for key in schema["required"] if key in listed]
    if schema.get("required") == []:
        del schema["required"]
    return schema


def draft_2020_12(schema: Schema) -> Schema:
    return _to_2020_12(strict_draft_04(schema), "#/$defs/")


def _to_2020_12(schema: Schema, definitions: str, with_defaults: bool = True) -> Schema:
    schema = with_children(schema, lambda child: _to_2020_12(child, definitions, with_defaults))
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
    if schemas := {key: needs for key, needs in dependencies.items() if isinstance(needs, dict)}:
        schema["dependentSchemas"] = schemas
        schema["dependencies"] = {
            key: needs for key, needs in dependencies.items() if key not in schemas
        }
    renamed = {"definitions": "$defs", "dependencies": "dependentRequired"}
    if isinstance(schema.get("items"), list):
        renamed |= {"items": "prefixItems", "additionalItems": "items"}
    return {renamed.get(keyword, keyword): value for keyword, value in schema.items()}


def openapi_components(templates: Mapping[str, Schema]) -> dict[str, Schema]:
    """Makes a component of each template, each code set and each object that products can share."""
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
        # Client generators assume that a property with a default is always present.
        schema = _to_2020_12(strict_draft_04(template), COMPONENTS, with_defaults=False)
        components |= schema.pop("$defs", {})
        del schema["$schema"]
        schema["properties"] = {
            key: with_children(section, shared) if key in _UNSHARED_SECTIONS else shared(section)
            for key, section in schema["properties"].items()
        }
        components[name] = schema
    return dict(sorted(components.items()))
