"""The catalogue of products, from which upigen generates all its output."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..runtime import UPI_LEVEL
from .nodes import Node
from .problems import Place
from .rules.model import Rule


@dataclass(frozen=True, slots=True)
class Template:
    """One DSB JSON Schema: a product's request, or one version of its record."""

    name: str
    """The file's name without `.json`."""
    version: str | None
    """`1` or `1M2` for a record template, None for a request template."""
    root: Node

    @property
    def attributes(self) -> Node:
        return self.root.properties["Attributes"]


@dataclass(frozen=True, slots=True)
class Example:
    """A request, with the product that the rules must derive from it."""

    title: str
    request: Mapping[str, Any]
    product: Mapping[str, Any]
    underlying: Mapping[str, Any] | None = None


@dataclass(frozen=True, slots=True)
class ProductSpec:
    """A product at one level: UPI or OTC ISIN."""

    asset_class: str
    instrument_type: str
    use_case: str
    level: str
    request: Template | None
    records: tuple[Template, ...]
    """The record templates, oldest first."""
    rule: Rule | None = None
    examples: tuple[Example, ...] = ()

    @property
    def label(self) -> str:
        return f"{self.asset_class}.{self.instrument_type}.{self.use_case}"

    @property
    def name(self) -> str:
        return f"{self.label}.{self.level}"

    @property
    def is_upi(self) -> bool:
        return self.level == UPI_LEVEL

    @property
    def templates(self) -> tuple[Template, ...]:
        return (self.request, *self.records) if self.request else self.records


@dataclass(frozen=True, slots=True)
class CatalogueSpec:
    """The loaded products and code sets."""

    products: Mapping[str, ProductSpec]
    """The products by name, sorted by name."""
    code_sets: Mapping[str, Node]
    notes: tuple[str, ...] = ()
    """Messages about what the loader skipped or could not type."""
    release: str | None = None
    """The date of DSB's release, if the folder states it."""
    untyped: tuple[Place, ...] = ()
    """The parts of templates that jsonschema checks. If there are any, the package needs it."""
    unfit: Mapping[str, tuple[tuple[Place, str], ...]] = field(default_factory=dict)
    """The faults of each rule that does not fit, by product label, in a run that keeps going."""

    @property
    def templates(self) -> Iterator[Template]:
        for product in self.products.values():
            yield from product.templates

    def counterpart(self, product: ProductSpec, level: str) -> ProductSpec | None:
        return self.products.get(f"{product.label}.{level}")

    def is_derivable(self, product: ProductSpec) -> bool:
        """Whether the product has a rule or, at the OTC ISIN level, maps to one that has."""
        upi = self.counterpart(product, UPI_LEVEL)
        rule = upi.rule if upi else None
        return rule is not None and (product.is_upi or bool(rule.isin))
