"""What a library's other records hold against a product, though it has a result."""

from .._wording import show
from ..runtime import Derivation, at
from ._entries import identity
from ._store import Store, is_live


def about_request(derivation: Derivation) -> list[str]:
    """The rules' own warnings, and one if the underlying product is not live."""
    warnings = list(derivation.warnings)
    if derivation.underlying is not None:
        code, status = (at(derivation.underlying, "Identifier", key) for key in ("UPI", "Status"))
        if not is_live(status):
            warnings.append(f"The underlying product, {code}, is {status}.")
    return warnings


def about_older_records(store: Store, derivation: Derivation) -> list[str]:
    """For a miss: the records that DSB issued for such a trade in an earlier shape."""
    return [
        f"The library lacks this product, but has the older record {stored.upi} "
        f"({older['Header']['UseCase']}, {stored.status}): {reason}."
        for older, reason in derivation.older_records
        if (code := identity(older)) != identity(derivation.result)
        for stored in store.with_identity(code)
    ]


def about_parent(store: Store, derivation: Derivation, found: str | None) -> list[str]:
    """`found` is the code that the library has for the product."""
    named = derivation.parent
    if not named or named == found:
        return []
    claim = f"ISIN.Parents.UPI is {show(named)}"
    if found:
        return [f"{claim}, but the product with these attributes is {found}."]
    if store.get(named):
        return [f"{claim}, but that record was not found from these attributes."]
    return []
