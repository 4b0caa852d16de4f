"""What a library's other records hold against a product, though it has a result."""

from .._wording import show
from ..runtime import Derivation, at
from ._store import Store, is_live


def about_underlying(derivation: Derivation) -> list[str]:
    if derivation.underlying is None:
        return []
    code, status = (at(derivation.underlying, "Identifier", key) for key in ("UPI", "Status"))
    return [] if is_live(status) else [f"The underlying product, {code}, is {status}."]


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
