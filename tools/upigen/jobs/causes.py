"""Counts the rows that a mapping refuses by their cause, so that each cause is told only once."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from .._wording import counted

_MOST_CAUSES = 1000
_Cause = tuple[str, str]
"""A column's name, and what is wrong in it."""


@dataclass
class Causes:
    """The causes of refusals, each with its number of rows and the message of its first row."""

    rows: Counter[_Cause] = field(default_factory=Counter)
    messages: dict[_Cause, str] = field(default_factory=dict)
    untold: int = 0
    """The faults whose causes came after the limit. It keeps the memory in use bounded."""

    def update(self, later: "Causes") -> None:
        for cause, count in later.rows.items():
            if cause in self.messages or len(self.messages) < _MOST_CAUSES:
                self.messages.setdefault(cause, later.messages[cause])
                self.rows[cause] += count
            else:
                self.untold += count

    def lines(self) -> Iterator[str]:
        """One line for each cause, the commonest first."""
        for cause, count in self.rows.most_common():
            yield f"{self.messages[cause]} ({counted(count, 'row')})"
        if self.untold:
            yield f"{counted(self.untold, 'further fault')} of other causes; see the results."
