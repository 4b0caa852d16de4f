"""The generated Python package."""

import json
from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath

from .._errors import CannotRunError
from ..spec import DRAFT_04, Catalogue, Product, code_set_names, code_set_schema, schema_of
from . import names
from .classes import Planner, ProductModule, Shared
from .codegen import Declarations
from .derivation import derivation_module
from .fields import ClassSpec, FieldKey
from .rendering import banner, render

# A field of such a name would hide what the rest of its class uses.
_NOT_FIELD_NAMES = ("bool", "float", "int", "list", "str", "key_rules", "not_derived")


class PackagePlan:
    """Every module of the package, short of the declarations of its fields."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        planner = Planner(catalogue.code_sets.values())
        self.modules = {name: planner.product(each) for name, each in catalogue.products.items()}
        used = (
            each
            for module in self.modules.values()
            for imported in module.namespace.imports.values()
            for each in imported.closure()
        )
        self._shared = list(dict.fromkeys([*planner.code_sets.values(), *used]))

    @property
    def fields(self) -> Iterator[FieldKey]:
        own = (each for module in self.modules.values() for each in module.definitions.values())
        for each in (*own, *(shared.content for shared in self._shared)):
            if isinstance(each, ClassSpec):
                yield from (field.given for field in each.fields)

    def python_files(self, declared: Declarations) -> dict[str, str]:
        files = {"__init__.py": render("python/package.py.jinja")}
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
        for shared in self._shared:
            yield shared.module, _shared_module(shared, declared)
        for name, product in catalogue.products.items():
            module = self.modules[name]
            yield module.name, _product_module(product, module, declared)
            if product.rule:
                derivation = f"_derivations.{module.name}"
                yield derivation, derivation_module(product, product.rule, derivation)


def _imports(imports: Mapping[str, Shared], importer: str) -> list[tuple[str, str, str]]:
    return [
        (names.relative(each.module, importer), each.name, alias) for alias, each in imports.items()
    ]


def _class(spec: ClassSpec, declared: Declarations) -> str:
    fields, taken = [], {*_NOT_FIELD_NAMES}
    for field in spec.fields:
        name, type, call = declared[field.given]
        notes = [*filter(None, [call]), *field.markers]
        if name in taken:
            name = names.unused(name, taken)
            notes.insert(0, f"Field(alias={field.given.key!r})")
        taken.add(name)
        fields.append((field, name, type, notes))
    return render("python/class.jinja", spec=spec, fields=fields)


def _shared_module(shared: Shared, declared: Declarations) -> str:
    if isinstance(shared.content, ClassSpec):
        imports = _imports(dict(shared.imports), shared.module)
        return render(
            "python/shared.py.jinja", imports=imports, text=_class(shared.content, declared)
        )
    return render("python/code_set.py.jinja", name=shared.name, code_set=shared.content)


def _product_module(product: Product, module: ProductModule, declared: Declarations) -> str:
    return render(
        "python/product.py.jinja",
        product=product,
        description=product.templates[0].root.description,
        imports=_imports(module.namespace.imports, module.name),
        index=names.relative("_index", module.name),
        public_names=module.public_names + ["derive"] * bool(product.rule),
        definitions=[
            _class(each, declared) if isinstance(each, ClassSpec) else f"{name} = {each}\n"
            for name, each in module.definitions.items()
        ],
    )


def data_files(catalogue: Catalogue) -> dict[str, str]:
    """The templates themselves, which tables, the form and the API are driven by."""
    schemas = {f"codesets/{name}": code_set_schema(n) for name, n in catalogue.code_sets.items()}
    for template in catalogue.templates:
        schemas[template.name] = {
            "$schema": DRAFT_04,
            **schema_of(template.root),
            "x-code-sets": code_set_names(template.root),
        }
    files = {
        f"_schemas/{name}.json": json.dumps({"$comment": banner(), **schema}) + "\n"
        for name, schema in schemas.items()
    }
    return files | {"py.typed": f"# {banner()}\n"}
