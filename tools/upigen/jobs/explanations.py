"""Says in words how a request came to its result, for `--explain`."""

from collections.abc import Iterator

from ..runtime import Derivation, Document


def explanation(derivation: Derivation, result: Document, is_looked_up: bool) -> Iterator[str]:
    """Whether the library lacks the product, and what normalisation did to the request."""
    if is_looked_up and "Identifier" not in result:
        yield "Not in the library."
    # The library may have the product just as it was given, although an inferred step changes it.
    unchanged = derivation.unchanged
    if not (unchanged and unchanged["Attributes"] == result["Attributes"]):
        yield from (f"Normalised: {change}." for change in derivation.changes)
