"""Formats a report as text, Markdown or JSON."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from .._wording import counted, first_few, printable
from ..emit import render
from .model import SEVERITIES, Change, ChangeReport, GradeChange, StoredRecords

_PARTS = {"attributes": "attributes", "cfi_code": "CFI code", "short_name": "short name"}


def as_json(report: ChangeReport) -> str:
    content: dict[str, Any] = {
        "changes": [_entry(change) for change in report.changes],
        "rule_edits": [asdict(edit) for edit in report.rule_edits],
        "python_names_removed": report.names_removed,
        "grade_changes": [asdict(change) for change in report.grade_changes],
    }
    output = {key: value for key, value in content.items() if value or key == "changes"}
    if report.stored is None:
        return json.dumps(output, indent=2) + "\n"
    output |= {
        "records_judged": report.stored.judged,
        "records_without_templates": report.stored.without_templates,
    }
    # There may be a million records, so write one line each and avoid json's slow indenting.
    opening = json.dumps(output, indent=2).removesuffix("\n}")
    lines = ",".join(_refusal_lines(report.stored))
    return f'{opening},\n  "records_refused": [{lines}\n  ]\n}}\n'


def _refusal_lines(stored: StoredRecords) -> Iterator[str]:
    for refusal in stored.refusals:
        reason = {key: value for key, value in vars(refusal).items() if key != "upis"}
        yield from (f"\n    {json.dumps({'upi': upi, **reason})}" for upi in refusal.upis)


def _entry(change: Change) -> dict[str, Any]:
    entry: dict[str, Any] = {
        "id": change.id,
        "severity": change.severity,
        "templates": change.templates,
        "products": change.products,
        "path": change.paths[0] if change.paths else "",
        "paths": change.paths,
        "message": change.message,
    }
    if change.values:
        entry["values"] = change.values
    if change.example:
        entry |= {
            "example": change.example.document,
            "example_template": change.example.template,
            "example_accepted_by": change.example.accepted_by,
        }
    return entry


def as_text(report: ChangeReport) -> str:
    lines = _rendered("changes/report.txt.jinja", report).split("\n")
    return "\n".join(map(printable, lines))


def as_markdown(report: ChangeReport) -> str:
    return _rendered("changes/report.md.jinja", report)


def _rendered(template: str, report: ChangeReport) -> str:
    counts = [f"{len(report.of(severity))} {severity}" for severity in SEVERITIES]
    return render(
        template,
        report=report,
        severities=SEVERITIES,
        summary=f"{counted(len(report.changes), 'change')}: {', '.join(counts)}.",
        stored_summary=report.stored and _stored_summary(report.stored),
        counted=counted,
        first_few=first_few,
        names_removed=_owners_by_name(report.names_removed),
        grades=_grades_by_product(report.grade_changes),
        one_line=json.dumps,
    )


def _grades_by_product(changes: Sequence[GradeChange]) -> dict[str, list[str]]:
    """For each product, a phrase for each part of its results whose grade changes."""
    phrases: dict[str, list[str]] = {}
    for change in changes:
        old, new = change.old or "no rule", change.new or "no rule that fits"
        grades = f"still {new}" if old == new else f"{old} → {new}"
        versions = [
            f"{grade} in version {version}"
            for version, grade in change.versions.items()
            if grade != new
        ]
        phrase = f"{_PARTS[change.part]}: {grades}" + f" ({', '.join(versions)})" * bool(versions)
        phrases.setdefault(change.product, []).append(phrase)
    return phrases


def _stored_summary(stored: StoredRecords) -> str:
    already = stored.refused(already=True)
    refused = stored.refused(already=False) + already
    summary = f"The new templates refuse {refused:,} of {counted(stored.judged, 'stored record')}"
    if already:
        summary += f"; the old ones already refused {already:,} of those"
    if stored.without_templates:
        summary += f". Not judged: {stored.without_templates:,} whose product neither side has"
    return f"{summary}."


def _owners_by_name(names: Sequence[str]) -> list[tuple[str, list[str]]]:
    """Groups dotted names by their last part, so a class that leaves many modules is one line."""
    owners: dict[str, list[str]] = {}
    for name in names:
        owner, _, last = name.rpartition(".")
        owners.setdefault(last, []).append(owner)
    return sorted(owners.items())
