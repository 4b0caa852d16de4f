"""Rules with fields declared unknown, and made-up records to learn them from."""

import tomllib
from itertools import count, product

import tomlkit
import upi_products

from . import request, with_check_character

_NUMBERS = count(1000)


def declare_unknown(rules, name, *fields):
    path = rules / f"{name}.toml"
    document = tomlkit.parse(path.read_text("utf-8"))
    for field in fields:
        document.setdefault("derived", {})[field] = tomlkit.value('{ unknown = "not told" }')
    path.write_text(tomlkit.dumps(document), "utf-8")


def stated(rules, name):
    return tomllib.loads((rules / f"{name}.toml").read_text("utf-8"))


def issued(derived_product, attributes=None, identifier=None, **derived):
    """A product as a record under a code of its own, with some values changed."""
    defaults = {
        "UPI": with_check_character(f"QZ{next(_NUMBERS):09}"),
        "Status": "New",
        "StatusReason": "",
        "LastUpdateDateTime": "2025-01-02T03:04:05",
    }
    return derived_product | {
        "Identifier": defaults | (identifier or {}),
        "Derived": derived_product["Derived"] | derived,
        "Attributes": derived_product["Attributes"] | (attributes or {}),
    }


def product_of(label, **changes):
    return upi_products.derive(request(label, **changes)).model_dump(mode="json")


def products_of(label, **choices):
    """One for each combination of the values."""
    combinations = product(*choices.values())
    return [product_of(label, **dict(zip(choices, values, strict=True))) for values in combinations]


def codes(records):
    return sorted(record["Identifier"]["UPI"] for record in records)
