"""Builds a UPI request for record attributes that did not come from one, such as an OTC ISIN's."""

from collections.abc import Iterator
from copy import deepcopy
from itertools import product as combinations
from typing import Any

from ._documents import Attributes, Document, keys_along
from ._product import Product

_Setting = tuple[list[str | None], Any]
"""A path in the request and its value. If the path ends in `ANY`, the value is the chosen key."""


def request_for(product: Product, attributes: Attributes) -> Document | None:
    """Finds a request that gives exactly these attributes.

    There may be none, for example when a value has been withdrawn from the template.
    """
    for ways in combinations(*_ways_by_attribute(product, attributes)):
        request = {"Header": product.header.copy(), "Attributes": _build_section(ways)}
        is_valid = not product.faults(request, None, suggests=False)
        if is_valid and product.rules.record_attributes(request["Attributes"]) == attributes:
            return request
    return None


def _ways_by_attribute(product: Product, attributes: Attributes) -> Iterator[list[list[_Setting]]]:
    """Yields, for each attribute, the ways in which a request can give its value."""
    for name, value in attributes.items():
        ways = [
            [*way["with"], *([(way["from"], _request_value(way, value))] if way["from"] else [])]
            for way in product.rules.ways_back.get(name, ())
            if value is not None and (way["values"] is None or value in way["values"])
        ]
        yield ways or [[]]


def _request_value(way: Document, value: Any) -> Any:
    return value if way["values"] is None else way["values"][value]


def _build_section(ways: tuple[list[_Setting], ...]) -> Document:
    section: Document = {}
    settings = [setting for way in ways for setting in way]
    # A key is chosen before anything is put under it.
    for path, value in sorted(settings, key=lambda setting: len(setting[0])):
        *parents, key = path
        keys, container = keys_along(section, parents), section
        if len(keys) < len(parents):
            continue
        for parent in keys:
            container = container.setdefault(parent, {}) if isinstance(container, dict) else {}
        if isinstance(container, dict):
            container.setdefault(*((value, {}) if key is None else (key, deepcopy(value))))
    return section
