"""What a run found, for each product."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from .._wording import counted, first_few
from ..spec import DerivedFields, Grade, Rule
from .records import MISFIT, Tally

Outcome: TypeAlias = Literal[
    "learnt", "confirmed", "contradicted", "conflicts", "not_normalised", "unknown"
]
_HEADINGS = {"conflicts": "conflict", "not_normalised": "not normalised"}


class Finding(NamedTuple):
    field: str
    message: str
    tally: Tally = Tally()
    file: str | None = None
    """The rule file that was changed."""


@dataclass
class ProductReport:
    records: int = 0
    findings: dict[Outcome, list[Finding]] = field(
        default_factory=lambda: {outcome: [] for outcome in get_args(Outcome)}
    )

    def add(self, outcome: Outcome, finding: Finding) -> None:
        if finding not in self.findings[outcome]:
            self.findings[outcome].append(finding)


@dataclass
class Report:
    products: dict[str, ProductReport] = field(default_factory=lambda: defaultdict(ProductReport))
    passed_over: dict[str, Tally] = field(default_factory=dict)
    """Records that are no evidence, by the reason."""
    changed: list[str] = field(default_factory=list)

    @property
    def records(self) -> int:
        return sum(each.records for each in self.products.values())

    @property
    def has_findings(self) -> bool:
        """Whether a record is at odds with another, a rule that stands or its template."""
        found = (each.findings for each in self.products.values())
        return MISFIT in self.passed_over or any(
            f["conflicts"] or f["not_normalised"] for f in found
        )

    def as_json(self) -> dict[str, Any]:
        return {
            "records": self.records,
            "passed_over": [{"reason": k, **_counted(v)} for k, v in self.passed_over.items()],
            "changed": self.changed,
            "products": {
                label: {"records": each.records}
                | {outcome: [*map(_as_json, found)] for outcome, found in each.findings.items()}
                for label, each in sorted(self.products.items())
            },
        }

    def lines(self) -> Iterator[str]:
        for label, each in sorted(self.products.items()):
            if each.records:
                yield f"{label}: {counted(each.records, 'record')}"
                for outcome, found in each.findings.items():
                    for finding in found:
                        heading = f"{_HEADINGS.get(outcome, outcome)} {finding.field}"
                        yield f"  {heading}: {finding.message}{_cited(finding.tally, outcome)}"
        rest = [k for k, e in self.products.items() if not e.records and e.findings["unknown"]]
        if rest:
            yield f"Without records, and with fields still unknown: {first_few(sorted(rest), 3)}."
        for reason, tally in self.passed_over.items():
            codes = f": {_codes(tally, len(tally.codes))}" if reason == MISFIT else ""
            yield f"No evidence: {counted(tally.records, 'record')} {reason}{codes}."
        files = f": {first_few(self.changed)}" if self.changed else ""
        changed = counted(len(self.changed), "file")
        yield f"Learnt from {counted(self.records, 'record')}, and changed {changed}{files}."


def _counted(tally: Tally) -> dict[str, Any]:
    return {"records": tally.records, "codes": tally.codes}


def _as_json(finding: Finding) -> dict[str, Any]:
    place = {"file": finding.file} if finding.file else {}
    return {"field": finding.field, "message": finding.message, **_counted(finding.tally), **place}


def _cited(tally: Tally, outcome: Outcome) -> str:
    if not tally.records:
        return ""
    codes = _codes(tally, len(tally.codes) if outcome in _HEADINGS else 1)
    return f" ({counted(tally.records, 'record')}: {codes})"


def _codes(tally: Tally, most: int) -> str:
    return ", ".join(tally.codes[:most] + ["…"] * (most < tally.records))


def still_unknown(rule: Rule) -> Iterator[Finding]:
    """Each field that is unknown for some request, with the reasons."""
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
                keys = [key for key, each in table.entries.items() if each.evidence.unknown]
                if keys:
                    yield f"the table {table.name} lacks {first_few(keys)}"
