"""Decides which model classes a product has, and what they are called.

The names depend only on the product's own templates, so no other template can change them.
"""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from ..spec import Node, ProductSpec
from . import names
from .fields import ClassSpec, class_spec

_PRODUCT_SECTIONS = ("Header", "Attributes")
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
    """A class or a list of values, which can be written into any module."""

    identity: str
    """Equal for definitions with the same text. For a code set, it is the module's name."""
    name: str
    content: ClassSpec | Values = field(compare=False)
    uses: tuple[tuple[str, "Definition"], ...] = field(default=(), compare=False)
    """The definitions that `content` refers to, each with the name that it uses."""
    children: "Children" = field(default_factory=dict, compare=False)
    is_code_set: bool = False

    @cached_property
    def closure(self) -> tuple["Definition", ...]:
        """This definition, after all that it depends on. Code sets are left out."""
        below = (needed for _, used in self.uses for needed in used.closure)
        return () if self.is_code_set else (*dict.fromkeys(below), self)


Children = dict[str, list[Definition]]
"""The definitions that may appear under each key of an object."""


@dataclass
class Namespace:
    """The names in one generated module, and the definition that each stands for."""

    names: dict[str, Definition] = field(default_factory=dict)
    reserved: set[str] = field(default_factory=set)

    def name_of(self, definition: Definition, qualifiers: Iterable[str]) -> str:
        """The definition's name, which is added if new. Qualifiers go before a name in use."""
        for name, existing in self.names.items():
            if existing.identity == definition.identity:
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
    """The plan of one product's module: its classes and their names."""

    name: str
    namespace: Namespace = field(default_factory=Namespace)
    definitions: dict[str, ClassSpec | str] = field(default_factory=dict)
    """Top-level classes, each before its users. A string is the target of an alias."""
    children: list[Children] = field(default_factory=list)
    """The children of the top-level classes."""

    @cached_property
    def nested(self) -> list[Definition]:
        """The definitions that the top-level classes need at any depth, except code sets."""
        named = self.namespace.names.values()
        return list(dict.fromkeys(needed for definition in named for needed in definition.closure))

    @property
    def public_names(self) -> list[str]:
        nested = (
            name
            for name, definition in self.namespace.names.items()
            if isinstance(definition.content, ClassSpec)
        )
        return sorted([*self.definitions, *nested])


def code_set(node: Node) -> Definition:
    name = str(node.code_set)
    content = Values(node.title or name, node.description, node.enum or ())
    return Definition(
        names.code_set_module(name), names.code_set_type(name), content, is_code_set=True
    )


class Planner:
    """Plans the module of each product, and reuses the definitions that products have in common."""

    def __init__(self, code_sets: Iterable[Node]) -> None:
        self.code_sets = {str(node.code_set): code_set(node) for node in code_sets}
        self._planned: dict[tuple[Node, str], Definition] = {}
        self._distinct: dict[str, Definition] = {}

    def product(self, product: ProductSpec) -> ProductModule:
        module = ProductModule(names.product_module(product))
        documents = list(_documents(product))
        module.namespace.reserved = {"Header", "Record"} | {
            reserved
            for name, prefix, _ in documents
            for reserved in (name, *(prefix + section for section in _PRODUCT_SECTIONS))
        }
        for name, prefix, root in documents:
            self._add_document(module, name, prefix, root)
        if product.records:
            module.definitions["Record"] = f"V{product.records[-1].version}Record"
        return module

    def class_name(
        self, module: ProductModule, node: Node, key: str, is_section: bool
    ) -> str | None:
        """The public name of an object's class in a request. A section is at the request's top."""
        if is_section and key in _PRODUCT_SECTIONS:
            return key if key == "Header" else f"Request{key}"
        identity = self._definition(node, key).identity
        names = module.namespace.names.items()
        return next((name for name, known in names if known.identity == identity), None)

    def _add_document(self, module: ProductModule, name: str, prefix: str, root: Node) -> None:
        """Adds the class of a request, record or product, and the classes of its sections."""
        namespace = module.namespace
        for key, section in _in_naming_order(root):
            if section.one_of or section.items:
                self._export_all(section, (prefix, key), namespace)
            else:
                self._export_below(section, (prefix, key), namespace)

        def type_within(section: str, children: Children, child: Node, child_key: str) -> str:
            children.setdefault(child_key, []).append(self._definition(child, child_key))
            return self._name(child, (prefix, section, child_key), namespace)

        def section_type(node: Node, key: str) -> str:
            if node not in root.properties.values():  # an alternative or an item
                return self._name(node, (prefix, key), namespace)
            if key not in _PRODUCT_SECTIONS:
                section = self._definition(node, key)
                if key != _DERIVED:  # Derived describes its own product, so it is never shared
                    module.children.append({key: [section]})
                return namespace.add(prefix + (names.pascal_case(key) or section.name), section)
            class_name = key if key == "Header" and key not in module.definitions else prefix + key
            module.children.append({})
            spec = class_spec(class_name, node, key, partial(type_within, key, module.children[-1]))
            same_class = next(
                (
                    known
                    for known, known_spec in module.definitions.items()
                    if spec.is_like(known_spec)
                ),
                None,
            )
            if same_class != key:
                module.definitions[class_name] = same_class or spec
            return key if same_class == key else class_name

        base = "DerivedProduct" if name == "Product" else None
        module.definitions[name] = class_spec(name, root, name, section_type, base)

    def _name(self, node: Node, path: _Path, namespace: Namespace) -> str:
        qualifiers = map(names.pascal_case, reversed(path))
        return namespace.name_of(self._definition(node, path[-1]), qualifiers)

    def _export_all(self, node: Node, path: _Path, namespace: Namespace) -> None:
        """Names each class that a value may need, so that users can build it."""
        while node.items:
            node = node.items
        for branch in sorted(node.alternatives, key=lambda branch: branch.title):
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
        children: Children = {}

        def type_of(child: Node, child_key: str) -> str:
            children.setdefault(child_key, []).append(self._definition(child, child_key))
            return namespace.name_of(
                children[child_key][-1], [names.pascal_case(child_key), "Inner"]
            )

        content = (
            class_spec(name, node, key, type_of)
            if node.is_object
            else Values(node.title or key, "", node.enum or ())
        )
        uses = tuple(namespace.names.items())
        text = repr((name, content, [(alias, used.identity) for alias, used in uses]))
        identity = hashlib.sha256(text.encode()).hexdigest()[:24]
        return self._distinct.setdefault(
            identity, Definition(identity, name, content, uses, children)
        )


def _in_naming_order(node: Node) -> list[tuple[str, Node]]:
    """An object's properties in an order that does not depend on the template's order.

    The order matters because the first of two classes with one title keeps that title.
    """
    return sorted(node.properties.items(), key=lambda item: (len(item[0]), item[0]))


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
