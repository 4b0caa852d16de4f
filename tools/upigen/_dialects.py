"""A self-contained draft-04 template for other consumers: strict draft-04, 2020-12 and OpenAPI."""

import hashlib
import json
import re
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

Schema: TypeAlias = dict[str, Any]

DRAFT_2020_12 = "https://json-schema.org/draft/2020-12/schema"
COMPONENTS = "#/components/schemas/"
# Strict validators refuse unknown keywords, and some would enforce a format that DSB's does not.
_NOT_PORTABLE = ("elaboration", "options", "format")
_OWN_SECTIONS = ("Header", "Attributes")


def with_children(schema: Schema, change: Callable[[Schema], Schema]) -> Schema:
    changed = dict(schema)
    for keyword in ("properties", "definitions"):
        if keyword in schema:
            changed[keyword] = {key: change(each) for key, each in schema[keyword].items()}
    if "oneOf" in schema:
        changed["oneOf"] = [change(each) for each in schema["oneOf"]]
    if "items" in schema:
        changed["items"] = change(schema["items"])
    return changed


def strict_draft_04(schema: Schema) -> Schema:
    schema = with_children(schema, strict_draft_04)
    for keyword in _NOT_PORTABLE:
        schema.pop(keyword, None)
    if isinstance(schema.get("type"), list):
        schema["anyOf"] = [{"type": name} for name in schema.pop("type")]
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
    renamed = {"definitions": "$defs", "dependencies": "dependentRequired"}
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
