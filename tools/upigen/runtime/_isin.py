"""What mapping an OTC ISIN takes beyond copying attributes."""

from collections.abc import Sequence
from typing import Any

from ._texts import Unknown


def count_items(*lists: Sequence[Any] | None) -> int:
    return sum(len(each or ()) for each in lists)


def only(items: Sequence[Any] | None) -> Any:
    """The one item of a list, where the UPI has a single value."""
    if items and len(items) > 1:
        return Unknown(f"the OTC ISIN lists {len(items)} where the UPI has one")
    return items[0] if items else None
