"""Runs `learn`: samples the records, edits the rules in rounds, and writes the folder."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .._wording import counted
from ..spec import CatalogueSpec, Sources, load_templates
from .cases import CaseLearner
from .comparison import SampleComparison
from .draft import Draft, InvalidRulesError
from .entries import ProductResult, learn_entries
from .gaps import compile_with_unknowns
from .output import check_target, write_folder
from .records import LatestRecords
from .report import Finding, LearningReport, still_unknown
from .sampling import ProductSamples

_MOST_SAMPLES = 150_000
_MOST_ROUNDS = 20
_RECORDS_BETWEEN_REPORTS = 1000


def learn(
    sources: Sources, records: Iterable[Any], out: Path, progress: Callable[[str], None]
) -> LearningReport:
    """Writes the completed rules to `out`, after checking them against the templates."""
    report = LearningReport()
    with tempfile.TemporaryDirectory() as scratch:
        progress("Reading templates and rules")
        draft = Draft(sources, load_templates(sources), Path(scratch, "rules"))
        check_target(out, sources.rules, draft.original)
        catalogue = compile_with_unknowns(draft)
        with closing(LatestRecords(catalogue, records)) as latest:
            samples = _sample_records(latest, catalogue, progress)
            loop = _LearningLoop(draft, catalogue, samples, latest, progress)
            for label, outcome, finding in loop.run():
                report.products[label].add(outcome, finding)
        report.passed_over = dict(latest.passed_over)
    _complete_report(loop.catalogue, samples, report)
    write_folder(out, sources.rules, draft.original, draft.files)
    report.changed = draft.changed
    return report


def _sample_records(
    records: LatestRecords, catalogue: CatalogueSpec, progress: Callable[[str], None]
) -> dict[str, ProductSamples]:
    """Reduces the records to samples, by product name.

    To bound memory, it gives up on the product with the most samples when there are too many.
    """
    by_product: dict[str, ProductSamples] = {}
    size = 0
    for number, (name, code, record) in enumerate(records):
        if name not in by_product and (rule := catalogue.products[name].rule):
            by_product[name] = ProductSamples(rule, catalogue, records)
        size += by_product[name].add(code, record)
        if size > _MOST_SAMPLES:
            size -= max(by_product.values(), key=lambda product: product.size).forget()
        if not number % _RECORDS_BETWEEN_REPORTS:
            progress(f"Sorting: {counted(number, 'record')}")
    return dict(sorted(by_product.items()))


@dataclass
class _LearningLoop:
    """Edits the rules in rounds until nothing changes, since one edit may make another possible."""

    draft: Draft
    catalogue: CatalogueSpec
    samples: Mapping[str, ProductSamples]
    records: LatestRecords
    progress: Callable[[str], None]
    may_share: bool = True
    excluded: dict[str, str] = field(default_factory=dict)
    """The products whose edits made the rules invalid, each with its fault."""

    def run(self) -> list[ProductResult]:
        """Returns the edits of every round, and then what the last round could not change."""
        edits: list[ProductResult] = []
        for _ in range(_MOST_ROUNDS):
            before = dict(self.draft.files)
            results = list(self._round())
            if self.draft.files == before:
                break
            try:
                self.catalogue = compile_with_unknowns(self.draft)
            except InvalidRulesError as error:
                self._undo_round(before, error)
            else:
                edits += [result for result in results if result[2].file]
        for label, fault in self.excluded.items():
            message = f"nothing was learnt, as then {self.draft.with_user_paths(fault).rstrip('.')}"
            edits.append((label, "conflicts", Finding("Derived", message)))
        return edits + [result for result in results if not result[2].file]

    def _round(self) -> Iterator[ProductResult]:
        comparisons = {}
        for name, samples in self.samples.items():
            label, rule = self.catalogue.products[name].label, self.catalogue.products[name].rule
            self.progress(f"Learning {label}")
            if rule:
                comparison = SampleComparison(rule, self.draft.text(label), samples)
                yield from ((label, "conflicts", finding) for finding in comparison.conflicts)
                if label not in self.excluded:
                    comparisons[label] = comparison
                    learner = CaseLearner(
                        label, comparison, samples.features, self.records, self.draft
                    )
                    yield from ((label, *result) for result in learner.run())
        yield from learn_entries(comparisons, self.draft, self.may_share)

    def _undo_round(self, files: Mapping[str, bytes], error: InvalidRulesError) -> None:
        """Undoes a round that made the rules invalid, and restricts the next round.

        A value that some template forbids is first kept out of shared tables. If that is not
        enough, its product is excluded.
        """
        self.draft.restore(files)
        if not self.may_share:
            if error.faults.keys() <= self.excluded.keys():
                raise error
            self.excluded |= error.faults
        self.may_share = False


def _complete_report(
    catalogue: CatalogueSpec, by_product: Mapping[str, ProductSamples], report: LearningReport
) -> None:
    """Adds each product's record count, unknown fields and unnormalised records to the report."""
    for name, product in catalogue.products.items():
        if product.rule is None:
            continue
        product_report = report.products[product.label]
        for finding in still_unknown(product.rule):
            product_report.add("unknown", finding)
        if samples := by_product.get(name):
            product_report.records = samples.records
            for change, tally in samples.not_normalised.items():
                product_report.add(
                    "not_normalised", Finding("Attributes", f"we would change {change}", tally)
                )
            if not samples.is_whole:
                message = "not learnt, as the records are too varied to hold; give fewer at a time"
                product_report.add("unknown", Finding("Derived", message))
