"""`upigen products`: lists a package's products and how well each one's rule is known."""

from argparse import Namespace
from importlib import import_module

from .._packages import open_package
from ..runtime import ISIN_LEVEL, UPI_LEVEL
from .console import print_table, say

_GRADED = ("Attributes", "CFI code", "Short name")


def products(options: Namespace) -> int:
    catalogue = open_package(options.products)
    rows = [["Product", "Versions", "Rules", "OTC ISIN versions", "Mapped", *_GRADED]]
    for kind in dict.fromkeys(product.kind for product in catalogue.products):
        cells = []
        for level in (UPI_LEVEL, ISIN_LEVEL):
            product = catalogue.product(*kind, level)
            cells += (
                [" ".join(product.versions), "yes" if product.has_rules else "no"]
                if product
                else ["-", "-"]
            )
        upi = catalogue.product(*kind, UPI_LEVEL)
        rows.append([".".join(kind), *cells, *((upi and upi.grades) or "-" * len(_GRADED))])
    print_table(rows)
    # A package from an earlier release of upigen has no such attribute.
    if release := getattr(import_module(catalogue.package), "DSB_RELEASE", None):
        say(f"The templates are those of DSB's release of {release}.")
    return 0
