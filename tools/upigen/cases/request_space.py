"""The requests of one product that are worth trying, as a set of independent decisions."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import chain, islice, pairwise, product
from typing import Any, NamedTuple

from ..runtime import Document
from ..spec import AttributeTest, Node, ProductSpec, Rule, permits, sample, scalar_samples

CODE = "QZ000000000M"
"""A made-up UPI with a right check character."""

# A name, and then a made-up ISIN, LEI and UPI, each with its right check characters.
_TEXTS = ("MADE-UP NAME", "XS0000000009", "00000000000000000098", CODE)
_WRONG_CODES = ("XS0000000001", "00000000000000000001", "QZ0000000001")
# As terms, these become weeks or years, or stay, or are equally long (30 DAYS and 1 MNTH).
_NUMBERS = (3, 1, 14, 24, 30, -84, 0)
_MOST_AS_ONE_DECISION = 150


class Decision(NamedTuple):
    """A place in a request, and the number of options for it."""

    place: tuple[object, ...]
    options: int
    is_free_text: bool = False


Decide = Callable[[Decision], int]


class RequestSpace:
    """Builds requests from decisions. Every value that the rule names is among the options."""

    def __init__(self, spec: ProductSpec, rule: Rule) -> None:
        assert spec.request
        self._root, self._spec, self._rule = spec.request.attributes, spec, rule
        self._options: dict[Node, list[Any] | None] = {}

    def build(self, decide: Decide) -> Document:
        section: Document = self._value(self._root, (), decide)
        return section

    def _value(self, node: Node, place: tuple[object, ...], decide: Decide) -> Any:
        if options := self._listed(node) if place else None:
            is_free_text = not node.is_object and node.enum is None and "string" in node.types
            return options[decide(Decision(place, len(options), is_free_text))]
        number = decide(Decision((*place, "|"), len(node.one_of))) if node.one_of else 0
        branch = node.alternatives[number]
        return {
            key: self._value(child, (*place, number, key), decide)
            for key, child in branch.properties.items()
            if key in branch.required or decide(Decision((*place, number, key, "?"), 2))
        }

    def _listed(self, node: Node) -> list[Any] | None:
        """A value's options, or all the values of a classification. None for any other object."""
        if node not in self._options:
            self._options[node] = self._classes(node) if node.is_object else self._scalars(node)
        return self._options[node]

    def _classes(self, node: Node) -> list[Any] | None:
        found: list[Any] = []
        for branch in node.alternatives:
            members = [self._listed(child) for child in branch.properties.values()]
            if len(members) > 1 or None in members or len(found) > _MOST_AS_ONE_DECISION:
                return None
            found += [
                dict(zip(branch.properties, values, strict=True))
                for values in product(*filter(None, members))
            ]
            found += [{}] * (len(branch.required) < len(members))
        return found

    def _scalars(self, node: Node) -> list[Any]:
        if node.items or node.is_opaque:
            return [sample(node)]
        if node.enum is not None and not node.code_set:
            return list(node.enum)
        if node.enum is not None:
            wanted = [*self._named, *node.enum[:2], *ordered_by_case(node.enum)]
            for test in self._tests:
                for is_in in (True, False) if test.code_set else ():
                    wanted += islice(
                        (value for value in node.enum if test.holds(value) == is_in), 1
                    )
        else:
            prefixed = (
                f"{check.arguments[0]}0000000003"
                for check in self._rule.checks
                if check.kind == "prefix"
            )
            texts = [*_TEXTS, *_WRONG_CODES, *prefixed]
            wanted = [
                *texts,
                *_NUMBERS,
                *(value for test in self._tests for value in _listed_in(test)),
            ]
        options = [value for value in dict.fromkeys(wanted) if permits(node, value)]
        return options or [*islice(scalar_samples(node), 2)] or [None]

    @cached_property
    def _tests(self) -> list[AttributeTest]:
        rule = self._rule
        values = (value for fields in rule.derivations for value in fields.values.values())
        conditions = chain(
            (case.condition for value in (*rule.attributes, *values) for case in value.cases),
            (check.unless for check in rule.checks),
            (step.condition for step in rule.steps),
        )
        return list(dict.fromkeys(chain.from_iterable(conditions)))

    @cached_property
    def _named(self) -> list[Any]:
        """The values in the product's first example, its conditions and its tables."""
        examples = (example.request["Attributes"] for example in self._spec.examples[:1])
        return [
            *(value for example in examples for value in _leaves(example)),
            *(value for test in self._tests for value in _listed_in(test)),
            *(key for table in self._rule.tables.values() for key in table.entries),
        ]


def _listed_in(test: AttributeTest) -> Sequence[Any]:
    return () if test.code_set else test.values or ()


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, dict):
        yield from chain.from_iterable(map(_leaves, value.values()))
    elif isinstance(value, str):
        yield value


def ordered_by_case(values: Sequence[Any]) -> Sequence[str]:
    """Two values whose order depends on letter case, if there are any."""
    pairs = pairwise(sorted(map(str, values)))
    return next((pair for pair in pairs if pair[0].casefold() > pair[1].casefold()), ())
