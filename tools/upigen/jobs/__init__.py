"""Private. Commands that work through rows, and their output."""

from .batches import Outcome, Resolve, Resolver
from .missing import missing_requests
from .record_output import write_records
from .requests import derive_files
from .results import Output, fault_list
from .verdicts import Failure
from .verification import Tally, Verified, verify_files
from .writer import Writer

__all__ = [
    "Failure",
    "Outcome",
    "Output",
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
