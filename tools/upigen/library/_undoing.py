"""Lists the attributes that normalisation, or a lookup, may turn into those of a record.

The list may be too long, because it ignores the steps' conditions. It is never too short.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import product

from ..runtime import DAYS_PER_UNIT, LARGER_UNITS, Attributes, Document, swap


def earlier_forms(attributes: Attributes, steps: Sequence[Document]) -> list[Attributes]:
    forms = {tuple(attributes.values()): attributes}
    for step in reversed(steps):
        undone = [earlier for form in forms.values() for earlier in UNDO[step["kind"]](form, step)]
        forms |= {tuple(form.values()): form for form in undone}
    return list(forms.values())


def _undo_term(form: Attributes, step: Document) -> Iterator[Attributes]:
    value, unit = step["first"]
    if form[value] == 0:
        yield from (form | {unit: other} for other in DAYS_PER_UNIT)
    for smaller, (factor, larger) in LARGER_UNITS.items():
        if form[unit] == larger and isinstance(form[value], int):
            yield form | {value: form[value] * factor, unit: smaller}


def _undo_order(form: Attributes, step: Document) -> Iterator[Attributes]:
    for earlier in _undo_spelling(form, step):
        swap(earlier, step["first"], step["second"])
        yield earlier


def _undo_spelling(form: Attributes, step: Document) -> Iterator[Attributes]:
    tables = step["tables"]
    choices = (
        [key for key, value in table.items() if value == form[name]] or [form[name]]
        for name, table in tables.items()
    )
    return (form | dict(zip(tables, values, strict=True)) for values in product(*choices))


def _undo_empty(form: Attributes, step: Document) -> Iterator[Attributes]:
    yield form | {name: form[name] or None for name in step["first"]}


UNDO: dict[str, Callable[[Attributes, Document], Iterator[Attributes]]] = {
    "term": _undo_term,
    "order": _undo_order,
    "order_legs": _undo_order,
    "spelling": _undo_spelling,
    "empty": _undo_empty,
}
"""For each kind of step, the forms other than itself that a form may have had before it."""
