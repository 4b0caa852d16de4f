"""Builds a static site from the pages and the published schemas, with Zensical."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path

from .. import _resources
from .._errors import CannotRunError
from .._words import other_names, searched_text
from ..spec import CatalogueSpec
from .bundle import Cases, published_files
from .classes import Planner
from .pages import RECORDS, Listing, code_set_page, listings, overview_pages, product_pages
from .rendering import render

_SCHEMAS = "schemas"
_CHANGES = "changes.md"


def site_files(
    catalogue: CatalogueSpec,
    package: str,
    base_url: str,
    cases: Cases,
    changes: str | None,
    progress: Callable[[str], None],
) -> dict[str, bytes]:
    """The site's files by path. `changes` is an optional extra page in Markdown."""
    if find_spec("zensical") is None:
        raise CannotRunError(
            "A site needs Zensical: install upigen with its extra, as upigen[site]."
        )
    progress("Writing pages")
    products = listings(catalogue)
    planner = Planner(catalogue.code_sets.values())
    modules = {name: planner.product(product) for name, product in catalogue.products.items()}
    texts = overview_pages(products, catalogue, _SCHEMAS)
    texts |= product_pages(catalogue, package, planner, modules, _SCHEMAS)
    texts |= {_CHANGES: changes} if changes else {}
    texts["products.js"] = _search_data(products)
    sources = {path: text.encode() for path, text in texts.items()}
    for name in ("site.css", "find.js", "tables.js"):
        sources[name] = (_resources.TEMPLATES / "site" / name).read_bytes()
    schemas = {
        f"{_SCHEMAS}/{path}": content
        for path, content in published_files(catalogue, base_url, cases).items()
    }
    nav = json.dumps(list(_nav(products, catalogue, changes)))
    config = render("site/zensical.yml.jinja", nav=nav)
    progress("Building the site")
    with tempfile.TemporaryDirectory(prefix="upigen-") as scratch:
        Path(scratch, "mkdocs.yml").write_bytes(config.encode())
        for path, content in (sources | schemas).items():
            file = Path(scratch, "docs", path)
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content)
        command = [sys.executable, "-m", "zensical", "build", "--strict"]
        result = subprocess.run(command, cwd=scratch, capture_output=True, check=False)
        built = Path(scratch, "site")
        if result.returncode or not (built / "index.html").is_file():
            report = (result.stdout + result.stderr).decode(errors="replace")
            raise CannotRunError(f"Zensical failed:\n{report}")
        # This page's links work only if the site is at the root of its host.
        (built / "404.html").unlink(missing_ok=True)
        return {
            file.relative_to(built).as_posix(): file.read_bytes()
            for file in built.rglob("*")
            if file.is_file()
        }


def _search_data(products: Sequence[Listing]) -> str:
    """The search data, as a script because a page opened from disk cannot fetch a file."""
    by_page = {
        product.page.removesuffix(".md") + ".html": {
            "text": searched_text(product.label, product.description),
            "otherNames": other_names(product.label),
            "codes": product.results.code_pieces if product.results else (),
            "names": product.results.name_pieces if product.results else (),
        }
        for product in products
    }
    return f"const UPI_PRODUCTS = {json.dumps(by_page, separators=(',', ':'))};\n"


def _nav(
    products: Sequence[Listing], catalogue: CatalogueSpec, changes: str | None
) -> Iterator[dict[str, object]]:
    yield {"Products": "index.md"}
    yield {"What all records share": RECORDS}
    if changes:
        yield {"Changes": _CHANGES}
    yield from _sections([product for product in products if product.is_upi])
    if isin := [product for product in products if not product.is_upi]:
        yield {"OTC ISIN": list(_sections(isin))}
    if catalogue.code_sets:
        yield {"Code sets": [{name: code_set_page(name)} for name in catalogue.code_sets]}


def _sections(products: list[Listing]) -> Iterator[dict[str, object]]:
    for asset_class, in_asset_class in groupby(products, lambda product: product.asset_class):
        yield {
            asset_class.replace("_", " "): [
                {
                    instrument_type: [
                        {product.use_case.replace("_", " "): product.page} for product in group
                    ]
                }
                for instrument_type, group in groupby(
                    in_asset_class, lambda product: product.instrument_type
                )
            ]
        }
