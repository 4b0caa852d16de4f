"""Validators for the JSON Schema keywords that pydantic's own types do not express exactly."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, get_args

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    GetCoreSchemaHandler,
    ValidationError,
    model_validator,
)
from pydantic_core import (
    CoreSchema,
    InitErrorDetails,
    PydanticCustomError,
    PydanticKnownError,
    core_schema,
)

from .._wording import counted, listing, show
from ._json_schema import JsonSchema
from ._values import comparable, is_multiple

_PYTHON_TYPES: dict[str, tuple[type, ...]] = {
    "string": (str,),
    "integer": (int,),
    "number": (int, float),
    "boolean": (bool,),
}


def _refuse_null(value: object) -> object:
    if value is None:
        raise PydanticCustomError("null", "Input should not be null; leave the key out instead")
    return value


def _is_absent(value: object) -> bool:
    return value is None


NOT_NULL = BeforeValidator(_refuse_null)
"""Refuses null in a document. In the model, None stands for an absent key."""

OMIT_NONE = Field(exclude_if=_is_absent)
"""Leaves an absent key out of a dump."""


def _refuse_repeats(items: list[Any] | None) -> list[Any] | None:
    if items and len(set(map(comparable, items))) < len(items):
        raise PydanticCustomError("unique_items", "Input should not hold an item twice")
    return items


UNIQUE = AfterValidator(_refuse_repeats)
"""Implements `uniqueItems`."""


class Excluding:
    """Refuses the given values, as `not` with an `enum` does."""

    def __init__(self, *values: object) -> None:
        self._values = frozenset(values)

    def __get_pydantic_core_schema__(self, source: Any, inner: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_after_validator_function(self._check, inner(source))

    def _check(self, value: object) -> object:
        if value in self._values:
            raise PydanticCustomError("excluded", "Input should not be {value}", {"value": value})
        return value


class Among:
    """Implements an `enum` of numbers. A `Literal` cannot, because 1.0 must pass if 1 does."""

    def __init__(self, *values: float) -> None:
        self._values = values

    def __get_pydantic_core_schema__(self, source: Any, inner: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_after_validator_function(self._check, inner(source))

    def _check(self, value: float) -> float:
        if value not in self._values:
            raise PydanticKnownError(
                "literal_error", {"expected": listing(map(show, self._values))}
            )
        return value


class MultipleOf:
    """Implements `multipleOf` exactly, whereas pydantic allows for rounding."""

    def __init__(self, step: float) -> None:
        self._step = step

    def __get_pydantic_core_schema__(self, source: Any, inner: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_after_validator_function(self._check, inner(source))

    def _check(self, value: float) -> float:
        if not is_multiple(value, self._step):
            raise PydanticKnownError("multiple_of", {"multiple_of": self._step})
        return value


class JsonType:
    """Implements `type` where pydantic would accept `false` as 0 or report each union member."""

    def __init__(self, *names: str) -> None:
        self._types = {python_type for name in names for python_type in _PYTHON_TYPES[name]}
        self._wanted = listing(f"{'an' if name == 'integer' else 'a'} {name}" for name in names)

    def __get_pydantic_core_schema__(self, source: Any, inner: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self._check, inner(source))

    def _check(self, value: object) -> object:
        if type(value) not in self._types:
            raise PydanticCustomError(
                "json_type", "Input should be {wanted}", {"wanted": self._wanted}
            )
        return value


@dataclass(frozen=True, repr=False)
class Choices:
    """A code set's values, carried in an error so that its message can suggest the nearest one."""

    title: str
    values: tuple[str, ...]

    def __repr__(self) -> str:
        return self.title


@dataclass(frozen=True)
class CodeSet:
    """Makes the error for a long `Literal` name the code set instead of listing its values."""

    title: str

    def __get_pydantic_core_schema__(self, source: Any, inner: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.custom_error_schema(
            inner(source),
            "code_set",
            custom_error_message="Input should be in the code set {choices}",
            custom_error_context={"choices": Choices(self.title, get_args(source))},
        )


def code_set_values(code_set: Any) -> frozenset[str]:
    """The values of a generated code set, which is an annotated `Literal`."""
    return frozenset(get_args(get_args(code_set)[0]))


def key_rules(
    *,
    dependencies: Mapping[str, Sequence[str]] | None = None,
    at_least: int = 0,
    at_most: int | None = None,
    also: JsonSchema | None = None,
) -> Any:
    """Returns a validator for a model's class body that checks the object as a whole.

    It implements `dependencies`, `minProperties` and `maxProperties`. `also` is any other
    condition.
    """

    def key_errors(document: dict[str, Any]) -> Iterable[InitErrorDetails]:
        missing = {
            needed: key
            for key, needs in (dependencies or {}).items()
            for needed in needs
            if key in document and needed not in document
        }
        for needed, key in missing.items():
            error = PydanticCustomError("dependency", "Field required with {key}", {"key": key})
            yield {"type": error, "loc": (needed,), "input": document}
        if len(document) < at_least:
            yield _key_count(f"at least {counted(at_least, 'key')}", document)
        if at_most is not None and len(document) > at_most:
            yield _key_count(f"at most {counted(at_most, 'key')}", document)
        if also:
            yield from also.errors(document)

    def check(cls: type, value: Any, validate: Callable[[Any], Any]) -> Any:
        errors = list(key_errors(value)) if isinstance(value, dict) else []
        if not errors:
            return validate(value)
        try:
            validate(value)
        except ValidationError as field_error:
            errors[:0] = _error_details(field_error)
        raise ValidationError.from_exception_data(cls.__name__, errors)

    return model_validator(mode="wrap")(check)


def _key_count(limit: str, document: object) -> InitErrorDetails:
    error = PydanticCustomError("key_count", "Input should have {limit}", {"limit": limit})
    return {"type": error, "loc": (), "input": document}


def _error_details(error: ValidationError) -> Iterable[InitErrorDetails]:
    for detail in error.errors(include_url=False):
        error_type = PydanticCustomError(detail["type"], detail["msg"], detail.get("ctx"))
        yield {"type": error_type, "loc": detail["loc"], "input": detail["input"]}
