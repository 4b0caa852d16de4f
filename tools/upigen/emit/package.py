"""Lists the files of the generated package, and says where each goes."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from .._codegen import Declarations
from .._errors import CannotRunError
from ..spec import DRAFT_04, CatalogueSpec, ProductSpec, code_set_names, code_set_schema, schema_of
from . import names
from .classes import Definition, code_set
from .derivation import derivation_module
from .models import code_set_module, subject_modules
from .rendering import banner, render
from .rule_layout import rule_layout
from .shared_classes import SharedModules
from .standalone import runtime_files, with_own_runtime

DOCS = "docs"
Texts = dict[str, str]
"""The text of each file, by its path in the output folder."""


@dataclass(frozen=True)
class PackageTarget:
    """The package to generate. Its methods give files their paths in the output folder."""

    package: str
    version: str | None = None
    """Only a standalone package has one."""

    def pages(self, pages: Mapping[str, str]) -> Texts:
        return {f"{DOCS}/{path}": text for path, text in pages.items()}

    def data(self, files: Mapping[str, str]) -> Texts:
        return {f"{self.package}/{path}": text for path, text in files.items()}

    def modules(self, modules: Iterable[tuple[str, str]]) -> Texts:
        """Places modules, given as name and text. A standalone one imports its own runtime."""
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
    """Joins groups of files, and refuses two files with the same path."""
    files: dict[str, Any] = {}
    for group in groups:
        if twice := files.keys() & group.keys():
            raise CannotRunError(f"Two templates or code sets would both become {min(twice)}.")
        files |= group
    return files


def derivation_modules(catalogue: CatalogueSpec) -> Iterator[tuple[str, str]]:
    for product in catalogue.products.values():
        if product.rule:
            name = f"_derivations.{names.product_module(product)}"
            yield name, derivation_module(product, product.rule, name)


def template_files(catalogue: CatalogueSpec) -> dict[str, str]:
    """The templates and rule layouts as JSON, which drive tables, the form and the API."""
    schemas = {
        template.name: {
            "$schema": DRAFT_04,
            **schema_of(template.root),
            "x-code-sets": code_set_names(template.root),
        }
        for template in catalogue.templates
    }
    for product in catalogue.products.values():
        if product.rule:
            schemas[f"layouts/{product.name}"] = rule_layout(product, product.rule)
    return _schema_files(schemas)


def common_modules(
    common: CatalogueSpec,
    definitions: Mapping[str, Definition],
    shared: SharedModules,
    declared: Declarations,
) -> Iterator[tuple[str, str]]:
    """The modules that belong to no one product: `__init__`, code sets and shared classes."""
    yield "__init__", render("python/package.py.jinja", release=common.release)
    for definition in map(code_set, common.code_sets.values()):
        yield definition.identity, code_set_module(definition)
    yield from subject_modules(definitions, shared, declared)


def common_files(common: CatalogueSpec, target: PackageTarget) -> dict[str, str]:
    """The files that belong to no one product and need no formatting."""
    schemas = {f"codesets/{name}": code_set_schema(node) for name, node in common.code_sets.items()}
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
    """A schema's path in the package. A name that Windows reserves gets `_` in front.

    The runtime tries the name with `_` first. No template or code set starts with `_`, so the
    runtime needs no list of reserved names.
    """
    folder, slash, file = name.rpartition("/")
    return f"_schemas/{folder}{slash}{'_' if names.is_device(file) else ''}{file}.json"
