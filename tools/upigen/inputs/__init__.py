"""Private. Reads users' files as rows, from folders, archives, JSON, CSV and xlsx."""

from .archives import File, files_in
from .blocks import Block, PlainBlock
from .json_reader import Documents
from .json_text import parse, parse_exactly
from .library_files import is_library_file
from .opening import Grid, content_of, is_named_as_data, is_named_as_prose
from .rows import (
    DEEPEST_NESTING,
    MANY_ROWS,
    Batch,
    Input,
    NotDataError,
    Notes,
    ReadOptions,
    Row,
    SkippedFile,
    skipped_files,
    where,
)
from .sources import Source, check_inputs

__all__ = [
    "DEEPEST_NESTING",
    "MANY_ROWS",
    "Batch",
    "Block",
    "Documents",
    "File",
    "Grid",
    "Input",
    "NotDataError",
    "Notes",
    "PlainBlock",
    "ReadOptions",
    "Row",
    "SkippedFile",
    "Source",
    "check_inputs",
    "content_of",
    "files_in",
    "is_library_file",
    "is_named_as_data",
    "is_named_as_prose",
    "parse",
    "parse_exactly",
    "skipped_files",
    "where",
]
