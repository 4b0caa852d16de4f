"""Loads a product's rules from its derivation module and the layout file stored beside it."""

import json
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from pathlib import Path as File
from types import ModuleType
from typing import Any, NamedTuple

from ._documents import Attributes, Document, Path, at, keys_along, nested
from ._errors import Fault
from ._texts import Derived

_Paths = Mapping[str, Sequence[str]]


class Version(NamedTuple):
    """How one version of the record is laid out and derived."""

    attribute_paths: _Paths
    derived_paths: _Paths
    derived_fields: Callable[..., Derived]
    """Takes the attributes and, in a product that has one, the underlying record."""
    cfi: Callable[..., list[Document]] | None = None
    """Takes the derived fields, and then the same arguments as `derived_fields`."""
    blanks: Sequence[tuple[Sequence[str], Document | None]] = ()
    """The paths that the record requires even without a value, each with its placeholder."""


class IsinRoute(NamedTuple):
    """How one OTC ISIN template maps to the UPI."""

    convert: Callable[[Document], Document]
    paths: Mapping[str, Any]
    """The path in the OTC ISIN of each attribute that a fault may name."""
    gives_request: bool = False
    """Whether `convert` returns a request's attributes instead of a record's."""


@dataclass(frozen=True, slots=True)
class Rules:
    """One product's rules: the functions that derive it, and where its attributes are."""

    record_attributes: Callable[[Document], Attributes]
    validate: Callable[[Attributes], list[Fault]] | None
    normalise: Callable[[Attributes, list[str]], None] | None
    versions: Mapping[str, Version]
    reachable: Sequence[str]
    """The versions that a request can derive to, newest first."""
    request_paths: Mapping[str, Path]
    """The path in the request of each record attribute that is copied unchanged."""
    underlying: str | None
    """The attribute that holds an underlying product's UPI."""
    letter_sources: Mapping[str, Sequence[str | None]]
    """For a field such as the CFI code: what each letter stands for, or None if it never varies."""
    from_isin: Mapping[str | None, IsinRoute]
    is_plain: bool
    """Whether no attribute is nested, and nothing can be absent, inferred or unknown."""
    checks_fit: bool
    """Set if the generator could not prove that the attributes fit the first reachable version."""
    has_alternatives: bool
    other_forms: Callable[[Attributes], list[Attributes]] | None = None
    may_be_empty: Sequence[str] = ()
    """Attributes that a record may have as "" in place of absent."""
    ways_back: Mapping[str, Any] = field(default_factory=dict)
    """For each record attribute, the ways in which a request can give it."""
    isin_gap: str | None = None
    """Why the product's OTC ISINs are not mapped."""
    telling_underlyings: Sequence[Document] = ()
    """Records of an underlying product that give other derived values than no record does."""
    open_objects: Sequence[tuple[Sequence[str], Sequence[str]]] = ()
    """Objects that permit unlisted keys, which may tell products apart. Each item is the object's
    path and its listed keys."""
    unstated_pairs: Sequence[tuple[str, str, str, str | None, str]] = ()
    """Pairs of values that no request can give together.

    Each has an attribute and its value, a second attribute and its value (None for any), and a
    description of the second.
    """
    older_records: Sequence[Document] = ()
    """Other shapes in which DSB once recorded the product."""
    warn: Callable[[Attributes], list[Fault]] | None = None
    steps: Sequence[Document] | None = None
    """The steps from a request to a stored record, as data. Earlier packages lack them."""
    sources: Mapping[str, Document] | None = None
    """For each record attribute, the cases that give it, as data."""

    def derived(self, version: str, attributes: Attributes, underlying: Document | None) -> Derived:
        function = self.versions[version].derived_fields
        return function(attributes, underlying) if self.underlying else function(attributes)

    def cfi(
        self, version: str, derived: Derived, attributes: Attributes, underlying: Document | None
    ) -> list[Document] | None:
        function = self.versions[version].cfi
        return function and function(derived, attributes, *[underlying] * bool(self.underlying))

    def recorded(self, version: str, section: Document) -> Attributes:
        """Reads a record's `Attributes` section into a flat dict."""
        paths = self.versions[version].attribute_paths
        attributes = {name: at(section, *path) for name, path in paths.items()}
        for name in self.may_be_empty:
            attributes[name] = attributes[name] or None
        return attributes

    def laid_out(self, version: str, attributes: Attributes) -> Document:
        """Nests flat attributes as the `Attributes` section of this version."""
        present = {name: value for name, value in attributes.items() if value is not None}
        return self.with_blanks(version, nested(present, self.versions[version].attribute_paths))

    def with_blanks(self, version: str, section: Document) -> Document:
        """Adds placeholders, in place, for the required keys that have no value."""
        for (*parents, key), blank in self.versions[version].blanks:
            if isinstance(parent := at(section, *parents), dict):
                parent.setdefault(key, copy(blank))
        return section

    def laid_out_otherwise(self, version: str) -> list[str]:
        """Lists the other versions that have an attribute at a different path."""
        paths = self.versions[version].attribute_paths
        return [name for name, layout in self.versions.items() if layout.attribute_paths != paths]

    def record_path(self, version: str, name: str) -> str:
        return ".".join(("Attributes", *self.versions[version].attribute_paths[name]))

    def request_path(self, name: str, section: object) -> str:
        """Where this request's `section` has, or would have, the named record attribute."""
        return ".".join(("Attributes", *keys_along(section, self.request_paths.get(name, ()))))


def load_rules(module: ModuleType, layout_file: File, versions: Sequence[str]) -> Rules:
    if hasattr(module, "RECORD_PATHS"):
        return _from_constants(module, versions)
    layout = json.loads(layout_file.read_bytes())
    del layout["$comment"]
    paths, functions = layout.pop("attribute_paths"), vars(module)
    layout["versions"] = {
        version: Version(
            paths | entry["moved"],
            entry["derived_paths"],
            functions[entry["derived_fields"]],
            functions.get(entry["cfi"]),
            entry.get("blanks", ()),
        )
        for version, entry in layout["versions"].items()
    }
    layout["from_isin"] = {
        version or None: IsinRoute(functions[route["function"]], route["paths"])
        for version, route in layout["from_isin"].items()
    }
    return Rules(
        module.record_attributes,
        functions.get("validate"),
        functions.get("normalise"),
        other_forms=functions.get("other_forms"),
        warn=functions.get("warn"),
        **layout,
    )


class _TopLevelPaths(dict[str, Sequence[str]]):
    """Gives every name a path at the top level, with the name as its only key."""

    def __missing__(self, name: str) -> Sequence[str]:
        return (name,)


def _from_constants(module: ModuleType, versions: Sequence[str]) -> Rules:
    """Loads the rules of a package from upigen 0.1.

    Such a package states its layout in the module's constants, and derives only one version.
    """

    def derived_fields(attributes: Attributes, underlying: Document | None = None) -> Any:
        return module.derived_fields(attributes, underlying)

    return Rules(
        module.record_attributes,
        module.validate,
        module.normalise,
        dict.fromkeys(versions, Version(module.RECORD_PATHS, _TopLevelPaths(), derived_fields)),
        versions[-1:],
        {name: path.split(".")[1:] for name, path in module.REQUEST_PATHS.items()},
        module.UNDERLYING,
        module.LETTER_SOURCES,
        {key: IsinRoute(route[0], route[1], True) for key, route in module.FROM_ISIN.items()},
        module.IS_PLAIN,
        module.CHECKS_RESULT,
        module.HAS_ALTERNATIVES,
    )
