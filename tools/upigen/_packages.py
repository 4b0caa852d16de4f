"""Opens a generated package: the installed one, or the one in a folder."""

import hashlib
import sys
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import import_module, util
from pathlib import Path

from . import runtime
from ._errors import CannotRunError
from ._suggestions import suggest_value
from ._wording import listing, show, squashed
from ._words import suggest_products
from .runtime import UPI_LEVEL, Catalogue, Product

STANDALONE_RUNTIME = "_runtime"
"""The subpackage in which a standalone package keeps its copy of the runtime."""

_MAX_NAMESAKES = 8  # with more, a row that has a typo too easily fits the wrong product
_INSTALLED = "upi_products"
_INDEX = "_index"


@cache
def open_package(folder: Path | None) -> Catalogue:
    name = _INSTALLED if folder is None else _import_folder(folder)
    try:
        catalogue: Catalogue = import_module(f"{name}.{_INDEX}").CATALOGUE
    except ModuleNotFoundError:
        message = (
            f"{name} is not installed. Run `upigen generate`, and name its package in --products."
        )
        raise CannotRunError(message) from None
    # The installed package may be a standalone one, whose runtime has its own Catalogue class.
    if folder is None and not isinstance(catalogue, Catalogue):
        return open_package(Path(import_module(name).__path__[0]))
    return catalogue


def _import_folder(folder: Path) -> str:
    """Imports a package under a unique name, so that it cannot be mistaken for an installed one."""
    name = f"_upigen_products_{hashlib.sha256(bytes(folder.resolve())).hexdigest()[:12]}"
    if name in sys.modules:
        return name
    entry = folder.resolve() / "__init__.py"
    spec = util.spec_from_file_location(name, entry)
    if not (spec and spec.loader and entry.is_file() and (folder / f"{_INDEX}.py").is_file()):
        inner = [str(index_file.parent) for index_file in sorted(folder.glob(f"*/{_INDEX}.py"))]
        advice = f" Did you mean {listing(inner)}?" if inner else ""
        raise CannotRunError(f"{folder} is not a package that upigen generated.{advice}")
    sys.modules[name] = util.module_from_spec(spec)
    # A standalone package runs on upigen's runtime here, so that its errors are the ones we catch.
    sys.modules[f"{name}.{STANDALONE_RUNTIME}"] = runtime
    try:
        spec.loader.exec_module(sys.modules[name])
    except (ImportError, SyntaxError) as error:
        del sys.modules[name]
        raise CannotRunError(
            f"{folder} is damaged, or from a later upigen; generate it again. Python says: {error}."
        ) from None
    return name


def are_namesakes(headers: Iterable[Mapping[str, str]]) -> bool:
    """Whether products share a use case, and are few enough for a row's cells to tell apart."""
    names = [(header["UseCase"], header["Level"]) for header in headers]
    return len(set(names)) == 1 and len(names) <= _MAX_NAMESAKES


def products_named(catalogue: Catalogue, name: str) -> list[Product]:
    """Finds the product with this name, or the few products that share it.

    The name may omit its leading parts. If it has no level, it means the UPI level.
    """
    wanted = [squashed(part) for part in name.split(".")]
    matches = [
        product
        for product in catalogue.products
        for parts in (product.name.split("."), product.kind if product.level == UPI_LEVEL else ())
        if [squashed(part) for part in parts[-len(wanted) :]] == wanted
    ]
    if are_namesakes(product.header for product in matches):
        return matches
    if matches:
        candidates = listing(product.label for product in matches)
        raise CannotRunError(f"{show(name)} could be {candidates}.")
    names = [product.label if "." in name else product.kind[-1] for product in catalogue.products]
    advice = suggest_products(name, (product.label for product in catalogue.products))
    raise CannotRunError(f"No product is named {show(name)}.{advice or suggest_value(name, names)}")


def product_named(catalogue: Catalogue, name: str) -> Product:
    """Finds the one product with this name. It must have a request template."""
    product, *others = matches = products_named(catalogue, name)
    if others:
        raise CannotRunError(f"{show(name)} could be {listing(match.label for match in matches)}.")
    if not product.has_request:
        raise CannotRunError(f"{product.name} has no request template.")
    return product
