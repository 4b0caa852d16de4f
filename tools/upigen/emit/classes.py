"""Decides which model classes there are, what they are called and where they live.

A product's module holds its documents, header and attributes. Every other object is written once,
in a private module named after its title and a digest of its content. So a product's files depend
on its own templates alone.
"""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from ..spec import Assignment, Node, Product, Rule
from . import names
from .fields import ClassSpec, class_spec

_OWN_SECTIONS = ("Header", "Attributes")
_Path = tuple[str, ...]


@dataclass(frozen=True)
class Values:
    """A code set, or another list of values too long to repeat."""

    title: str
    description: str
    values: tuple[object, ...]


@dataclass(frozen=True)
class Shared:
    """A definition with a module to itself."""

    module: str
    name: str
    content: ClassSpec | Values = field(compare=False)
    imports: tuple[tuple[str, "Shared"], ...] = field(default=(), compare=False)
    """What it uses, each under the name that it has there."""

    def closure(self) -> Iterator["Shared"]:
        yield self
        for _, used in self.imports:
            yield from used.closure()


@dataclass
class Namespace:
    imports: dict[str, Shared] = field(default_factory=dict)
    reserved: set[str] = field(default_factory=set)

    def name_of(self, shared: Shared, qualifiers: Iterable[str]) -> str:
        """Imports it under its own name or, if that is taken, with words put before it."""
        for name, each in self.imports.items():
            if each == shared:
                return name
        name = shared.name
        for word in qualifiers:
            if self._is_free(name):
                break
            name = name if name.startswith(word) else word + name
        return self.add(name, shared)

    def add(self, name: str, shared: Shared) -> str:
        name = names.unused(name, self.reserved | self.imports.keys())
        self.imports[name] = shared
        return name

    def _is_free(self, name: str) -> bool:
        return name not in self.imports and name not in self.reserved and name not in names.RESERVED


@dataclass
class ProductModule:
    name: str
    namespace: Namespace = field(default_factory=Namespace)
    definitions: dict[str, ClassSpec | str] = field(default_factory=dict)
    """In order of use: a class, or the name of the equal class that it is an alias of."""

    @property
    def public_names(self) -> list[str]:
        imported = (
            n for n, each in self.namespace.imports.items() if isinstance(each.content, ClassSpec)
        )
        return sorted([*self.definitions, *imported])


def code_set(node: Node) -> Shared:
    name = str(node.code_set)
    content = Values(node.title or name, node.description, node.enum or ())
    return Shared(names.code_set_module(name), names.code_set_type(name), content)


class Planner:
    def __init__(self, code_sets: Iterable[Node]) -> None:
        self.code_sets = {str(node.code_set): code_set(node) for node in code_sets}
        self._planned: dict[tuple[Node, str], Shared] = {}

    def product(self, product: Product) -> ProductModule:
        module = ProductModule(names.product_module(product))
        documents = list(_documents(product))
        module.namespace.reserved = {"Header", "Record"} | {
            each
            for name, prefix, _ in documents
            for each in (name, *(prefix + section for section in _OWN_SECTIONS))
        }
        for name, prefix, root in documents:
            self._document(module, name, prefix, root)
        if product.records:
            module.definitions["Record"] = f"V{product.records[-1].version}Record"
        return module

    def _document(self, module: ProductModule, name: str, prefix: str, root: Node) -> None:
        namespace = module.namespace
        for key, section in _in_naming_order(root):
            if section.one_of or section.items:
                self._export_all(section, (prefix, key), namespace)
            else:
                self._export_below(section, (prefix, key), namespace)

        def section_type(node: Node, key: str) -> str:
            if node not in root.properties.values():  # an alternative or an item
                return self._import(node, (prefix, key), namespace)
            if key not in _OWN_SECTIONS:
                shared = self._shared(node, key)
                return namespace.add(prefix + (names.pascal_case(key) or shared.name), shared)
            own = key if key == "Header" and key not in module.definitions else prefix + key
            spec = class_spec(
                own, node, key, lambda child, at: self._import(child, (prefix, key, at), namespace)
            )
            twin = next(
                (each for each, other in module.definitions.items() if spec.is_like(other)), None
            )
            if twin != key:
                module.definitions[own] = twin or spec
            return key if twin == key else own

        base = "DerivedProduct" if name == "Product" else None
        module.definitions[name] = class_spec(name, root, name, section_type, base)

    def _import(self, node: Node, path: _Path, namespace: Namespace) -> str:
        qualifiers = map(names.pascal_case, reversed(path))
        return namespace.name_of(self._shared(node, path[-1]), qualifiers)

    def _export_all(self, node: Node, path: _Path, namespace: Namespace) -> None:
        """Imports each class that a value may need, so that users can build it."""
        for branch in sorted((node.items or node).alternatives, key=lambda each: each.title):
            if branch.is_object:
                self._import(branch, path, namespace)
                self._export_below(branch, (*path, branch.title), namespace)

    def _export_below(self, node: Node, path: _Path, namespace: Namespace) -> None:
        for key, child in _in_naming_order(node):
            self._export_all(child, (*path, key), namespace)

    def _shared(self, node: Node, key: str) -> Shared:
        if node.code_set:
            return self.code_sets[node.code_set]
        if (node, key) not in self._planned:
            self._planned[node, key] = self._plan(node, key)
        return self._planned[node, key]

    def _plan(self, node: Node, key: str) -> Shared:
        name = names.unused(names.pascal_case(node.title) or names.pascal_case(key) or "Item")
        namespace = Namespace(reserved={name})

        def type_of(child: Node, at: str) -> str:
            return namespace.name_of(self._shared(child, at), [names.pascal_case(at), "Inner"])

        content = (
            class_spec(name, node, key, type_of)
            if node.is_object
            else Values(node.title or key, "", node.enum or ())
        )
        imports = tuple(namespace.imports.items())
        identity = repr((content, [(alias, each.module) for alias, each in imports]))
        digest = hashlib.sha256(identity.encode()).hexdigest()[:8]
        return Shared(f"_shared.{names.snake_case(name)[:60]}_{digest}", name, content, imports)


def _in_naming_order(node: Node) -> list[tuple[str, Node]]:
    """Of two classes with one title, the first keeps it; a template's own order must not matter."""
    return sorted(node.properties.items(), key=lambda each: (len(each[0]), each[0]))


def _documents(product: Product) -> Iterator[tuple[str, str, Node]]:
    """Each document's class name, the prefix of its sections' names, and its schema."""
    if product.request:
        text = "Asks for this product's identifier."
        yield "Request", "Request", replace(product.request.root, description=text)
    for record in product.records:
        text = f"This product as DSB records it, by version {record.version} of the template."
        yield (
            f"V{record.version}Record",
            f"V{record.version}",
            replace(record.root, description=text),
        )
    if product.rule:
        yield "Product", "Product", _derived_product(product.records[-1].root, product.rule)


def _derived_product(record: Node, rule: Rule) -> Node:
    """The record without its identifier, and without insisting on what may not be derivable."""

    def unknowable(assignments: Iterable[Assignment]) -> list[str]:
        return [each.name for each in assignments if each.may_be_unknown]

    for name in unknowable(rule.attributes):
        record = _optional(record, ("Attributes", *rule.record[name].path))
    for name in set(unknowable(rule.values)) & set(rule.derived):
        record = _optional(record, ("Derived", name))
    return replace(
        record,
        description="A record without its identifier: all that follows from a request.",
        properties={key: each for key, each in record.properties.items() if key != "Identifier"},
    )


def _optional(node: Node, path: _Path) -> Node:
    key, *rest = path
    if node.one_of:
        return replace(node, one_of=tuple(_optional(each, path) for each in node.one_of))
    if rest and key in node.properties:
        child = _optional(node.properties[key], tuple(rest))
        return replace(node, properties={**node.properties, key: child})
    return replace(node, required=tuple(each for each in node.required if each != key))
