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
from .runtime import UPI_LEVEL, Catalogue, Product

OWN_RUNTIME = "_runtime"
"""Where a standalone package has its copy of the runtime."""

_MOST_NAMESAKES = 8  # among more, a row with a slip too easily fits another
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
    if folder is None and not isinstance(catalogue, Catalogue):  # a standalone one has the name
        return open_package(Path(import_module(name).__path__[0]))
    return catalogue


def _import_folder(folder: Path) -> str:
    """Under a name of its own, so that it cannot be mistaken for an installed package."""
    name = f"_upigen_products_{hashlib.sha256(bytes(folder.resolve())).hexdigest()[:12]}"
    if name in sys.modules:
        return name
    entry = folder.resolve() / "__init__.py"
    spec = util.spec_from_file_location(name, entry)
    if not (spec and spec.loader and entry.is_file() and (folder / f"{_INDEX}.py").is_file()):
        inner = [str(each.parent) for each in sorted(folder.glob(f"*/{_INDEX}.py"))]
        advice = f" Did you mean {listing(inner)}?" if inner else ""
        raise CannotRunError(f"{folder} is not a package that upigen generated.{advice}")
    sys.modules[name] = util.module_from_spec(spec)
    # A standalone package runs on upigen's runtime here, so that its errors are the ones we catch.
    sys.modules[f"{name}.{OWN_RUNTIME}"] = runtime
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
    names = [(each["UseCase"], each["Level"]) for each in headers]
    return len(set(names)) == 1 and len(names) <= _MOST_NAMESAKES


def products_named(catalogue: Catalogue, name: str) -> list[Product]:
    """One, or namesakes, by a full name or any end of it; at UPI level unless it says."""
    wanted = [squashed(part) for part in name.split(".")]
    matches = [
        product
        for product in catalogue.products
        for parts in (product.name.split("."), product.kind if product.level == UPI_LEVEL else ())
        if [squashed(part) for part in parts[-len(wanted) :]] == wanted
    ]
    if are_namesakes(each.header for each in matches):
        return matches
    if matches:
        raise CannotRunError(f"{show(name)} could be {listing(each.label for each in matches)}.")
    labels = [each.label if "." in name else each.kind[-1] for each in catalogue.products]
    raise CannotRunError(f"No product is named {show(name)}.{suggest_value(name, labels)}")
