"""Private. A table's columns as documents, by the templates."""

from .cells import inert
from .columns import named_targets, resolved_schema
from .exact_values import EXACT_COLUMN, exact_cell, flattened
from .opening import check_inputs, open_input, open_inputs
from .read_back import read_back

__all__ = [
    "EXACT_COLUMN",
    "check_inputs",
    "exact_cell",
    "flattened",
    "inert",
    "named_targets",
    "open_input",
    "open_inputs",
    "read_back",
    "resolved_schema",
]
