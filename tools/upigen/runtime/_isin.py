"""Helpers for the OTC ISIN attributes that cannot simply be copied to the UPI."""

from collections.abc import Sequence
from typing import Any

from ._texts import Unknown


def count_items(*lists: Sequence[Any] | None) -> int:
    return sum(len(items or ()) for items in lists)


def only(items: Sequence[Any] | None) -> Any:
    """Returns a list's only item, for an attribute of which the UPI has a single value."""
    if items and len(items) > 1:
        return Unknown(f"the OTC ISIN lists {len(items)} where the UPI has one")
    return items[0] if items else None
