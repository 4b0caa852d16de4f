"""Private. A table's columns as documents, by the templates."""

from .cells import inert
from .columns import named_targets, resolved_schema
from .opening import check_inputs, open_input, open_inputs

__all__ = ["check_inputs", "inert", "named_targets", "open_input", "open_inputs", "resolved_schema"]
