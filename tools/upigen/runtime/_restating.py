"""A UPI request for record attributes that did not come from one, as those of an OTC ISIN."""

from collections.abc import Iterator
from copy import deepcopy
from itertools import product as combinations
from typing import Any

from ._documents import Attributes, Document, keys_along
from ._product import Product

_Setting = tuple[list[str | None], Any]
"""A path in the request with its value, or with the key to choose where the path ends in `ANY`."""


def request_for(product: Product, attributes: Attributes) -> Document | None:
    """None if no request gives just these attributes, as when a value has left the template."""
    for ways in combinations(*_ways(product, attributes)):
        request = {"Header": product.header.copy(), "Attributes": _section(ways)}
        is_valid = not product.faults(request, None, suggests=False)
        if is_valid and product.rules.record_attributes(request["Attributes"]) == attributes:
            return request
    return None


def _ways(product: Product, attributes: Attributes) -> Iterator[list[list[_Setting]]]:
    """For each attribute: the ways in which a request can give its value."""
    for name, value in attributes.items():
        ways = [
            [*way["with"], *([(way["from"], _source(way, value))] if way["from"] else [])]
            for way in product.rules.ways_back.get(name, ())
            if value is not None and (way["values"] is None or value in way["values"])
        ]
        yield ways or [[]]


def _source(way: Document, value: Any) -> Any:
    return value if way["values"] is None else way["values"][value]


def _section(ways: tuple[list[_Setting], ...]) -> Document:
    section: Document = {}
    settings = [setting for way in ways for setting in way]
    # A key is chosen before anything is put under it.
    for path, value in sorted(settings, key=lambda setting: len(setting[0])):
        *parents, key = path
        keys, place = keys_along(section, parents), section
        if len(keys) < len(parents):
            continue
        for parent in keys:
            place = place.setdefault(parent, {}) if isinstance(place, dict) else {}
        if isinstance(place, dict):
            place.setdefault(*((value, {}) if key is None else (key, deepcopy(value))))
    return section
