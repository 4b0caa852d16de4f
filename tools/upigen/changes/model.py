"""The results of comparing two catalogues."""

from dataclasses import dataclass, field
from typing import Any, Literal

Side = Literal["old", "new"]
Severity = Literal["breaking", "warning", "info"]
SEVERITIES: tuple[Severity, ...] = ("breaking", "warning", "info")


@dataclass(frozen=True)
class Witness:
    """A document that one side accepts and the other refuses."""

    document: Any
    template: str
    accepted_by: Side


@dataclass
class Change:
    """One change, with all the templates that have it."""

    id: str
    severity: Severity
    message: str
    templates: list[str] = field(default_factory=list)
    paths: list[str] = field(default_factory=list)
    example: Witness | None = None
    values: list[Any] = field(default_factory=list)
    """Every listed value that is added or removed. The message may name only some."""
    code_set: str | None = None
    """The code set that gains or loses `values`, if they belong to one."""

    @property
    def products(self) -> list[str]:
        names = (name.removeprefix("Request.").split(".") for name in self.templates)
        return sorted({".".join(name[:3]) + " (OTC ISIN)" * (name[3] != "UPI") for name in names})


@dataclass(frozen=True)
class RuleEdit:
    """A place in a rule file that must be edited to fit the new templates."""

    file: str
    pointer: str
    message: str
    products: list[str]


@dataclass(frozen=True)
class GradeChange:
    """A change in the grade of a product's attributes, CFI code or short name."""

    product: str
    part: str
    """`attributes`, `cfi_code` or `short_name`."""
    old: str | None
    """None if the product had no rule that fits, or did not exist."""
    new: str | None
    versions: dict[str, str]
    """The new grade in each record version that accounts for the change."""


@dataclass(frozen=True)
class Refusal:
    """The stored records that the new templates refuse for one reason."""

    path: str
    message: str
    already_refused: bool
    """Whether the old templates also found a fault at every path where the new ones do."""
    upis: list[str]


@dataclass(frozen=True)
class StoredRecords:
    """The result of validating a library's records against the new templates."""

    judged: int
    without_templates: int
    refusals: list[Refusal]

    def refused(self, already: bool) -> int:
        return sum(
            len(refusal.upis) for refusal in self.refusals if refusal.already_refused == already
        )


@dataclass(frozen=True)
class ChangeReport:
    """Everything that `upigen diff` reports."""

    changes: list[Change]
    rule_edits: list[RuleEdit]
    names_removed: list[str]
    """The Python names that the generated package loses."""
    grade_changes: list[GradeChange]
    stored: StoredRecords | None = None

    def has_findings(self, strict: bool) -> bool:
        breaks = self.of("breaking") or (self.stored and self.stored.refused(already=False))
        return bool(breaks or (strict and (self.of("warning") or self.rule_edits)))

    def of(self, severity: Severity) -> list[Change]:
        return [change for change in self.changes if change.severity == severity]
