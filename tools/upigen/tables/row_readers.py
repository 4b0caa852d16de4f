"""What reads the rows of one table that are of one template."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from ..inputs import Notes, ReadOptions
from ..runtime import Document, Fault, FindRecord, RefusedError


@dataclass(frozen=True)
class Table:
    name: str
    columns: tuple[str, ...]
    reading: ReadOptions
    code_index: int | None = None
    """Of the column of UPIs, where one is asked for."""


class RowReader(ABC):
    """Takes a row's cells without their padding."""

    watched: set[int]
    """The columns whose cells make a difference to a document or a warning."""

    @abstractmethod
    def document(self, texts: Sequence[str], notes: Notes) -> Document:
        """Raises `RefusedError`."""

    def with_library(self, lookup: FindRecord) -> "RowReader":
        """One that may go by the records of the codes in a row."""
        return self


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
