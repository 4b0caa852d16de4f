"""The catalogue: what everything that upigen writes is made from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..runtime import UPI_LEVEL
from .nodes import Node
from .problems import Place
from .rules.model import Rule


@dataclass(frozen=True, slots=True)
class Template:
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
    """Oldest first."""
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
    products: Mapping[str, ProductSpec]
    """By name, in name order."""
    code_sets: Mapping[str, Node]
    notes: tuple[str, ...] = ()
    """What was passed over while loading."""
    release: str | None = None
    """The date of DSB's release, if the folder states it."""
    untyped: tuple[Place, ...] = ()
    """The parts of templates that jsonschema checks. With any, the package needs jsonschema."""
    unfit: Mapping[str, tuple[tuple[Place, str], ...]] = field(default_factory=dict)
    """In a run that keeps going: the products left without rules, by label, with the faults."""

    @property
    def templates(self) -> Iterator[Template]:
        for product in self.products.values():
            yield from product.templates

    def counterpart(self, product: ProductSpec, level: str) -> ProductSpec | None:
        return self.products.get(f"{product.label}.{level}")

    def is_derivable(self, product: ProductSpec) -> bool:
        """Whether it has rules or, at the OTC ISIN level, a mapping to a product that has."""
        upi = self.counterpart(product, UPI_LEVEL)
        rule = upi.rule if upi else None
        return rule is not None and (product.is_upi or bool(rule.isin))
