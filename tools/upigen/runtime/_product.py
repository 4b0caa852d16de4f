"""One product of a generated package: its models, derivation module and templates."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any, NamedTuple, cast

from pydantic import TypeAdapter, ValidationError

from .._wording import listing, show
from ._accepted_values import AcceptedValues
from ._choices import expected_values
from ._documents import Document
from ._errors import Fault, RefusedError
from ._faults import REQUIRED, faults_of
from ._model import Model
from ._rules import Rules, load_rules

HEADER_KEYS = ("AssetClass", "InstrumentType", "UseCase", "Level")
UPI_LEVEL = "UPI"
ISIN_LEVEL = "InstRefDataReporting"


class Grades(NamedTuple):
    """How well a product's results are known.

    Each field lists the grades that occur in it (established, inferred, unknown), joined by `/`.
    """

    attributes: str
    cfi_code: str
    short_name: str


@dataclass(eq=False)
class Product:
    """One product at one level. It loads its models, rules and templates on first use."""

    package: str
    name: str
    """Asset class, instrument type, use case and level, joined by dots."""
    module: str
    versions: tuple[str, ...]
    has_request: bool
    has_rules: bool
    grades: Grades | None = None

    @cached_property
    def header(self) -> dict[str, str]:
        return dict(zip(HEADER_KEYS, self.name.split("."), strict=True))

    @cached_property
    def level(self) -> str:
        return self.header["Level"]

    @cached_property
    def has_derivation(self) -> bool:
        """Whether `rules` exists. An OTC ISIN product is derived by its UPI product's module."""
        return self.has_rules and self.level == UPI_LEVEL

    @property
    def kind(self) -> tuple[str, ...]:
        """The header without the level."""
        return tuple(self.name.split(".")[:-1])

    @property
    def label(self) -> str:
        return ".".join(self.kind)

    @cached_property
    def templates(self) -> dict[str, str | None]:
        """The version of each template by its name; None for the request."""
        versions = [None] * self.has_request + [*self.versions]
        return {self._template_name(version): version for version in versions}

    @cached_property
    def models(self) -> ModuleType:
        return import_module(f"{self.package}.{self.module}")

    @cached_property
    def rules(self) -> Rules:
        module = import_module(f"{self.package}._derivations.{self.module}")
        layout = _data_file(self.package, f"layouts/{self.name}")
        return load_rules(module, layout, self.versions)

    @cached_property
    def accepted_values(self) -> AcceptedValues:
        """The attribute values that the request model has accepted so far."""
        return AcceptedValues()

    @cached_property
    def _validators(self) -> Callable[[str | None], Callable[[Any], object]]:
        @cache
        def validator(version: str | None) -> Callable[[Any], object]:
            model = self.model(version)
            model.model_rebuild()
            return model.__pydantic_validator__.validate_python

        return validator

    @cached_property
    def _attribute_validators(self) -> Callable[[str], Callable[[Any], object]]:
        @cache
        def validator(version: str) -> Callable[[Any], object]:
            field: Any = self.model(version).model_fields["attributes"]
            return TypeAdapter(Annotated[field.annotation, *field.metadata, None]).validate_python

        return validator

    def model(self, version: str | None) -> type[Model]:
        if version is None and not self.has_request:
            raise RefusedError([Fault("Header", f"{self.name} has no request template.")])
        name = "Request" if version is None else f"V{version}Record"
        return cast(type[Model], getattr(self.models, name))

    def faults(self, document: Document, version: str | None, suggests: bool = True) -> list[Fault]:
        """Validates a document against a record template, or the request template for None."""
        try:
            self._validators(version)(document)
        except ValidationError as error:
            faults = faults_of(error, suggests)
            return (
                [self._with_choices(fault, document, version) for fault in faults]
                if suggests
                else faults
            )
        return []

    def _with_choices(self, fault: Fault, document: Document, version: str | None) -> Fault:
        """Adds the permitted values to the fault of a missing key."""
        if fault.message != REQUIRED:
            return fault
        schema = _stored_schema(self.package, self._template_name(version))
        return replace(
            fault, message=REQUIRED + expected_values(schema, document, fault.path.split("."))
        )

    def attribute_faults(self, attributes: Document, version: str) -> list[Fault]:
        """Validates only the `Attributes` section against a version of the record template."""
        try:
            self._attribute_validators(version)(attributes)
        except ValidationError as error:
            faults = faults_of(error)
            return [replace(fault, path=f"Attributes.{fault.path}".rstrip(".")) for fault in faults]
        return []

    def record_faults(self, record: Document, suggests: bool = True) -> list[Fault]:
        """Validates a record against the version that it names. An unknown version is a fault."""
        try:
            return self.faults(record, self.version_of(record), suggests)
        except RefusedError as error:
            return list(error.faults)

    def version_of(self, record: Document) -> str:
        """The record's template version, which older records give as an integer."""
        version = record.get("TemplateVersion")
        if type(version) in (str, int) and str(version) in self.versions:
            return str(version)
        known_versions = listing(self.versions or ["none"], "and")
        problem = "This key is required" if version is None else f"{show(version)} is not known"
        message = f"{problem}; the record versions of {self.name} here are: {known_versions}."
        raise RefusedError([Fault("TemplateVersion", message, version)])

    def schema(self, version: str | None) -> Document:
        """A template as self-contained JSON Schema draft-04, with code sets as `definitions`."""
        schema = dict(_stored_schema(self.package, self._template_name(version)))
        names = schema.pop("x-code-sets")
        if names:
            schema["definitions"] = schema.get("definitions", {}) | {
                name: _stored_schema(self.package, f"codesets/{name}") for name in names
            }
        return schema

    def _template_name(self, version: str | None) -> str:
        return f"Request.{self.name}" if version is None else f"{self.name}.V{version}"


def _data_file(package: str, name: str) -> Path:
    """Finds a file in `_schemas`. A name that Windows reserves (`Aux.json`) has `_` in front."""
    path = Path(import_module(package).__path__[0], "_schemas", f"{name}.json")
    renamed = path.with_name(f"_{path.name}")
    return renamed if renamed.is_file() else path


@cache
def _stored_schema(package: str, name: str) -> Document:
    schema: Document = json.loads(_data_file(package, name).read_bytes())
    del schema["$comment"]
    return schema
