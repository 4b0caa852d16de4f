"""The catalogue of a generated package's products, which it imports on first use."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

from pydantic import BaseModel

from .._suggestions import suggest_value
from .._wording import did_you_mean, listing, show
from ._derivation import Derivation
from ._documents import Document, at
from ._errors import (
    Fault,
    NoRulesError,
    RefusedError,
    UnknownTemplateError,
    UnmappedError,
)
from ._json import as_document
from ._lookup_only import by_parent, with_withdrawn_values
from ._model import DerivedProduct, Model
from ._pipeline import FindRecord, derive
from ._product import HEADER_KEYS, ISIN_LEVEL, UPI_LEVEL, Grades, Product

Lookup: TypeAlias = Callable[[str], Mapping[str, Any] | BaseModel | None]
"""Returns the record of a UPI, or None. `dict.get` and `Library.get` are lookups."""

_MOST_LISTED = 10


class Entry(NamedTuple):
    """One product at one level, as a package's index lists it."""

    module: str
    versions: tuple[str, ...]
    """The versions of its record template, oldest first."""
    has_request: bool = True
    has_rules: bool = False
    """At the OTC ISIN level, this says whether the product is mapped to its UPI product."""
    grades: Grades | None = None


class Catalogue:
    """Finds the product, template or model that a name or a document's header stands for."""

    def __init__(self, package: str, entries: Mapping[str, Entry]) -> None:
        self.package = package
        self._by_header: dict[tuple[str, ...], Product] = {
            tuple(name.split(".")): Product(package, name, *entry)
            for name, entry in entries.items()
        }

    @property
    def products(self) -> list[Product]:
        return list(self._by_header.values())

    def product(self, *header: str) -> Product | None:
        return self._by_header.get(header)

    def template(self, name: str) -> tuple[Product, str | None]:
        """Returns a template's product and record version. A request's version is None."""
        for product in self._by_header.values():
            if name in product.templates:
                return product, product.templates[name]
        names = [template for product in self.products for template in product.templates]
        raise UnknownTemplateError(f"No template is named {show(name)}.{did_you_mean(name, names)}")

    def model(self, name: str) -> type[Model]:
        product, version = self.template(name)
        return product.model(version)

    def product_of(self, document: Any) -> Product:
        """The product that a document's header names."""
        try:
            header = document["Header"]
            return self._by_header[
                header["AssetClass"],
                header["InstrumentType"],
                header["UseCase"],
                header.get("Level"),
            ]
        except (KeyError, TypeError, AttributeError):
            return self._product_of_faulty_header(document)

    def _product_of_faulty_header(self, document: Any) -> Product:
        """Refuses the header with the first key that is wrong, unless only the level is unknown."""
        if not isinstance(document, dict):
            raise RefusedError([Fault("", f"{show(document)} is not an object.", document)])
        header = document.get("Header")
        if not isinstance(header, dict):
            problem = (
                f"{show(header)} is not an object" if "Header" in document else "It is missing"
            )
            needed = listing(HEADER_KEYS, "and")
            raise RefusedError([Fault("Header", f"{problem}; it must give {needed}.", header)])
        matched: tuple[str, ...] = ()
        for key in HEADER_KEYS:
            depth = len(matched)
            choices = sorted(
                {candidate[depth] for candidate in self._by_header if candidate[:depth] == matched}
            )
            if header.get(key) in choices:
                matched += (header[key],)
            elif key == "Level" and UPI_LEVEL in choices and not self._is_level(header.get(key)):
                # The model reports the level along with the document's other faults.
                matched += (UPI_LEVEL,)
            else:
                raise RefusedError([_header_fault(header, key, matched, choices)])
        return self._by_header[matched]

    def _is_level(self, value: object) -> bool:
        return any(value == header[-1] for header in self._by_header)

    def derivation(
        self, document: Any, lookup: FindRecord | None = None, cfi: bool = False
    ) -> Derivation:
        product = self.product_of(document)
        upi = product if product.level == UPI_LEVEL else self.product(*product.kind, UPI_LEVEL)
        return derive(product, upi, document, lookup, cfi)

    def derivation_to_find(
        self, document: Any, lookup: FindRecord | None = None, cfi: bool = False
    ) -> Derivation:
        """Derives a request in order to look it up in a library.

        Unlike `derivation`, this lets a refused request through if a stored record may answer it.
        """
        try:
            return self.derivation(document, lookup, cfi)
        except RefusedError as refusal:
            *kind, level = (str(at(document, "Header", key)) for key in HEADER_KEYS)
            upi, for_lookup = self.product(*kind, UPI_LEVEL), None
            if upi and upi.has_derivation and level == UPI_LEVEL:
                for_lookup = with_withdrawn_values(upi, document, refusal)
            elif upi and upi.has_derivation and level == ISIN_LEVEL:
                has_template = self.product(*kind, level) is not None
                if not has_template or isinstance(refusal, NoRulesError | UnmappedError):
                    for_lookup = by_parent(upi, document, refusal)
            if for_lookup is None:
                raise
            return for_lookup

    def derive(
        self,
        request: object,
        lookup: Lookup | None = None,
        only: str | None = None,
        cfi: bool = False,
    ) -> DerivedProduct:
        """Derives a request as a typed model. If `only` names a product, any other is refused."""
        find = None if lookup is None else lambda code: as_document(lookup(code))
        derivation = self.derivation(as_document(request), find, cfi)
        if only not in (None, derivation.product.name):
            message = f"This is a request for {derivation.product.name}, not for {only}."
            raise RefusedError([Fault("Header", message, derivation.result["Header"])])
        return derivation.typed()


def _header_fault(
    header: Document, key: str, matched: tuple[str, ...], choices: list[str]
) -> Fault:
    value = header.get(key)
    within = f" for {'.'.join(matched)}" if matched else ""
    message = (
        f"This package has no {key} {show(value)}{within}."
        if key in header
        else "This key is required."
    )
    advice = suggest_value(value, choices)
    if not advice and 0 < len(choices) <= _MOST_LISTED:
        advice = f" Expected {listing(map(show, choices))}."
    return Fault(f"Header.{key}", message + advice, value)
