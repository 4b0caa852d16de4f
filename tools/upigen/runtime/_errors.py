"""The errors that the runtime raises, and the faults that a refusal lists."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Fault:
    """One thing wrong with a document."""

    path: str
    """Keys joined by dots, such as `Attributes.UnderlierID`. Empty for the whole document."""
    message: str
    found: object = None
    """The value at `path`, or None where there is none."""

    def __str__(self) -> str:
        return f"{self.path}: {self.message}" if self.path else self.message


class RefusedError(ValueError):
    """A document does not meet its template or its product's rules."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class NoRulesError(RefusedError):
    """The product has templates but no rules, so nothing can be derived for it."""


class UnmappedError(RefusedError):
    """An OTC ISIN is valid, but which UPI attributes DSB gives it is not known."""


class InvalidCodeError(ValueError):
    """A text is not a UPI."""


class UnknownTemplateError(ValueError):
    """The package has no template of that name."""
