"""`upigen products`: lists or searches a package's products, or shows one product's columns."""

import shutil
import sys
import textwrap
from argparse import Namespace
from importlib import import_module

from .._errors import CannotRunError
from .._packages import open_package, product_named
from .._wording import printable, show
from .._words import own_description, search
from ..runtime import ISIN_LEVEL, UPI_LEVEL, Catalogue, Product
from ..tables import describe_columns, template_root
from .console import print_table, say

_GRADED = ("Attributes", "CFI code", "Short name")
_INDENT = " " * 4


def products(options: Namespace) -> int:
    catalogue, query = open_package(options.products), " ".join(options.words)
    if options.columns:
        if not query:
            raise CannotRunError("--columns needs a product's name, such as Fixed_Float.")
        return _print_columns(product_named(catalogue, query))
    return _print_matches(catalogue, query) if query else _print_all(catalogue)


def _print_all(catalogue: Catalogue) -> int:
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


def _print_matches(catalogue: Catalogue, query: str) -> int:
    descriptions = dict.fromkeys((product.label for product in catalogue.products), "")
    for product in catalogue.products:
        if product.level == UPI_LEVEL and product.has_request:
            descriptions[product.label] = own_description(template_root(product, None).description)
    labels = search(query, descriptions)
    for label in labels:
        _print_item(label, descriptions[label])
    if not labels:
        say(f"No product matches {show(query)}. Try fewer words; `upigen products` lists them all.")
    return 0 if labels else 1


def _print_columns(product: Product) -> int:
    for column in describe_columns(product):
        _print_item(f"{column.name} ({column.need})", column.meaning, f"Permits: {column.permits}")
    say(f"These are the columns of {product.label}.")
    return 0


def _print_item(heading: str, *paragraphs: str) -> None:
    """Prints a heading with indented text. Only a terminal gets it wrapped, so that grep works."""
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize
    print(printable(heading))
    for text in filter(None, paragraphs):
        lines = textwrap.wrap(printable(text), width - len(_INDENT), break_on_hyphens=False)
        print(textwrap.indent("\n".join(lines), _INDENT))
