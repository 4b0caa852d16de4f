"""A product's rules: the functions of its derivation module, and the layout stored beside them."""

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
    """Takes the derived fields first."""
    blanks: Sequence[tuple[Sequence[str], Document | None]] = ()
    """The paths that the record requires even without a value, and what stands there then."""


class IsinRoute(NamedTuple):
    """From one OTC ISIN template to the UPI."""

    convert: Callable[[Document], Document]
    paths: Mapping[str, Any]
    """Where the OTC ISIN has what a fault may name."""
    gives_request: bool = False
    """Whether `convert` gives a request's attributes, and not a record's."""


@dataclass(frozen=True, slots=True)
class Rules:
    record_attributes: Callable[[Document], Attributes]
    validate: Callable[[Attributes], list[Fault]] | None
    normalise: Callable[[Attributes, list[str]], None] | None
    versions: Mapping[str, Version]
    reachable: Sequence[str]
    """The versions that a request can derive to, newest first."""
    request_paths: Mapping[str, Path]
    """Where the request has each record attribute that it gives as it is."""
    underlying: str | None
    """The attribute that holds an underlying product's UPI."""
    letter_sources: Mapping[str, Sequence[str | None]]
    """For each field that is a code: what each letter stands for, or None for a fixed one."""
    from_isin: Mapping[str | None, IsinRoute]
    is_plain: bool
    """No attribute is nested, and nothing can be absent, inferred or unknown."""
    checks_fit: bool
    """Whether the proof left it open that the attributes fit the first reachable version."""
    has_alternatives: bool
    other_forms: Callable[[Attributes], list[Attributes]] | None = None
    may_be_empty: Sequence[str] = ()
    """Attributes that a record may have as "" in place of absent."""
    ways_back: Mapping[str, Any] = field(default_factory=dict)
    isin_gap: str | None = None
    """Why the product's OTC ISINs are not mapped."""
    telling_underlyings: Sequence[Document] = ()
    """Underlying records for which the rules give other values than for none."""
    open_objects: Sequence[tuple[Sequence[str], Sequence[str]]] = ()
    """The path and named keys of each object whose other keys may tell products apart."""
    unstated_pairs: Sequence[tuple[str, str, str, str | None, str]] = ()
    """What no request gives together: an attribute and its value, another attribute and its value
    (None for any), and the second in words."""
    older_records: Sequence[Document] = ()
    """Other shapes in which DSB once recorded the product."""
    warn: Callable[[Attributes], list[Fault]] | None = None

    def derived(self, version: str, attributes: Attributes, underlying: Document | None) -> Derived:
        function = self.versions[version].derived_fields
        return function(attributes, underlying) if self.underlying else function(attributes)

    def cfi(
        self, version: str, derived: Derived, attributes: Attributes, underlying: Document | None
    ) -> list[Document] | None:
        function = self.versions[version].cfi
        return function and function(derived, attributes, *[underlying] * bool(self.underlying))

    def recorded(self, version: str, section: Document) -> Attributes:
        """A record's attributes without their nesting."""
        paths = self.versions[version].attribute_paths
        attributes = {name: at(section, *path) for name, path in paths.items()}
        for name in self.may_be_empty:
            attributes[name] = attributes[name] or None
        return attributes

    def laid_out(self, version: str, attributes: Attributes) -> Document:
        present = {name: each for name, each in attributes.items() if each is not None}
        return self.with_blanks(version, nested(present, self.versions[version].attribute_paths))

    def with_blanks(self, version: str, section: Document) -> Document:
        for (*parents, key), blank in self.versions[version].blanks:
            if isinstance(holder := at(section, *parents), dict):
                holder.setdefault(key, copy(blank))
        return section

    def laid_out_otherwise(self, version: str) -> list[str]:
        """The versions that have an attribute in another place."""
        paths = self.versions[version].attribute_paths
        return [name for name, each in self.versions.items() if each.attribute_paths != paths]

    def record_path(self, version: str, name: str) -> str:
        return ".".join(("Attributes", *self.versions[version].attribute_paths[name]))

    def request_path(self, name: str, section: object) -> str:
        """Where these attributes of a request have, or would have, a record's attribute."""
        return ".".join(("Attributes", *keys_along(section, self.request_paths.get(name, ()))))


def load_rules(module: ModuleType, layout_file: File, versions: Sequence[str]) -> Rules:
    if hasattr(module, "RECORD_PATHS"):
        return _from_constants(module, versions)
    layout = json.loads(layout_file.read_bytes())
    del layout["$comment"]
    paths, functions = layout.pop("attribute_paths"), vars(module)
    layout["versions"] = {
        version: Version(
            paths | each["moved"],
            each["derived_paths"],
            functions[each["derived_fields"]],
            functions.get(each["cfi"]),
            each.get("blanks", ()),
        )
        for version, each in layout["versions"].items()
    }
    layout["from_isin"] = {
        version or None: IsinRoute(functions[each["function"]], each["paths"])
        for version, each in layout["from_isin"].items()
    }
    return Rules(
        module.record_attributes,
        functions.get("validate"),
        functions.get("normalise"),
        other_forms=functions.get("other_forms"),
        warn=functions.get("warn"),
        **layout,
    )


class _OwnKey(dict[str, Sequence[str]]):
    def __missing__(self, name: str) -> Sequence[str]:
        return (name,)


def _from_constants(module: ModuleType, versions: Sequence[str]) -> Rules:
    """Packages of upigen 0.1 state their layout in the module, and derive one version."""

    def derived_fields(attributes: Attributes, underlying: Document | None = None) -> Any:
        return module.derived_fields(attributes, underlying)

    return Rules(
        module.record_attributes,
        module.validate,
        module.normalise,
        dict.fromkeys(versions, Version(module.RECORD_PATHS, _OwnKey(), derived_fields)),
        versions[-1:],
        {name: path.split(".")[1:] for name, path in module.REQUEST_PATHS.items()},
        module.UNDERLYING,
        module.LETTER_SOURCES,
        {key: IsinRoute(each[0], each[1], True) for key, each in module.FROM_ISIN.items()},
        module.IS_PLAIN,
        module.CHECKS_RESULT,
        module.HAS_ALTERNATIVES,
    )
