"""The base classes of generated models."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from pydantic import (
    BaseModel,
    ConfigDict,
    GetCoreSchemaHandler,
    PrivateAttr,
    ValidationError,
)
from pydantic_core import CoreSchema, core_schema

from ._patterns import translate_patterns

KEEP_NULL = object()
"""Marks a field that may be null. None then means null, and a field that is not set is absent."""


class Model(BaseModel, frozen=True):
    """The base class for a JSON object with fixed keys.

    The constructor takes Python field names, and None for an absent attribute. `model_validate` and
    `model_validate_json` take documents, which use DSB's keys; they refuse null and coerce nothing.
    Where the template permits null, None means null, and `model_fields_set` distinguishes it from
    an absent attribute.
    """

    model_config = ConfigDict(
        strict=True,
        extra="forbid",
        serialize_by_alias=True,
        regex_engine="python-re",  # DSB's patterns look ahead
        defer_build=True,  # a process uses few of a module's classes
        protected_namespaces=(),
    )

    def __init__(self, /, **values: Any) -> None:
        fields = type(self).model_fields
        keys = {name: field.alias or name for name, field in fields.items()}
        given = {
            keys.get(name, name): value
            for name, value in values.items()
            if value is not None or name not in fields or KEEP_NULL in fields[name].metadata
        }
        try:
            super().__init__(**given)
        except ValidationError as error:
            if not any(isinstance(detail["input"], Model) for detail in error.errors()):
                raise
            # Accept another product's class if it has the same shape.
            super().__init__(**{key: _dump_generated_models(value) for key, value in given.items()})

    # Without this pydantic would route documents through __init__, and accept field names in them.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, inner: GetCoreSchemaHandler) -> CoreSchema:
        schema = inner(source)
        model: Any = inner.resolve_ref_schema(schema)
        while model["type"] != "model":
            model = model["schema"]
        translate_patterns(model["schema"])
        if any(KEEP_NULL in field.metadata for field in cls.__pydantic_fields__.values()):
            model["serialization"] = core_schema.wrap_serializer_function_ser_schema(
                _without_unset, info_arg=True
            )
        return schema


def _dump_generated_models(value: object) -> object:
    """Dumps a generated model or a list of them. A dict or any other model stays as it is."""
    if isinstance(value, list):
        return [_dump_generated_models(item) for item in value]
    return value.model_dump() if isinstance(value, Model) else value


def _without_unset(model: Model, dump: Any, info: core_schema.SerializationInfo[Any]) -> Any:
    """Dumps a model without the nullable fields that were never set."""
    dumped = dump(model)
    for name, field in type(model).model_fields.items():
        # An unlisted key counts as set too, and may be spelt like a field's name.
        is_set = name in model.model_fields_set and name not in (model.model_extra or ())
        if KEEP_NULL in field.metadata and not is_set and getattr(model, name) is None:
            dumped.pop(name if info.by_alias is False else field.alias or name, None)
    return dumped


class OpenModel(Model, frozen=True):
    """The base class for a JSON object that may have other keys too. The model keeps them."""

    model_config = ConfigDict(extra="allow")


class DerivedProduct(Model, frozen=True):
    """Everything that follows from a request: a record without its identifier."""

    _not_derived: dict[str, str] = PrivateAttr(default_factory=dict, init=False)
    _inferred: dict[str, str] = PrivateAttr(default_factory=dict, init=False)
    _warnings: list[str] = PrivateAttr(default_factory=list, init=False)

    if TYPE_CHECKING:  # each product's class declares these with its own types
        template_version: Any
        header: Any
        derived: Any
        attributes: Any

    @property
    def not_derived(self) -> Mapping[str, str]:
        """The path of each field that was left out, with the reason."""
        return MappingProxyType(self._not_derived)

    @property
    def inferred(self) -> Mapping[str, str]:
        """The path of each field that no UPI document or record establishes, with its source."""
        return MappingProxyType(self._inferred)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What looks like a mistake in the request, although its template permits it."""
        return tuple(self._warnings)
