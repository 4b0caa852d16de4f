"""Private. Reads the rows of tables as requests and records, by a package's templates."""

from .cells import escape_formula, escape_formula_unless_numbers
from .column_guide import describe_columns
from .exact_values import EXACT_COLUMN, exact_cell, flattened
from .mapping_parser import with_mapping
from .opening import headers_and_inputs, open_inputs
from .product_columns import columns_of
from .reading_back import read_back
from .record_columns import record_columns_by_name
from .request_reader import RequestReader
from .request_writer import request_cells
from .row_groups import RowGroups, watched_columns
from .row_readers import Table
from .table_reader import table_in, table_with_header
from .table_rows import TableRows
from .template_tree import TemplateNode, attributes_of, template_root

__all__ = [
    "EXACT_COLUMN",
    "RequestReader",
    "RowGroups",
    "Table",
    "TableRows",
    "TemplateNode",
    "attributes_of",
    "columns_of",
    "describe_columns",
    "escape_formula",
    "escape_formula_unless_numbers",
    "exact_cell",
    "flattened",
    "headers_and_inputs",
    "open_inputs",
    "read_back",
    "record_columns_by_name",
    "request_cells",
    "table_in",
    "table_with_header",
    "template_root",
    "watched_columns",
    "with_mapping",
]
