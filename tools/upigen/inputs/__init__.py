"""Private. Users' bytes as rows: encodings, JSON, CSV and xlsx."""

from .delimited import DELIMITERS, RawRow, split_rows
from .json_reader import Documents, document_batches, is_json_lines, is_object_line, line_batches
from .json_text import parse, parse_exactly
from .rows import DEEPEST_NESTING, LONGEST_LINE, MANY_ROWS, Batch, Input, Notes, Reading, Row, where
from .text import Bytes, decoded
from .workbook import sheets

__all__ = [
    "DEEPEST_NESTING",
    "DELIMITERS",
    "LONGEST_LINE",
    "MANY_ROWS",
    "Batch",
    "Bytes",
    "Documents",
    "Input",
    "Notes",
    "RawRow",
    "Reading",
    "Row",
    "decoded",
    "document_batches",
    "is_json_lines",
    "is_object_line",
    "line_batches",
    "parse",
    "parse_exactly",
    "sheets",
    "split_rows",
    "where",
]
