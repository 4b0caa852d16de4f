"""A table, and the base classes of the readers that turn its rows into documents."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from ..inputs import Notes, ReadOptions
from ..runtime import Document, Fault, FindRecord, RefusedError


@dataclass(frozen=True)
class Table:
    """The columns under one header, with the file's name and the options for reading it."""

    name: str
    columns: tuple[str, ...]
    reading: ReadOptions
    code_index: int | None = None
    """The index of the column of UPIs, if the command needs one."""


class RowReader(ABC):
    """Turns a row's cells, already stripped of padding, into a request or a record."""

    relevant_columns: set[int]
    """The columns whose cells make a difference to a document or a warning."""

    @abstractmethod
    def document(self, texts: Sequence[str], notes: Notes) -> Document:
        """The row's request or record. Raises `RefusedError` for a bad row."""

    def with_library(self, lookup: FindRecord) -> "RowReader":
        """A reader that may also look up the codes in a row."""
        return self


class TemplateReader(RowReader):
    """Reads rows by one template."""

    header: dict[str, str]
    used_columns: set[int]
    """The columns that the template has."""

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
