"""From rules and records to completed rules, in order."""

import tempfile
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from .._wording import counted
from ..spec import Catalogue, Sources, load_templates
from .cases import CaseLearner
from .draft import Draft
from .entries import Lesson, learn_entries
from .evidence import Evidence
from .gaps import proved
from .output import check_target, write_folder
from .records import Records
from .report import Finding, Report, still_unknown
from .survey import Survey

_MOST_SORTS = 150_000
_MOST_ROUNDS = 6
_RECORDS_BETWEEN_REPORTS = 1000


def learn(
    sources: Sources, records: Iterable[Any], out: Path, progress: Callable[[str], None]
) -> Report:
    """Writes the completed rules to `out`, once they are proved against the templates."""
    report = Report()
    with tempfile.TemporaryDirectory() as scratch:
        progress("Reading templates and rules")
        draft = Draft(sources, load_templates(sources), Path(scratch, "rules"))
        check_target(out, sources.rules, draft.original)
        catalogue = proved(draft)
        with closing(Records(catalogue, records)) as kept:
            evidence = _gather(kept, catalogue, progress)
            catalogue = _complete(draft, catalogue, evidence, kept, report, progress)
        report.passed_over = dict(kept.passed_over)
    _sum_up(catalogue, evidence, report)
    write_folder(out, sources.rules, draft.original, draft.files)
    report.changed = draft.changed
    return report


def _gather(
    records: Records, catalogue: Catalogue, progress: Callable[[str], None]
) -> dict[str, Evidence]:
    """By the products' names. Memory is bounded by giving up the product that takes most."""
    evidence: dict[str, Evidence] = {}
    sorts = 0
    for number, (name, code, record) in enumerate(records):
        if name not in evidence and (rule := catalogue.products[name].rule):
            evidence[name] = Evidence(rule, catalogue, records)
        sorts += evidence[name].add(code, record)
        if sorts > _MOST_SORTS:
            sorts -= max(evidence.values(), key=lambda each: each.sorts).forget()
        if not number % _RECORDS_BETWEEN_REPORTS:
            progress(f"Sorting: {counted(number, 'record')}")
    return dict(sorted(evidence.items()))


def _complete(
    draft: Draft,
    catalogue: Catalogue,
    evidence: Mapping[str, Evidence],
    records: Records,
    report: Report,
    progress: Callable[[str], None],
) -> Catalogue:
    """One lesson may open the way to the next, so this goes on until nothing changes."""
    lessons: list[Lesson] = []
    for _ in range(_MOST_ROUNDS):
        lessons = [each for each in lessons if each[2].file]  # the others are found again
        before, surveys = draft.edits, {}
        for name, each in evidence.items():
            label, rule = catalogue.products[name].label, catalogue.products[name].rule
            if rule:
                progress(f"Learning {label}")
                survey = surveys[label] = Survey(rule, draft.text(label), each)
                lessons += [(label, "conflicts", finding) for finding in survey.conflicts]
                learner = CaseLearner(label, survey, each.features, records, draft)
                lessons += [(label, *lesson) for lesson in learner.lessons()]
        lessons += learn_entries(surveys, catalogue, draft)
        if draft.edits == before:
            break
        catalogue = proved(draft)
    for label, outcome, finding in lessons:
        report.products[label].add(outcome, finding)
    return catalogue


def _sum_up(catalogue: Catalogue, evidence: Mapping[str, Evidence], report: Report) -> None:
    for name, product in catalogue.products.items():
        if product.rule is None:
            continue
        own = report.products[product.label]
        for finding in still_unknown(product.rule):
            own.add("unknown", finding)
        if found := evidence.get(name):
            own.records = found.records
            for names, tally in found.not_normal.items():
                own.add("not_normalised", Finding("Attributes", f"we would change {names}", tally))
            if not found.is_whole:
                message = "not learnt, as the records are too varied to hold; give fewer at a time"
                own.add("unknown", Finding("Derived", message))
