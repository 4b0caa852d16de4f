"""Validates many documents quickly, with the verdicts that the generated models give.

jsonschema-rs does most of the work, since jsonschema takes a millisecond for one record. It reads
patterns and large numbers in its own way, which also varies between its versions. So those keywords
are taken out of the schema that it gets, and it calls back to the runtime for them.
"""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from jsonschema_rs import Draft4Validator, ValidationError

from ._subschemas import Schema, with_children
from ._wording import show
from .runtime import JsonSchema, comparable, matches

_Check = Callable[[Any], str | None]
"""Returns what is wrong with a value, or None."""

_CALLBACK = "x-upigen-checks"
_LARGEST_EXACT = 2**53
_BOUNDS = {"minimum": "exclusiveMinimum", "maximum": "exclusiveMaximum"}
_SIZES = ("minLength", "maxLength", "minItems", "maxItems", "minProperties", "maxProperties")


class QuickValidator:
    """Validates against a self-contained draft-04 schema."""

    def __init__(self, schema: Schema) -> None:
        self._definitions = schema.get("definitions", {})
        self._exact = JsonSchema(schema)
        self._checks: list[list[_Check]] = []
        rewritten, checks = self._rewritten(schema), self._checks

        class Callback:
            """The custom keyword through which jsonschema-rs runs our own checks."""

            def __init__(self, parent_schema: Any, value: Any, schema_path: Any) -> None:
                self._checks = checks[value]

            def validate(self, instance: Any) -> None:
                for check in self._checks:
                    if fault := check(instance):
                        raise ValueError(fault)

        self._quick = Draft4Validator(
            rewritten, validate_formats=False, keywords={_CALLBACK: Callback}
        )

    def is_valid(self, document: Any) -> bool:
        try:
            return self._quick.is_valid(document)
        except (ValueError, SystemError):  # Rust cannot represent it, as with a lone surrogate
            return not self._exact.errors(document)

    def iter_errors(self, document: Any) -> Iterator[ValidationError]:
        return self._quick.iter_errors(document)

    def _rewritten(self, original: Schema) -> Schema:
        """Replaces the keywords that jsonschema-rs may get wrong with callbacks to the runtime."""
        schema = _without_redundancy(original)
        checks: list[_Check] = []
        if "pattern" in schema:
            checks.append(partial(_pattern_fault, schema.pop("pattern")))
        types = schema.get("type", ())
        if "integer" in types and "number" not in types:
            checks.append(_float_fault)
        if delegated := {keyword: schema.pop(keyword) for keyword in _inexact_keywords(schema)}:
            if "patternProperties" in delegated:  # it must know which keys are listed
                delegated["properties"] = {key: {} for key in schema.get("properties", ())}
            exact = JsonSchema(delegated | {"definitions": self._definitions})
            checks.append(partial(_exact_fault, exact, delegated))
        schema = with_children(schema, self._rewritten)
        if "required" in schema and isinstance(schema.get("additionalProperties"), dict):
            # jsonschema-rs 0.42 can overlook `required` where it stands beside such a schema.
            schema["allOf"] = [*schema.get("allOf", ()), {"required": schema.pop("required")}]
        if checks:
            schema[_CALLBACK] = len(self._checks)
            self._checks.append(checks)
        return schema


def _without_redundancy(original: Schema) -> Schema:
    """A copy without the repeats and empty lists that upigen permits and jsonschema-rs does not."""
    schema = dict(original)
    for keyword in ("type", "required", "enum"):
        if isinstance(values := schema.get(keyword), list):
            schema[keyword] = list({comparable(value): value for value in values}.values())
    if schema.get("required") == []:
        del schema["required"]
    if "dependencies" in schema:
        schema["dependencies"] = {
            key: list(dict.fromkeys(needs)) if isinstance(needs, list) else needs
            for key, needs in schema["dependencies"].items()
            if needs
        }
    for bound, flag in _BOUNDS.items():
        if bound not in schema:
            schema.pop(flag, None)
    return schema


def _inexact_keywords(schema: Schema) -> list[str]:
    """The keywords of this schema on which jsonschema-rs may differ from the runtime."""
    keywords = ["multipleOf", *(size for size in _SIZES if schema.get(size, 0) > sys.maxsize)]
    if "patternProperties" in schema:
        keywords += ("patternProperties", "additionalProperties")
    for bound, flag in _BOUNDS.items():
        if _has_large_number(schema.get(bound)):
            keywords += (bound, flag)
    if _has_large_number(schema.get("enum")):
        keywords.append("enum")
    if schema.get("uniqueItems") and not _holds_only_text(schema):
        keywords.append("uniqueItems")
    return [keyword for keyword in keywords if keyword in schema]


def _has_large_number(value: object) -> bool:
    if isinstance(value, dict | list):
        return any(map(_has_large_number, value.values() if isinstance(value, dict) else value))
    return isinstance(value, int | float) and abs(value) >= _LARGEST_EXACT


def _holds_only_text(schema: Schema) -> bool:
    items = schema.get("items")
    return isinstance(items, dict) and items.get("type") == "string"


def _pattern_fault(pattern: str, value: object) -> str | None:
    if isinstance(value, str) and not matches(pattern, value):
        return f'{show(value)} does not match "{pattern}"'
    return None


def _float_fault(value: object) -> str | None:
    """Some versions of jsonschema-rs take 1e30 for an integer."""
    return f'{show(value)} is not of type "integer"' if isinstance(value, float) else None


def _exact_fault(exact: JsonSchema, keywords: Schema, value: object) -> str | None:
    return f"{show(value)} does not fit {show(keywords)}" if exact.errors(value) else None
