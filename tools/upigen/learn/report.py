"""The report of what `learn` found and changed for each product."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from .._wording import counted, first_few
from ..spec import DerivedFields, Grade, Rule
from .records import MISFIT, RecordTally

Outcome: TypeAlias = Literal[
    "learnt", "confirmed", "contradicted", "conflicts", "not_normalised", "unknown"
]
_HEADINGS = {"conflicts": "conflict", "not_normalised": "not normalised"}


class Finding(NamedTuple):
    """One line of the report: what happened to a field, and which records show it."""

    field: str
    message: str
    tally: RecordTally = RecordTally()
    file: str | None = None
    """The rule file that was changed."""


@dataclass
class ProductReport:
    """One product's findings, by outcome."""

    records: int = 0
    findings: dict[Outcome, list[Finding]] = field(
        default_factory=lambda: {outcome: [] for outcome in get_args(Outcome)}
    )

    def add(self, outcome: Outcome, finding: Finding) -> None:
        if finding not in self.findings[outcome]:
            self.findings[outcome].append(finding)


@dataclass
class LearningReport:
    """The result of a run, which the command prints as text or as JSON."""

    products: dict[str, ProductReport] = field(default_factory=lambda: defaultdict(ProductReport))
    passed_over: dict[str, RecordTally] = field(default_factory=dict)
    """Records that are no evidence, by the reason."""
    changed: list[str] = field(default_factory=list)

    @property
    def records(self) -> int:
        return sum(product.records for product in self.products.values())

    @property
    def has_findings(self) -> bool:
        """Whether a record conflicts with another record, a rule that we keep, or its template."""
        by_product = (product.findings for product in self.products.values())
        return MISFIT in self.passed_over or any(
            findings["conflicts"] or findings["not_normalised"] for findings in by_product
        )

    def as_json(self) -> dict[str, Any]:
        return {
            "records": self.records,
            "passed_over": [
                {"reason": reason, **_tally_as_json(tally)}
                for reason, tally in self.passed_over.items()
            ],
            "changed": self.changed,
            "products": {
                label: {"records": product.records}
                | {
                    outcome: [*map(_finding_as_json, findings)]
                    for outcome, findings in product.findings.items()
                }
                for label, product in sorted(self.products.items())
            },
        }

    def lines(self) -> Iterator[str]:
        for label, product in sorted(self.products.items()):
            if product.records:
                yield f"{label}: {counted(product.records, 'record')}"
                for outcome, findings in product.findings.items():
                    for finding in findings:
                        heading = f"{_HEADINGS.get(outcome, outcome)} {finding.field}"
                        yield f"  {heading}: {finding.message}{_citation(finding.tally, outcome)}"
        unsampled = [
            label
            for label, product in self.products.items()
            if not product.records and product.findings["unknown"]
        ]
        if unsampled:
            labels = first_few(sorted(unsampled), 3)
            yield f"Without records, and with fields still unknown: {labels}."
        for reason, tally in self.passed_over.items():
            codes = f": {_codes(tally, len(tally.codes))}" if reason == MISFIT else ""
            yield f"No evidence: {counted(tally.records, 'record')} {reason}{codes}."
        files = f": {first_few(self.changed)}" if self.changed else ""
        changed = counted(len(self.changed), "file")
        yield f"Learnt from {counted(self.records, 'record')}, and changed {changed}{files}."


def _tally_as_json(tally: RecordTally) -> dict[str, Any]:
    return {"records": tally.records, "codes": tally.codes}


def _finding_as_json(finding: Finding) -> dict[str, Any]:
    place = {"file": finding.file} if finding.file else {}
    return {
        "field": finding.field,
        "message": finding.message,
        **_tally_as_json(finding.tally),
        **place,
    }


def _citation(tally: RecordTally, outcome: Outcome) -> str:
    if not tally.records:
        return ""
    codes = _codes(tally, len(tally.codes) if outcome in _HEADINGS else 1)
    return f" ({counted(tally.records, 'record')}: {codes})"


def _codes(tally: RecordTally, most: int) -> str:
    return ", ".join(tally.codes[:most] + ["…"] * (most < tally.records))


def still_unknown(rule: Rule) -> Iterator[Finding]:
    """Yields a finding, with the reasons, for each field that is unknown for some request."""
    for derivation in rule.derivations:
        versions = f" in version {derivation.versions[-1]}" if len(rule.derivations) > 1 else ""
        for name in derivation.paths:
            grades = derivation.grades.get(name, frozenset())
            if grades & {Grade.UNKNOWN, Grade.OUTSIDE}:
                reasons = dict.fromkeys(_reasons(name, derivation, rule))
                extent = "some requests" if grades & {Grade.ESTABLISHED, Grade.INFERRED} else "all"
                if reasons:
                    yield Finding(name, f"for {extent}{versions}; {first_few(reasons, 3)}")


def _reasons(name: str, derivation: DerivedFields, rule: Rule) -> Iterator[str]:
    for case in derivation.values[name].cases:
        if case.evidence.unknown:
            yield case.evidence.unknown
        for reference in case.references:
            if reference.kind == "value":
                yield from _reasons(reference.name, derivation, rule)
            if table := rule.tables.get(reference.table or ""):
                keys = [key for key, entry in table.entries.items() if entry.evidence.unknown]
                if keys:
                    yield f"the table {table.name} lacks {first_few(keys)}"
