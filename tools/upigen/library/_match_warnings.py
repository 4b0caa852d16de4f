"""Words the warnings that go with a result, from the rules and the library's other records."""

from .._wording import show
from ..runtime import Derivation, at
from ._entries import identity
from ._store import Store, is_live


def request_warnings(derivation: Derivation) -> list[str]:
    """The rules' warnings, plus one if the underlying product is Deleted or Deprecated."""
    warnings = list(derivation.warnings)
    if derivation.underlying is not None:
        code, status = (at(derivation.underlying, "Identifier", key) for key in ("UPI", "Status"))
        if not is_live(status):
            warnings.append(f"The underlying product, {code}, is {status}.")
    return warnings


def older_record_warnings(store: Store, derivation: Derivation) -> list[str]:
    """Names the records that DSB issued for a missing product under an earlier template."""
    return [
        f"The library lacks this product, but has the older record {stored.upi} "
        f"({older['Header']['UseCase']}, {stored.status}): {reason}."
        for older, reason in derivation.older_records
        if (older_identity := identity(older)) != identity(derivation.result)
        for stored in store.with_identity(older_identity)
    ]


def parent_warnings(store: Store, derivation: Derivation, found_upi: str | None) -> list[str]:
    """Warns if an OTC ISIN's parent UPI is not the one that the library has for the product."""
    parent = derivation.parent
    if not parent or parent == found_upi:
        return []
    claim = f"ISIN.Parents.UPI is {show(parent)}"
    if found_upi:
        return [f"{claim}, but the product with these attributes is {found_upi}."]
    if store.get(parent):
        return [f"{claim}, but that record was not found from these attributes."]
    return []
