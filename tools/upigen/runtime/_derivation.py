"""What deriving one request gives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pydantic import ValidationError

from ._documents import Attributes, Document
from ._errors import RefusedError
from ._faults import faults_of
from ._model import DerivedProduct
from ._product import Product
from ._restating import request_for

CANNOT_HOLD = "The record cannot hold this result."


@dataclass(slots=True)
class Derivation:
    product: Product
    result: Document
    not_derived: dict[str, str]
    inferred: dict[str, str]
    changes: list[str]
    """What normalisation did, in words."""
    attributes: Attributes
    as_given: Attributes
    """Before normalisation, if a step may be in doubt."""
    given_request: Document | None
    underlying: Document | None = None
    """The record of the underlying product, if a lookup gave one."""
    parent: str | None = None
    """The UPI that an OTC ISIN record names as its own."""
    warnings: Sequence[str] = ()
    refusal: RefusedError | None = None
    """Set if this is good for a lookup alone. Raise it unless the library has the record."""

    @property
    def request(self) -> Document | None:
        """The UPI request; for an OTC ISIN, the one that asks for its parent, if any does."""
        if self.given_request:
            return self.given_request
        other_forms = self.product.rules.other_forms
        forms = other_forms(self.as_given) if other_forms else [self.as_given]
        return next(filter(None, (request_for(self.product, each) for each in forms)), None)

    @property
    def _is_doubted(self) -> bool:
        return any(type(each) is not str for each in self.changes)

    @property
    def unchanged(self) -> Document | None:
        """The result with the request's own attributes, if only an inferred step changed them."""
        if not self._is_doubted:
            return None
        version = self.result["TemplateVersion"]
        return self.result | {"Attributes": self.product.rules.laid_out(version, self.as_given)}

    @property
    def equivalents(self) -> Iterator[Document]:
        """The result with each other form and layout of its attributes in which DSB may hold it."""
        rules, version = self.product.rules, self.result["TemplateVersion"]
        seen = [self.attributes]
        for start in [self.attributes, *[self.as_given] * self._is_doubted]:
            for form in rules.other_forms(start) if rules.other_forms else [start]:
                if form not in seen:
                    seen.append(form)
                    yield self.result | {"Attributes": rules.laid_out(version, form)}
        for other in rules.laid_out_otherwise(version):
            yield from (self.result | {"Attributes": rules.laid_out(other, e)} for e in seen)

    @property
    def older_records(self) -> Iterator[tuple[Document, str]]:
        """The header and attributes of each record that DSB may have issued for such a trade
        before, with the reason why it differs."""
        rules, version = self.product.rules, self.result["TemplateVersion"]
        for older in rules.older_records:
            attributes = self.attributes | dict.fromkeys(older["without"])
            header = self.product.header | {"UseCase": older["use_case"]}
            section = rules.laid_out(version, attributes) | older["with"]
            yield {"Header": header, "Attributes": section}, older["reason"]

    def typed(self) -> DerivedProduct:
        try:
            typed: DerivedProduct = self.product.models.Product.model_validate(self.result)
        except ValidationError as error:
            raise RefusedError(
                replace(fault, message=f"{CANNOT_HOLD} {fault.message}")
                for fault in faults_of(error)
            ) from None
        typed._not_derived.update(self.not_derived)
        typed._inferred.update(self.inferred)
        typed._warnings.extend(self.warnings)
        return typed
