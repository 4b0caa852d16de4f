"""Private. Reads users' files as rows, from folders, archives, JSON, CSV and xlsx."""

from .archives import File, files_in
from .blocks import Block, PlainBlock
from .encoded_columns import EncodedColumn, arrow_modules, encode_arrow, encode_objects
from .json_reader import JsonDocuments
from .json_text import parse, parse_exactly
from .library_files import is_library_file
from .opening import Grid, is_named_as_data, is_named_as_prose, read_content
from .parquet import ArrowBlock, parquet_module, read_parquet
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
from .value_texts import flattened_cells, value_text

__all__ = [
    "MANY_ROWS",
    "MAX_NESTING",
    "ArrowBlock",
    "Batch",
    "Block",
    "EncodedColumn",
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
    "arrow_modules",
    "encode_arrow",
    "encode_objects",
    "files_in",
    "flattened_cells",
    "format_fault",
    "is_library_file",
    "is_named_as_data",
    "is_named_as_prose",
    "list_sources",
    "parquet_module",
    "parse",
    "parse_exactly",
    "read_content",
    "read_parquet",
    "skipped_files",
    "value_text",
]
