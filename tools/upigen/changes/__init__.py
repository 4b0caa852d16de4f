"""Private. Compares two catalogues by what they accept."""

from .consequences import report
from .formats import as_json, as_markdown, as_text
from .model import Report
from .stored import judge_records

__all__ = ["Report", "as_json", "as_markdown", "as_text", "judge_records", "report"]
