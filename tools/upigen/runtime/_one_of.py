"""Implements `oneOf`. If no alternative fits, the error is about the one most likely meant."""

from collections import Counter
from functools import cached_property, partial
from types import NoneType
from typing import Any, get_args

from pydantic import BaseModel, GetCoreSchemaHandler, ValidationError, create_model
from pydantic_core import CoreSchema, PydanticCustomError, core_schema

from .._wording import listing, nearest, similarity
from ._faults import faults_of
from ._model import Model

_Branches = tuple[type[BaseModel], ...]
_DEPTHS_COMPARED = range(1, 12)


class _OneOf:
    """The annotation that validates a union of models as a `oneOf`."""

    def __get_pydantic_core_schema__(self, source: Any, inner: GetCoreSchemaHandler) -> CoreSchema:
        branches = tuple(
            member for member in get_args(source) or (source,) if member is not NoneType
        )
        return core_schema.no_info_before_validator_function(
            partial(_validate_one_branch, branches), inner(source)
        )


ONE_OF = _OneOf()
"""Marks a union of models of which exactly one must fit."""


class ExactlyOne:
    """Implements `oneOf` where a union cannot, because it would merge two equal alternatives."""

    def __init__(self, *alternatives: Any) -> None:
        self._alternatives = alternatives

    def __get_pydantic_core_schema__(self, source: Any, inner: GetCoreSchemaHandler) -> CoreSchema:
        are_models = all(
            isinstance(alternative, type) and issubclass(alternative, Model)
            for alternative in self._alternatives
        )
        check = partial(_validate_one_branch, self._alternatives) if are_models else self._check
        return core_schema.no_info_before_validator_function(check, inner(source))

    @cached_property
    def _wrappers(self) -> list[type[Model]]:
        return [
            create_model("Alternative", __base__=Model, value=(alternative, ...))
            for alternative in self._alternatives
        ]

    def _check(self, value: object) -> object:
        reasons = []
        for wrapper in self._wrappers:
            try:
                wrapper.model_validate({"value": value})
            except ValidationError as error:
                reasons.append(f" {faults_of(error, suggests=False)[0].message}")
        count = len(self._wrappers) - len(reasons)
        if count != 1:
            raise PydanticCustomError(
                "one_of_values",
                "Input should fit exactly one alternative, but fits {count}.{reasons}",
                {"count": count or "none", "reasons": "" if count else "".join(reasons)},
            )
        return value


def _validate_one_branch(branches: _Branches, value: object) -> BaseModel:
    if isinstance(value, BaseModel):
        value = value.model_dump()
    if not isinstance(value, dict):
        raise _no_alternative_error(branches)
    fitting: list[BaseModel] = []
    failures: dict[type[BaseModel], ValidationError] = {}
    for branch in branches:
        try:
            fitting.append(branch.model_validate(value))
        except ValidationError as error:
            failures[branch] = error
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        raise PydanticCustomError(
            "one_of_many",
            "Input should fit one alternative, but fits {names}",
            {"names": listing((type(model).__name__ for model in fitting), "and")},
        )
    candidates = [error for branch, error in failures.items() if value.keys() & set(_keys(branch))]
    if not candidates:
        raise _no_alternative_error(branches)
    raise min(candidates, key=_distance) if len(candidates) > 1 else candidates[0]


def _keys(branch: type[BaseModel], required: bool = False) -> list[str]:
    fields = branch.model_fields.items()
    return [field.alias or name for name, field in fields if field.is_required() or not required]


def _no_alternative_error(branches: _Branches) -> PydanticCustomError:
    keys = [_keys(branch) for branch in branches]
    if len(keys) > 1 and all(
        branch_keys == keys[0] for branch_keys in keys
    ):  # they differ in what they require
        keys = [_keys(branch, required=True) for branch in branches]
    shapes = dict.fromkeys("{" + ", ".join(branch_keys) + "}" for branch_keys in keys)
    return PydanticCustomError(
        "one_of_none",
        "Input should be an object with the keys {shapes}",
        {"shapes": listing(shapes)},
    )


def _distance(error: ValidationError) -> tuple[float, ...]:
    """Measures how far a value is from an alternative, by the errors that it gave.

    Unexpected keys and wrong tags count most, the shallowest first, because they show that another
    alternative was meant. A missing key or a bad value is only a mistake within this alternative.
    """
    errors = error.errors(include_url=False)
    mismatches = Counter(
        len(detail["loc"])
        for detail in errors
        if detail["type"] in {"extra_forbidden", "literal_error", "one_of_none"}
    )
    dissimilarity = sum(
        1
        - similarity(
            detail["input"], nearest(detail["input"], detail["ctx"]["choices"].values, 0)[0]
        )
        for detail in errors
        if detail["type"] == "code_set" and isinstance(detail["input"], str)
    )
    return (*(mismatches[depth] for depth in _DEPTHS_COMPARED), len(errors), dissimilarity)
