"""What reads the rows of one table that are of one template."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from .._errors import CannotRunError
from .._wording import did_you_mean, listing, show
from ..inputs import Notes, Reading
from ..runtime import Document, Fault, RefusedError
from .column_names import names_codes


@dataclass(frozen=True)
class Table:
    name: str
    columns: tuple[str, ...]
    reading: Reading

    @cached_property
    def code_index(self) -> int | None:
        """Of the column of UPIs, where one is asked for."""
        wanted = self.reading.code_column
        if wanted is None and not self.reading.holds_codes:
            return None
        found = [at for at, each in enumerate(self.columns) if each == wanted] or [
            at for at, each in enumerate(self.columns) if names_codes(wanted, each)
        ]
        if len(found) == 1:
            return found[0]
        if found:
            names = listing((show(self.columns[at]) for at in found), "and")
            advice = "rename one" if wanted else "name the one to use"
            raise CannotRunError(f"{self.name} has the columns {names}; {advice}.")
        missing = show(wanted) if wanted else "of UPIs by a usual name"
        raise CannotRunError(
            f"{self.name} has no column {missing}.{did_you_mean(wanted, self.columns)}"
        )


class RowReader(ABC):
    """Takes a row's cells without their padding."""

    watched: set[int]
    """The columns whose cells make a difference to a document or a warning."""

    @abstractmethod
    def document(self, texts: Sequence[str], notes: Notes) -> Document:
        """Raises `RefusedError`."""


class TemplateReader(RowReader):
    header: dict[str, str]
    used: set[int]
    """The columns that the template has a place for."""

    def document(self, texts: Sequence[str], notes: Notes) -> Document:
        document, faults = self.draft(texts)
        self.warn(texts, notes, bool(faults))
        if faults:
            raise RefusedError(faults)
        return document

    @abstractmethod
    def draft(self, texts: Sequence[str]) -> tuple[Document, list[Fault]]:
        """As much of the document as the cells give, and what is wrong with them."""

    @abstractmethod
    def warn(self, texts: Sequence[str], notes: Notes, is_refused: bool) -> None: ...

    @abstractmethod
    def template_faults(self, document: Document) -> list[Fault]: ...
