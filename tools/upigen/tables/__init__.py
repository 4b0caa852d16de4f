"""Private. A table's columns as documents, by the templates."""

from .cells import escape_formula, escape_formula_unless_numbers
from .columns import named_targets, resolved_schema
from .exact_values import EXACT_COLUMN, exact_cell, flattened
from .kinds import RowGroups, watched_columns
from .opening import columns_and_inputs, open_inputs
from .reading_back import read_back
from .row_readers import Table
from .table_reader import table_headed, table_in
from .table_rows import TableRows

__all__ = [
    "EXACT_COLUMN",
    "RowGroups",
    "Table",
    "TableRows",
    "columns_and_inputs",
    "escape_formula",
    "escape_formula_unless_numbers",
    "exact_cell",
    "flattened",
    "named_targets",
    "open_inputs",
    "read_back",
    "resolved_schema",
    "table_headed",
    "table_in",
    "watched_columns",
]
