"""The generated Python package."""

import json
from collections.abc import Iterator
from pathlib import PurePosixPath

from .._errors import CannotRunError
from ..spec import DRAFT_04, Catalogue, code_set_names, code_set_schema, schema_of
from .classes import Planner
from .codegen import Declarations
from .derivation import derivation_module
from .fields import FieldKey
from .models import code_set_module, fields_of, product_module, subject_modules
from .rendering import banner, render
from .rule_layout import rule_layout
from .subjects import parts_of, shared_homes


class PackagePlan:
    """Every module of the package, short of the declarations of its fields."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        planner = Planner(catalogue.code_sets.values())
        self.modules = {name: planner.product(each) for name, each in catalogue.products.items()}
        self._code_sets = planner.code_sets.values()
        self._homes = shared_homes(map(parts_of, self.modules.values()))

    @property
    def fields(self) -> Iterator[FieldKey]:
        return fields_of(self.modules.values())

    def python_files(self, declared: Declarations) -> dict[str, str]:
        files = {"__init__.py": render("python/package.py.jinja", release=self._catalogue.release)}
        for module, text in self._python_modules(declared):
            path = PurePosixPath(module.replace(".", "/") + ".py")
            if str(path) in files:
                raise CannotRunError(f"Two templates or code sets would both become {path}.")
            files[str(path)] = text
            for parent in path.parents[:-1]:
                files[f"{parent}/__init__.py"] = f"# {banner()}\n"
        return files

    def _python_modules(self, declared: Declarations) -> Iterator[tuple[str, str]]:
        catalogue = self._catalogue
        entries = [
            (product, self.modules[name].name, catalogue.is_derivable(product))
            for name, product in catalogue.products.items()
        ]
        yield "_index", render("python/index.py.jinja", entries=entries)
        for code_set in self._code_sets:
            yield code_set.identity, code_set_module(code_set)
        yield from subject_modules(self.modules.values(), self._homes, declared)
        for name, product in catalogue.products.items():
            module = self.modules[name]
            yield module.name, product_module(product, module, self._homes, declared)
            if product.rule:
                derivation = f"_derivations.{module.name}"
                yield derivation, derivation_module(product, product.rule, derivation)


def data_files(catalogue: Catalogue) -> dict[str, str]:
    """The templates themselves, which tables, the form and the API are driven by."""
    schemas = {f"codesets/{name}": code_set_schema(n) for name, n in catalogue.code_sets.items()}
    for template in catalogue.templates:
        schemas[template.name] = {
            "$schema": DRAFT_04,
            **schema_of(template.root),
            "x-code-sets": code_set_names(template.root),
        }
    for product in catalogue.products.values():
        if product.rule:
            schemas[f"layouts/{product.name}"] = rule_layout(product, product.rule)
    files = {
        f"_schemas/{name}.json": json.dumps({"$comment": banner(), **schema}) + "\n"
        for name, schema in schemas.items()
    }
    return files | {"py.typed": f"# {banner()}\n"}
