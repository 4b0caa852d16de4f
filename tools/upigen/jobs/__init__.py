"""Private. Derives, verifies, finds and describes the rows of users' files, and writes results."""

from .batches import BatchOutcome, Job, Resolve, Resolver
from .causes import Causes
from .csv_lines import cell_text
from .descriptions import Description, describe_files, described_names
from .earlier_results import holds_results
from .missing import missing_requests
from .record_output import write_records, write_table
from .renderer import ResultRenderer
from .requests import derive_files
from .results import COMPARISON, NOT_CHECKED, Header, ResultFormat, fault_list, unused_names
from .verdicts import Failure
from .verification import VerificationTotals, VerifiedRecord, verify_files
from .writer import ResultWriter

__all__ = [
    "COMPARISON",
    "NOT_CHECKED",
    "BatchOutcome",
    "Causes",
    "Description",
    "Failure",
    "Header",
    "Job",
    "Resolve",
    "Resolver",
    "ResultFormat",
    "ResultRenderer",
    "ResultWriter",
    "VerificationTotals",
    "VerifiedRecord",
    "cell_text",
    "derive_files",
    "describe_files",
    "described_names",
    "fault_list",
    "holds_results",
    "missing_requests",
    "unused_names",
    "verify_files",
    "write_records",
    "write_table",
]
