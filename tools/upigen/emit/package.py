"""The files of the generated package, and where they go."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from .._codegen import Declarations
from .._errors import CannotRunError
from ..spec import DRAFT_04, CatalogueSpec, ProductSpec, code_set_names, code_set_schema, schema_of
from .classes import Definition, ProductModule, code_set
from .derivation import derivation_module
from .models import code_set_module, product_module, subject_modules
from .names import is_device
from .rendering import banner, render
from .rule_layout import rule_layout
from .standalone import runtime_files, with_own_runtime
from .subjects import Homes

DOCS = "docs"
Texts = dict[str, str]
"""The text of each file, by its path in the output folder."""


@dataclass(frozen=True)
class PackageTarget:
    package: str
    version: str | None = None
    """Only a standalone package has one."""

    def pages(self, pages: Mapping[str, str]) -> Texts:
        return {f"{DOCS}/{path}": text for path, text in pages.items()}

    def data(self, files: Mapping[str, str]) -> Texts:
        return {f"{self.package}/{path}": text for path, text in files.items()}

    def modules(self, modules: Iterable[tuple[str, str]]) -> Texts:
        """Takes each one's name in the package, and its text as it imports upigen's runtime."""
        paths = ((name.replace(".", "/") + ".py", text) for name, text in modules)
        return self.data(
            merged(
                {path: with_own_runtime(path, text) if self.version else text}
                for path, text in paths
            )
        )

    def folders(self, paths: Iterable[str]) -> Texts:
        """An `__init__.py` for each folder with modules below it."""
        modules = (path.split("/") for path in paths if path.endswith(".py"))
        folders = {"/".join(parts[:end]) for parts in modules for end in range(1, len(parts))}
        return {f"{folder}/__init__.py": f"# {banner()}\n" for folder in folders}


def merged(groups: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    files: dict[str, Any] = {}
    for group in groups:
        if twice := files.keys() & group.keys():
            raise CannotRunError(f"Two templates or code sets would both become {min(twice)}.")
        files |= group
    return files


def product_modules(
    product: ProductSpec, module: ProductModule, homes: Homes, declared: Declarations
) -> Iterator[tuple[str, str]]:
    yield module.name, product_module(product, module, homes, declared)
    if product.rule:
        derivation = f"_derivations.{module.name}"
        yield derivation, derivation_module(product, product.rule, derivation)


def template_files(catalogue: CatalogueSpec) -> dict[str, str]:
    """The templates themselves, which tables, the form and the API are driven by."""
    schemas = {
        each.name: {
            "$schema": DRAFT_04,
            **schema_of(each.root),
            "x-code-sets": code_set_names(each.root),
        }
        for each in catalogue.templates
    }
    for product in catalogue.products.values():
        if product.rule:
            schemas[f"layouts/{product.name}"] = rule_layout(product, product.rule)
    return _schema_files(schemas)


def common_modules(
    common: CatalogueSpec,
    definitions: Mapping[str, Definition],
    homes: Homes,
    declared: Declarations,
) -> Iterator[tuple[str, str]]:
    yield "__init__", render("python/package.py.jinja", release=common.release)
    for each in map(code_set, common.code_sets.values()):
        yield each.identity, code_set_module(each)
    yield from subject_modules(definitions, homes, declared)


def common_files(common: CatalogueSpec, target: PackageTarget) -> dict[str, str]:
    """Those that need no formatting."""
    schemas = {f"codesets/{name}": code_set_schema(n) for name, n in common.code_sets.items()}
    files = _schema_files(schemas) | {"py.typed": f"# {banner()}\n"}
    return files | (runtime_files() if target.version else {})


def index_entry(product: ProductSpec, module: str, has_rules: bool) -> str:
    return render("python/entry.jinja", product=product, module=module, has_rules=has_rules)


def index_module(entries: Iterable[str]) -> tuple[str, str]:
    return "_index", render("python/index.py.jinja", entries=entries)


def _schema_files(schemas: Mapping[str, Mapping[str, Any]]) -> dict[str, str]:
    return {
        _schema_path(name): json.dumps({"$comment": banner(), **schema}) + "\n"
        for name, schema in schemas.items()
    }


def _schema_path(name: str) -> str:
    """A name that Windows reserves gets `_` in front, where the runtime looks first.

    No template or code set starts with `_`, so the runtime needs no list of such names.
    """
    folder, slash, file = name.rpartition("/")
    return f"_schemas/{folder}{slash}{'_' if is_device(file) else ''}{file}.json"
