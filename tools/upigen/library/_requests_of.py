"""Builds every request that a product's rule copies into given record attributes."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, product
from typing import Any, NamedTuple

from ..runtime import Attributes, Document, Product
from ..tables import TemplateNode, attributes_of

_ABSENT = object()


class _Demand(NamedTuple):
    """What a request must have at a path. None in the path stands for whichever key is there."""

    path: Sequence[str | None]
    values: Sequence[Any] | None
    """The possible values. None permits any, and no values mean that the path must be absent."""

    @property
    def forbids(self) -> bool:
        return self.values is not None and not self.values


def sections_giving(attributes: Attributes, upi: Product) -> Iterator[Document]:
    """Yields the `Attributes` of each such request. Some of them may not fit the template."""
    sources, root = upi.rules.sources or {}, attributes_of(upi)
    for demands in product(*(_ways(sources[name], value) for name, value in attributes.items())):
        for section in _objects(root, list(chain(*demands))):
            if upi.rules.record_attributes(section) == attributes:
                yield section


def _ways(source: Mapping[str, Any], value: object) -> Iterator[list[_Demand]]:
    """Yields what each case that could give this value demands of the request."""
    if value is None:
        yield [_Demand(path, ()) for path in source["absent"]]
        return
    for case in source["cases"]:
        table = case.get("table", {value: value})
        values = [key for key, entry in table.items() if entry == value]
        if values and case.get("text", value) == value:
            own = [_Demand(case["from"], values)] if "from" in case else []
            yield [*own, *map(_Demand._make, case["tests"])]


def _values(node: TemplateNode, demands: list[_Demand]) -> Sequence[Any]:
    """A demanded value need not be permitted, since `find` answers some withdrawn ones."""
    if any(demand.path and not demand.forbids for demand in demands):
        return ()
    lists = [demand.values for demand in demands if demand.values is not None and not demand.path]
    first, *others = lists or [node.values]
    return [value for value in first if all(value in other for other in others)]


def _objects(node: TemplateNode, demands: list[_Demand]) -> list[Document]:
    if any(demand.values for demand in demands if not demand.path):
        return []
    inner = [demand for demand in demands if demand.path]
    return [found for branch in node.alternatives or [node] for found in _branch(branch, inner)]


def _branch(branch: TemplateNode, demands: list[_Demand]) -> Iterator[Document]:
    by_key: dict[str | None, list[_Demand]] = {member.key: [] for member in branch.members}
    sole_key = branch.members[0].key if len(branch.members) == 1 else None
    for path, values in demands:
        key = path[0] or sole_key
        if key not in by_key:
            if not _Demand(path, values).forbids:
                return
        elif path[0] is None and not path[1:]:  # the key itself is the value
            if values is not None and key not in values:
                return
            by_key[key].append(_Demand((), None))
        else:
            by_key[key].append(_Demand(path[1:], values))
    options = []
    for member in branch.members:
        own = by_key[member.key]
        found = [*(_values if member.is_value else _objects)(member, own)]
        if not member.is_required and all(demand.forbids for demand in own):
            found.append(_ABSENT)
        if not found:
            return
        options.append(found)
    for chosen in product(*options):
        pairs = zip(branch.members, chosen, strict=True)
        yield {member.key: value for member, value in pairs if value is not _ABSENT}
