"""Fills, confirms and corrects the entries of tables."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from .._wording import counted, listing, show
from ..spec import Catalogue, Place
from .draft import Draft, own_file
from .records import Tally
from .report import Finding, Outcome
from .stating import seen
from .survey import Sighted, Survey
from .tracing import EntrySpot

Lesson = tuple[str, Outcome, Finding]
"""After the label of its product."""


def learn_entries(
    surveys: Mapping[str, Survey], catalogue: Catalogue, draft: Draft
) -> Iterator[Lesson]:
    """A shared table's gap is the same fact for all who use it, so it is filled there.

    What the table infers may hold for one product and not for the next. The product that has the
    evidence gets a copy of its own, unless all who use the table have the same.
    """
    users: dict[Place, set[str]] = defaultdict(set)
    for product in catalogue.products.values():
        for table in product.rule.tables.values() if product.rule else ():
            users[table.place].add(product.label)
    found: dict[tuple[Place, EntrySpot], dict[str, Sighted]] = defaultdict(dict)
    for label, survey in surveys.items():
        tables = draft.text(label).section("tables")
        for spot, sighted in survey.spots.items():
            if isinstance(spot, EntrySpot):
                found[tables[spot.table].place, spot][label] = sighted
    apart = []
    for (place, spot), products in found.items():
        is_gap = all(each.verdicts == {None} for each in products.values())
        is_common = users[place] <= products.keys() and len(_texts(products)) == 1
        if is_gap or is_common:
            others = len(users[place] - products.keys())
            yield from _settle(spot, products, draft.located(place)[0], draft, others)
        else:
            apart += [(spot, {label: each}, own_file(label)) for label, each in products.items()]
    for each in apart:  # last, so that a copy has what the shared table has gained
        yield from _settle(*each, draft)


def _texts(products: Mapping[str, Sighted]) -> dict[str, Tally]:
    tallies = defaultdict(list)
    for sighted in products.values():
        for text, tally in sighted.texts.items():
            tallies[text].append(tally)
    return {text: Tally.of(each) for text, each in tallies.items()}


def _settle(
    spot: EntrySpot, products: Mapping[str, Sighted], file: str, draft: Draft, others: int = 0
) -> Iterator[Lesson]:
    texts, keys = _texts(products), ["tables", spot.table]
    subject = f"{show(spot.key)} in the table {spot.table}"
    if len(texts) > 1:
        for label, sighted in products.items():
            for text, tally in sighted.texts.items():
                rivals = listing(map(show, sorted(texts.keys() - {text})[:3]))
                message = f"{subject} is {show(text)} here, and {rivals} in other records"
                yield label, "conflicts", Finding(next(iter(sighted.by_field)), message, tally)
        return
    ((text, tally),) = texts.items()
    if draft.get(file, keys) is None:
        shared = draft.text(next(iter(products))).section("tables")[spot.table].value
        draft.put(file, keys, shared, is_section=True)
    old = draft.get(file, [*keys, spot.key]) or {}
    draft.put(file, [*keys, spot.key], {"value": text} | seen(tally))
    outcome: Outcome = "confirmed" if old.get("value") == text else "learnt"
    message = f"{subject} is {show(text)}"
    if old.get("value", text) != text:
        outcome, message = "contradicted", f"{message}, not {show(old['value'])}"
    if others:
        message += f", also for {counted(others, 'other product')} with that table"
    for label, sighted in products.items():
        yield (
            label,
            outcome,
            Finding(next(iter(sighted.by_field)), message, sighted.texts[text], file),
        )
