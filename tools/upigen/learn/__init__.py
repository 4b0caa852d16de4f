"""Private. Completes rule files from issued records."""

from .learning import learn
from .report import LearningReport

__all__ = ["LearningReport", "learn"]
