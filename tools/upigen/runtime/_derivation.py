"""The result of deriving one request."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pydantic import ValidationError

from ._documents import Attributes, Document
from ._errors import RefusedError
from ._faults import faults_of
from ._model import DerivedProduct
from ._product import Product
from ._requests import request_for

CANNOT_HOLD = "The record cannot hold this result."


@dataclass(slots=True)
class Derivation:
    """A derived product, with what is inferred or unknown in it and how it was normalised."""

    product: Product
    result: Document
    not_derived: dict[str, str]
    inferred: dict[str, str]
    changes: list[str]
    """What normalisation did, in words."""
    attributes: Attributes
    as_given: Attributes
    """The attributes before normalisation. They are kept only if a step may be doubtful."""
    given_request: Document | None
    underlying: Document | None = None
    """The record of the underlying product, if a lookup gave one."""
    parent: str | None = None
    """The UPI that an OTC ISIN record names as its parent."""
    warnings: Sequence[str] = ()
    refusal: RefusedError | None = None
    """Set if the derivation is only good for a lookup. Raise it if the library has no record."""

    @property
    def request(self) -> Document | None:
        """The UPI request. For an OTC ISIN, this is the request for its parent, if there is one."""
        if self.given_request:
            return self.given_request
        other_forms = self.product.rules.other_forms
        forms = other_forms(self.as_given) if other_forms else [self.as_given]
        return next(filter(None, (request_for(self.product, form) for form in forms)), None)

    @property
    def _has_doubtful_change(self) -> bool:
        return any(type(change) is not str for change in self.changes)

    @property
    def unchanged(self) -> Document | None:
        """The result with the attributes as given, or None if no inferred step changed them."""
        if not self._has_doubtful_change:
            return None
        version = self.result["TemplateVersion"]
        return self.result | {"Attributes": self.product.rules.laid_out(version, self.as_given)}

    @property
    def equivalents(self) -> Iterator[Document]:
        """Yields the result in every other form and layout in which DSB may have recorded it."""
        rules, version = self.product.rules, self.result["TemplateVersion"]
        seen = [self.attributes]
        for start in [self.attributes, *[self.as_given] * self._has_doubtful_change]:
            for form in rules.other_forms(start) if rules.other_forms else [start]:
                if form not in seen:
                    seen.append(form)
                    yield self.result | {"Attributes": rules.laid_out(version, form)}
        for other_version in rules.laid_out_otherwise(version):
            yield from (
                self.result | {"Attributes": rules.laid_out(other_version, form)} for form in seen
            )

    @property
    def older_records(self) -> Iterator[tuple[Document, str]]:
        """Yields the records that DSB may have issued for such a trade in the past.

        Each has only a header and attributes, and comes with the reason why it differs.
        """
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
