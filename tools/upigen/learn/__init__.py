"""Private. Completes rule files from issued records."""

from .learning import learn
from .report import Report

__all__ = ["Report", "learn"]
