"""Private. Reads users' files as rows, from folders, archives, JSON, CSV and xlsx."""

from .archives import File, files_in
from .blocks import Block, PlainBlock
from .json_reader import JsonDocuments
from .json_text import parse, parse_exactly
from .library_files import is_library_file
from .opening import Grid, is_named_as_data, is_named_as_prose, read_content
from .rows import (
    MANY_ROWS,
    MAX_NESTING,
    Batch,
    Input,
    MappingFile,
    NotDataError,
    Notes,
    ReadOptions,
    RecurringFault,
    Row,
    SkippedFile,
    format_fault,
    skipped_files,
)
from .sources import Source, list_sources

__all__ = [
    "MANY_ROWS",
    "MAX_NESTING",
    "Batch",
    "Block",
    "File",
    "Grid",
    "Input",
    "JsonDocuments",
    "MappingFile",
    "NotDataError",
    "Notes",
    "PlainBlock",
    "ReadOptions",
    "RecurringFault",
    "Row",
    "SkippedFile",
    "Source",
    "files_in",
    "format_fault",
    "is_library_file",
    "is_named_as_data",
    "is_named_as_prose",
    "list_sources",
    "parse",
    "parse_exactly",
    "read_content",
    "skipped_files",
]
