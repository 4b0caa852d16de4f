"""Private. Commands that work through rows, and their output."""

from .missing import missing_requests
from .record_output import write_records
from .requests import Outcome, Resolve, Resolver, derive_files
from .results import Writer, fault_list
from .verdicts import Failure
from .verification import Tally, Verified, verify_files

__all__ = [
    "Failure",
    "Outcome",
    "Resolve",
    "Resolver",
    "Tally",
    "Verified",
    "Writer",
    "derive_files",
    "fault_list",
    "missing_requests",
    "verify_files",
    "write_records",
]
