"""Validates the parts of a template that have no typed model, with the jsonschema package.

jsonschema is imported only when such a part is first used.
"""

# A standalone package may be type-checked where there is no jsonschema, or no stubs for it.
# mypy: disable-error-code="import-untyped, import-not-found"

from collections.abc import Iterator, Mapping
from functools import cache, cached_property
from itertools import islice
from typing import Any

from pydantic import BaseModel, GetCoreSchemaHandler, ValidationError
from pydantic_core import CoreSchema, InitErrorDetails, PydanticCustomError, core_schema

from .._wording import show
from ._patterns import matches
from ._values import comparable, is_multiple

_MOST_ERRORS = 20


class JsonSchema:
    """Validates a value against a self-contained draft-04 schema."""

    def __init__(self, schema: Mapping[str, Any]) -> None:
        self._schema = schema

    @cached_property
    def _validator(self) -> Any:
        return _validator_class()(self._schema)

    def is_valid(self, value: object) -> bool:
        return bool(self._validator.is_valid(value))

    def errors(self, value: object) -> list[InitErrorDetails]:
        try:
            errors = islice(self._validator.iter_errors(_dump_all_models(value)), _MOST_ERRORS)
            return [
                {
                    "type": _as_pydantic_error(error),
                    "loc": tuple(error.path),
                    "input": error.instance,
                }
                for error in errors
            ]
        except RecursionError:
            too_deep = PydanticCustomError("too_deep", "Input is nested too deeply")
            return [{"type": too_deep, "loc": (), "input": value}]

    def __get_pydantic_core_schema__(self, source: Any, inner: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_after_validator_function(self._check, inner(source))

    def _check(self, value: object) -> object:
        if errors := self.errors(value):
            raise ValidationError.from_exception_data("JSON value", errors)
        return value


def _as_pydantic_error(error: Any) -> PydanticCustomError:
    rule = show({error.validator: error.validator_value})
    return PydanticCustomError("json_schema", "Input should fit {rule}", {"rule": rule})


def _dump_all_models(value: object) -> object:
    """Replaces models with dicts at any depth, because a constructor may be given models."""
    if isinstance(value, dict):
        return {key: _dump_all_models(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_dump_all_models, value))
    return value.model_dump() if isinstance(value, BaseModel) else value


@cache
def _validator_class() -> Any:
    """A draft-04 validator that treats patterns, multiples and equality as the typed models do."""
    from jsonschema import Draft4Validator, exceptions, validators

    def keyword(json_type: str, is_met: Any) -> Any:
        def check(validator: Any, keyword_value: Any, value: Any, _: Any) -> Iterator[Exception]:
            if validator.is_type(value, json_type) and not is_met(keyword_value, value):
                yield exceptions.ValidationError("")

        return check

    keywords = {
        "enum": _enum,
        "pattern": keyword("string", matches),
        "multipleOf": keyword("number", lambda step, value: is_multiple(value, step)),
        "uniqueItems": keyword(
            "array",
            lambda unique, items: not unique or len(set(map(comparable, items))) == len(items),
        ),
        "patternProperties": _pattern_properties,
        "additionalProperties": _additional_properties,
    }
    extend: Any = validators.extend
    return extend(Draft4Validator, keywords)


def _enum(validator: Any, values: list[Any], value: Any, _: Any) -> Iterator[Exception]:
    """Replaces jsonschema's `enum`, which takes milliseconds for a code set."""
    from jsonschema import ValidationError

    permitted = values if isinstance(value, str) else map(comparable, values)
    if (value if isinstance(value, str) else comparable(value)) not in permitted:
        yield ValidationError("")


def _pattern_properties(validator: Any, patterns: Any, value: Any, _: Any) -> Iterator[Exception]:
    for key in value if isinstance(value, dict) else ():
        for pattern, schema in patterns.items():
            if matches(pattern, str(key)):
                yield from validator.descend(value[key], schema, path=key)


def _additional_properties(
    validator: Any, additional: Any, value: Any, schema: Any
) -> Iterator[Exception]:
    listed, patterns = schema.get("properties", ()), schema.get("patternProperties", ())
    for key in value if isinstance(value, dict) else ():
        if key not in listed and not any(matches(pattern, str(key)) for pattern in patterns):
            for error in validator.descend(value[key], additional, path=key):
                if additional is False:  # jsonschema names neither the keyword nor the key
                    error.validator, error.validator_value = "additionalProperties", False
                    error.path.clear()
                    error.path.append(key)
                yield error
