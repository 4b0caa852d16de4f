"""Decides which model classes a product has, and what they are called.

The names follow from the product's own templates alone, so no other template can change them.
"""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from ..spec import Node, ProductSpec
from . import names
from .fields import ClassSpec, class_spec

_OWN_SECTIONS = ("Header", "Attributes")
_DERIVED = "Derived"
_Path = tuple[str, ...]


@dataclass(frozen=True)
class Values:
    """A code set, or another list of values too long to repeat."""

    title: str
    description: str
    values: tuple[object, ...]


@dataclass(frozen=True)
class Definition:
    """A class or a list of values that may stand in any module."""

    identity: str
    """The same for definitions that read the same. A code set's is its module."""
    name: str
    content: ClassSpec | Values = field(compare=False)
    uses: tuple[tuple[str, "Definition"], ...] = field(default=(), compare=False)
    """Each under the name that `content` has for it."""
    parts: "Parts" = field(default_factory=dict, compare=False)
    is_code_set: bool = False

    @cached_property
    def closure(self) -> tuple["Definition", ...]:
        """It and all that it needs but code sets, in order of use."""
        below = (each for _, used in self.uses for each in used.closure)
        return () if self.is_code_set else (*dict.fromkeys(below), self)


Parts = dict[str, list[Definition]]
"""What may stand under each key of an object."""


@dataclass
class Namespace:
    names: dict[str, Definition] = field(default_factory=dict)
    reserved: set[str] = field(default_factory=set)

    def name_of(self, definition: Definition, qualifiers: Iterable[str]) -> str:
        """Adds it under its own name or, if that is taken, with words put before it."""
        for name, each in self.names.items():
            if each.identity == definition.identity:
                return name
        name = definition.name
        for word in qualifiers:
            if self._is_free(name):
                break
            name = name if name.startswith(word) else word + name
        return self.add(name, definition)

    def add(self, name: str, definition: Definition) -> str:
        name = names.unused(name, self.reserved | self.names.keys())
        self.names[name] = definition
        return name

    def _is_free(self, name: str) -> bool:
        return name not in self.names and name not in self.reserved and name not in names.RESERVED


@dataclass
class ProductModule:
    name: str
    namespace: Namespace = field(default_factory=Namespace)
    definitions: dict[str, ClassSpec | str] = field(default_factory=dict)
    """In order of use: a class, or the name of the equal class that it is an alias of."""
    parts: list[Parts] = field(default_factory=list)
    """Of those classes."""

    @cached_property
    def nested(self) -> list[Definition]:
        """What those classes need, at any depth, but code sets."""
        named = self.namespace.names.values()
        return list(dict.fromkeys(each for definition in named for each in definition.closure))

    @property
    def public_names(self) -> list[str]:
        nested = (
            n for n, each in self.namespace.names.items() if isinstance(each.content, ClassSpec)
        )
        return sorted([*self.definitions, *nested])


def code_set(node: Node) -> Definition:
    name = str(node.code_set)
    content = Values(node.title or name, node.description, node.enum or ())
    return Definition(
        names.code_set_module(name), names.code_set_type(name), content, is_code_set=True
    )


class Planner:
    def __init__(self, code_sets: Iterable[Node]) -> None:
        self.code_sets = {str(node.code_set): code_set(node) for node in code_sets}
        self._planned: dict[tuple[Node, str], Definition] = {}
        self._distinct: dict[str, Definition] = {}

    def product(self, product: ProductSpec) -> ProductModule:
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

        def type_within(section: str, parts: Parts, child: Node, at: str) -> str:
            parts.setdefault(at, []).append(self._definition(child, at))
            return self._name(child, (prefix, section, at), namespace)

        def section_type(node: Node, key: str) -> str:
            if node not in root.properties.values():  # an alternative or an item
                return self._name(node, (prefix, key), namespace)
            if key not in _OWN_SECTIONS:
                section = self._definition(node, key)
                if key != _DERIVED:  # about its product, however many have the same
                    module.parts.append({key: [section]})
                return namespace.add(prefix + (names.pascal_case(key) or section.name), section)
            own = key if key == "Header" and key not in module.definitions else prefix + key
            module.parts.append({})
            spec = class_spec(own, node, key, partial(type_within, key, module.parts[-1]))
            twin = next(
                (each for each, other in module.definitions.items() if spec.is_like(other)), None
            )
            if twin != key:
                module.definitions[own] = twin or spec
            return key if twin == key else own

        base = "DerivedProduct" if name == "Product" else None
        module.definitions[name] = class_spec(name, root, name, section_type, base)

    def _name(self, node: Node, path: _Path, namespace: Namespace) -> str:
        qualifiers = map(names.pascal_case, reversed(path))
        return namespace.name_of(self._definition(node, path[-1]), qualifiers)

    def _export_all(self, node: Node, path: _Path, namespace: Namespace) -> None:
        """Names each class that a value may need, so that users can build it."""
        while node.items:
            node = node.items
        for branch in sorted(node.alternatives, key=lambda each: each.title):
            if branch.is_object:
                self._name(branch, path, namespace)
                self._export_below(branch, (*path, branch.title), namespace)

    def _export_below(self, node: Node, path: _Path, namespace: Namespace) -> None:
        for key, child in _in_naming_order(node):
            self._export_all(child, (*path, key), namespace)

    def _definition(self, node: Node, key: str) -> Definition:
        if node.code_set:
            return self.code_sets[node.code_set]
        if (node, key) not in self._planned:
            self._planned[node, key] = self._plan(node, key)
        return self._planned[node, key]

    def _plan(self, node: Node, key: str) -> Definition:
        name = names.unused(names.pascal_case(node.title) or names.pascal_case(key) or "Item")
        namespace = Namespace(reserved={name})
        parts: Parts = {}

        def type_of(child: Node, at: str) -> str:
            parts.setdefault(at, []).append(self._definition(child, at))
            return namespace.name_of(parts[at][-1], [names.pascal_case(at), "Inner"])

        content = (
            class_spec(name, node, key, type_of)
            if node.is_object
            else Values(node.title or key, "", node.enum or ())
        )
        uses = tuple(namespace.names.items())
        text = repr((name, content, [(alias, each.identity) for alias, each in uses]))
        identity = hashlib.sha256(text.encode()).hexdigest()[:24]
        return self._distinct.setdefault(identity, Definition(identity, name, content, uses, parts))


def _in_naming_order(node: Node) -> list[tuple[str, Node]]:
    """Of two classes with one title, the first keeps it; a template's own order must not matter."""
    return sorted(node.properties.items(), key=lambda each: (len(each[0]), each[0]))


def _documents(product: ProductSpec) -> Iterator[tuple[str, str, Node]]:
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
        yield "Product", "Product", product.rule.result
