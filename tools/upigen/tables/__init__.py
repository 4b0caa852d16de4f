"""Private. A table's columns as documents, by the templates."""

from .cells import inert, inert_unless_numbers
from .columns import named_targets, resolved_schema
from .exact_values import EXACT_COLUMN, exact_cell, flattened
from .kinds import Sorting, watched_columns
from .opening import columns_and_inputs, open_inputs
from .reading_back import read_back
from .row_readers import Table
from .table_reader import table_headed, table_in
from .table_rows import TableRows

__all__ = [
    "EXACT_COLUMN",
    "Sorting",
    "Table",
    "TableRows",
    "columns_and_inputs",
    "exact_cell",
    "flattened",
    "inert",
    "inert_unless_numbers",
    "named_targets",
    "open_inputs",
    "read_back",
    "resolved_schema",
    "table_headed",
    "table_in",
    "watched_columns",
]
