"""`oneOf`: exactly one alternative fits, and a failure speaks of the one that was meant."""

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
    def __get_pydantic_core_schema__(self, source: Any, inner: GetCoreSchemaHandler) -> CoreSchema:
        branches = tuple(each for each in get_args(source) or (source,) if each is not NoneType)
        return core_schema.no_info_before_validator_function(
            partial(_choose, branches), inner(source)
        )


ONE_OF = _OneOf()
"""Marks a union of models of which exactly one must fit."""


class ExactlyOne:
    """Lists the alternatives where a union cannot: it would make one of two that are equal."""

    def __init__(self, *alternatives: Any) -> None:
        self._alternatives = alternatives

    def __get_pydantic_core_schema__(self, source: Any, inner: GetCoreSchemaHandler) -> CoreSchema:
        are_models = all(
            isinstance(each, type) and issubclass(each, Model) for each in self._alternatives
        )
        check = partial(_choose, self._alternatives) if are_models else self._check
        return core_schema.no_info_before_validator_function(check, inner(source))

    @cached_property
    def _holders(self) -> list[type[Model]]:
        return [
            create_model("Alternative", __base__=Model, value=(each, ...))
            for each in self._alternatives
        ]

    def _check(self, value: object) -> object:
        reasons = []
        for holder in self._holders:
            try:
                holder.model_validate({"value": value})
            except ValidationError as error:
                reasons.append(f" {faults_of(error, suggests=False)[0].message}")
        count = len(self._holders) - len(reasons)
        if count != 1:
            raise PydanticCustomError(
                "one_of_values",
                "Input should fit exactly one alternative, but fits {count}.{reasons}",
                {"count": count or "none", "reasons": "" if count else "".join(reasons)},
            )
        return value


def _choose(branches: _Branches, value: object) -> BaseModel:
    if isinstance(value, BaseModel):
        value = value.model_dump()
    if not isinstance(value, dict):
        raise _no_alternative(branches)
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
            {"names": listing((type(each).__name__ for each in fitting), "and")},
        )
    meant = [error for branch, error in failures.items() if value.keys() & set(_keys(branch))]
    if not meant:
        raise _no_alternative(branches)
    raise min(meant, key=_distance) if len(meant) > 1 else meant[0]


def _keys(branch: type[BaseModel], required: bool = False) -> list[str]:
    fields = branch.model_fields.items()
    return [field.alias or name for name, field in fields if field.is_required() or not required]


def _no_alternative(branches: _Branches) -> PydanticCustomError:
    keys = [_keys(branch) for branch in branches]
    if len(keys) > 1 and all(each == keys[0] for each in keys):  # they differ in what they require
        keys = [_keys(branch, required=True) for branch in branches]
    shapes = dict.fromkeys("{" + ", ".join(each) + "}" for each in keys)
    return PydanticCustomError(
        "one_of_none",
        "Input should be an object with the keys {shapes}",
        {"shapes": listing(shapes)},
    )


def _distance(error: ValidationError) -> tuple[float, ...]:
    """How far a value is from an alternative.

    Foreign keys and wrong tags weigh most, the shallowest first: they show that another alternative
    was meant, where a missing key or a bad value is a slip within this one.
    """
    errors = error.errors(include_url=False)
    foreign = Counter(
        len(each["loc"])
        for each in errors
        if each["type"] in {"extra_forbidden", "literal_error", "one_of_none"}
    )
    unlikeness = sum(
        1 - similarity(each["input"], nearest(each["input"], each["ctx"]["choices"].values, 0)[0])
        for each in errors
        if each["type"] == "code_set" and isinstance(each["input"], str)
    )
    return (*(foreign[depth] for depth in _DEPTHS_COMPARED), len(errors), unlikeness)
