"""Private. Users' bytes as rows: folders, archives, encodings, JSON, CSV and xlsx."""

from .archives import File, files_in
from .blocks import Block, PlainBlock
from .json_reader import Documents
from .json_text import parse, parse_exactly
from .opening import Grid, NotDataError, content_of, is_named_as_data, is_named_as_prose
from .rows import DEEPEST_NESTING, MANY_ROWS, Batch, Input, Notes, Reading, Row, where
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
    "Reading",
    "Row",
    "Source",
    "check_inputs",
    "content_of",
    "files_in",
    "is_named_as_data",
    "is_named_as_prose",
    "parse",
    "parse_exactly",
    "where",
]
