"""Fills, confirms and corrects the entries of tables."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from .._wording import listing, show
from .comparison import Observations, SampleComparison
from .conditions import citation
from .draft import Draft, own_file
from .records import RecordTally
from .report import Finding, Outcome
from .tracing import EntryLocation

ProductResult = tuple[str, Outcome, Finding]
"""A finding and its outcome, with the label of the product that it concerns."""


def learn_entries(
    comparisons: Mapping[str, SampleComparison], draft: Draft, may_share: bool
) -> Iterator[ProductResult]:
    """Edits the table entries that the records reach, and yields a finding for each.

    An unknown entry of a shared table is the same fact for every product, so it is filled in the
    shared file. An inferred entry may be right for one product and wrong for the next, so the
    product that has the records gets its own copy of the table.
    """
    gaps: dict[tuple[str, EntryLocation], dict[str, Observations]] = defaultdict(dict)
    own_edits = []
    for label, comparison in comparisons.items():
        tables = draft.text(label).section("tables")
        for location, observations in comparison.by_location.items():
            if not isinstance(location, EntryLocation):
                continue
            if may_share and observations.verdicts == {None}:
                gaps[draft.locate(tables[location.table].place)[0], location][label] = observations
            else:
                own_edits.append((location, {label: observations}, own_file(label)))
    for (file, location), products in gaps.items():
        yield from _learn_entry(location, products, file, draft)
    # These come last, so that a product's copy has what the shared table has just gained.
    for location, products, file in own_edits:
        yield from _learn_entry(location, products, file, draft)


def _tallies_by_text(products: Mapping[str, Observations]) -> dict[str, RecordTally]:
    tallies = defaultdict(list)
    for observations in products.values():
        for text, tally in observations.texts.items():
            tallies[text].append(tally)
    return {text: RecordTally.of(parts) for text, parts in tallies.items()}


def _learn_entry(
    location: EntryLocation, products: Mapping[str, Observations], file: str, draft: Draft
) -> Iterator[ProductResult]:
    """Writes the entry's text to the file, or reports a conflict if the records have several."""
    texts, keys = _tallies_by_text(products), ["tables", location.table]
    subject = f"{show(location.key)} in the table {location.table}"
    if len(texts) > 1:
        for label, observations in products.items():
            for text, tally in observations.texts.items():
                rivals = listing(map(show, sorted(texts.keys() - {text})[:3]))
                message = f"{subject} is {show(text)} here, and {rivals} in other records"
                yield label, "conflicts", Finding(next(iter(observations.by_field)), message, tally)
        return
    ((text, tally),) = texts.items()
    if draft.get(file, keys) is None:
        shared = draft.text(next(iter(products))).section("tables")[location.table].value
        draft.put(file, keys, shared, is_section=True)
    old = draft.get(file, [*keys, location.key]) or {}
    draft.put(file, [*keys, location.key], {"value": text} | citation(tally))
    outcome: Outcome = "confirmed" if old.get("value") == text else "learnt"
    message = f"{subject} is {show(text)}"
    if old.get("value", text) != text:
        outcome, message = "contradicted", f"{message}, not {show(old['value'])}"
    if file != own_file(next(iter(products))):
        message += f", for every product that uses it from {file}"
    for label, observations in products.items():
        field = next(iter(observations.by_field))
        yield label, outcome, Finding(field, message, observations.texts[text], file)
