"""From rules and records to completed rules, in order."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .._wording import counted
from ..spec import CatalogueSpec, Sources, load_templates
from .cases import CaseLearner
from .draft import Draft, UnprovedError
from .entries import Lesson, learn_entries
from .evidence import Evidence
from .gaps import proved
from .output import check_target, write_folder
from .records import Records
from .report import Finding, Report, still_unknown
from .survey import Survey

_MOST_SAMPLES = 150_000
_MOST_ROUNDS = 20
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
            course = _Course(draft, catalogue, evidence, kept, progress)
            for label, outcome, finding in course.lessons():
                report.products[label].add(outcome, finding)
        report.passed_over = dict(kept.passed_over)
    _sum_up(course.catalogue, evidence, report)
    write_folder(out, sources.rules, draft.original, draft.files)
    report.changed = draft.changed
    return report


def _gather(
    records: Records, catalogue: CatalogueSpec, progress: Callable[[str], None]
) -> dict[str, Evidence]:
    """By the products' names. Memory is bounded by giving up the product that takes most."""
    evidence: dict[str, Evidence] = {}
    samples = 0
    for number, (name, code, record) in enumerate(records):
        if name not in evidence and (rule := catalogue.products[name].rule):
            evidence[name] = Evidence(rule, catalogue, records)
        samples += evidence[name].add(code, record)
        if samples > _MOST_SAMPLES:
            samples -= max(evidence.values(), key=lambda each: each.size).forget()
        if not number % _RECORDS_BETWEEN_REPORTS:
            progress(f"Sorting: {counted(number, 'record')}")
    return dict(sorted(evidence.items()))


@dataclass
class _Course:
    """One lesson may open the way to the next, so rounds go on until nothing changes."""

    draft: Draft
    catalogue: CatalogueSpec
    evidence: Mapping[str, Evidence]
    records: Records
    progress: Callable[[str], None]
    may_share: bool = True
    barred: dict[str, str] = field(default_factory=dict)
    """The products whose lessons the proof refused, each with its fault."""

    def lessons(self) -> list[Lesson]:
        made: list[Lesson] = []
        for _ in range(_MOST_ROUNDS):
            before = dict(self.draft.files)
            found = list(self._round())
            if self.draft.files == before:
                break
            try:
                self.catalogue = proved(self.draft)
            except UnprovedError as error:
                self._take_back(before, error)
            else:
                made += [each for each in found if each[2].file]
        for label, fault in self.barred.items():
            message = f"nothing was learnt, as then {self.draft.worded(fault).rstrip('.')}"
            made.append((label, "conflicts", Finding("Derived", message)))
        return made + [each for each in found if not each[2].file]

    def _round(self) -> Iterator[Lesson]:
        surveys = {}
        for name, evidence in self.evidence.items():
            label, rule = self.catalogue.products[name].label, self.catalogue.products[name].rule
            self.progress(f"Learning {label}")
            if rule:
                survey = Survey(rule, self.draft.text(label), evidence)
                yield from ((label, "conflicts", finding) for finding in survey.conflicts)
                if label not in self.barred:
                    surveys[label] = survey
                    learner = CaseLearner(
                        label, survey, evidence.features, self.records, self.draft
                    )
                    yield from ((label, *lesson) for lesson in learner.lessons())
        yield from learn_entries(surveys, self.draft, self.may_share)

    def _take_back(self, files: Mapping[str, bytes], error: UnprovedError) -> None:
        """A value that some template forbids is first kept out of shared tables, then left out."""
        self.draft.restore(files)
        if not self.may_share:
            if error.faults.keys() <= self.barred.keys():
                raise error
            self.barred |= error.faults
        self.may_share = False


def _sum_up(catalogue: CatalogueSpec, evidence: Mapping[str, Evidence], report: Report) -> None:
    for name, product in catalogue.products.items():
        if product.rule is None:
            continue
        own = report.products[product.label]
        for finding in still_unknown(product.rule):
            own.add("unknown", finding)
        if found := evidence.get(name):
            own.records = found.records
            for what, tally in found.not_normal.items():
                own.add("not_normalised", Finding("Attributes", f"we would change {what}", tally))
            if not found.is_whole:
                message = "not learnt, as the records are too varied to hold; give fewer at a time"
                own.add("unknown", Finding("Derived", message))
