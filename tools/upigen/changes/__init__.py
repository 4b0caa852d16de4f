"""Compares two catalogues by the documents that they accept. This package is private."""

from .consequences import report
from .formats import as_json, as_markdown, as_text
from .model import ChangeReport
from .stored import validate_records

__all__ = ["ChangeReport", "as_json", "as_markdown", "as_text", "report", "validate_records"]
