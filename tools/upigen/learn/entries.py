"""Fills, confirms and corrects the entries of tables."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from .._wording import listing, show
from .draft import Draft, own_file
from .records import Tally
from .report import Finding, Outcome
from .stating import seen
from .survey import Sighted, Survey
from .tracing import EntrySpot

Lesson = tuple[str, Outcome, Finding]
"""After the label of its product."""


def learn_entries(surveys: Mapping[str, Survey], draft: Draft, may_share: bool) -> Iterator[Lesson]:
    """A shared table's gap is the same fact for all who use it, so it is filled there.

    What the table infers may hold for one product and not for the next, so the product that has
    the evidence gets a copy of its own.
    """
    gaps: dict[tuple[str, EntrySpot], dict[str, Sighted]] = defaultdict(dict)
    apart = []
    for label, survey in surveys.items():
        tables = draft.text(label).section("tables")
        for spot, sighted in survey.spots.items():
            if not isinstance(spot, EntrySpot):
                continue
            if may_share and sighted.verdicts == {None}:
                gaps[draft.located(tables[spot.table].place)[0], spot][label] = sighted
            else:
                apart.append((spot, {label: sighted}, own_file(label)))
    for (file, spot), products in gaps.items():
        yield from _settle(spot, products, file, draft)
    for spot, products, file in apart:  # last, so that a copy has what the shared table has gained
        yield from _settle(spot, products, file, draft)


def _texts(products: Mapping[str, Sighted]) -> dict[str, Tally]:
    tallies = defaultdict(list)
    for sighted in products.values():
        for text, tally in sighted.texts.items():
            tallies[text].append(tally)
    return {text: Tally.of(each) for text, each in tallies.items()}


def _settle(
    spot: EntrySpot, products: Mapping[str, Sighted], file: str, draft: Draft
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
    if file != own_file(next(iter(products))):
        message += f", for every product that uses it from {file}"
    for label, sighted in products.items():
        field = next(iter(sighted.by_field))
        yield label, outcome, Finding(field, message, sighted.texts[text], file)
