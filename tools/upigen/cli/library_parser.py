"""The arguments and help of `upigen library`."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from .arguments import (
    add_command,
    add_files,
    add_products_folder,
    add_read_options,
    add_requests,
    add_results,
)


def add_library(commands: Any) -> None:
    library = commands.add_parser(
        "library",
        help="keep DSB's records in a local file, and find UPIs in it",
        description="Keep DSB's records in one SQLite file, and find UPIs in it offline.",
    )
    actions = library.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def action(name: str, summary: str, detail: str, example: str = "") -> ArgumentParser:
        function = name + "_" * (name == "import")
        example = " ".join(f"library {name} {example} --library upi.db".split())
        command = add_command(actions, name, f"library:{function}", summary, detail, example)
        command.add_argument("--library", type=Path, required=True, metavar="DB", help="its file")
        return command

    command = action(
        "init",
        "make an empty library",
        "`import` makes one too, but only `init --sandbox` makes one that may issue codes.",
        "--sandbox",
    )
    command.add_argument("--sandbox", action="store_true", help="let it issue codes, for tests")

    command = action(
        "import",
        "take in DSB's full and daily files",
        "The newer LastUpdateDateTime wins. A bad row is reported and the others go in; if a file "
        "cannot be read, nothing does.",
        "full.records.gz daily.records",
    )
    add_files(command, "records")

    command = action(
        "get", "print the records of codes", "Exits 1 if a code is not there.", "QZ000000000M"
    )
    command.add_argument("codes", nargs="+", metavar="CODE", help="- reads standard input")
    _add_record_output(command)

    command = action(
        "find",
        "give the issued record of each request",
        "A product that the library lacks is given without Identifier. Exits 1 if any request is "
        "refused or missing.",
        "trades.csv --out upis.csv --missing ask-dsb.jsonl",
    )
    add_requests(command)
    command.add_argument(
        "--missing",
        type=Path,
        metavar="FILE",
        help="write a request for each missing product here, once each, as JSON Lines",
    )
    command.add_argument(
        "--compare",
        dest="code_column",
        metavar="COLUMN",
        help="hold the UPI in this column against the row; exit 1 unless all agree",
    )

    command = action(
        "describe",
        "add each row's product to a table that has a column of UPIs",
        "Other cells pass through. A malformed, unknown or Deleted code is marked in the Error "
        "column, and exits 1.",
        "reports.zip",
    )
    command.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="CSV, TSV or xlsx, also zipped; - is standard input",
    )
    command.add_argument(
        "--column",
        dest="code_column",
        metavar="NAME",
        help="the one with the UPIs (default: UPI, Unique Product Identifier or the like)",
    )
    add_results(command, ("csv", "jsonl", "json"), "csv")
    add_read_options(command)

    command = action(
        "issue",
        "find each request's record, or make one with a local code",
        "Only DSB issues real UPIs, so this works only in a sandbox.",
        "trades.csv",
    )
    add_requests(command)

    _add_record_output(action("export", "print every record", "As it was imported."))

    command = action("stats", "count records by product and status", "Local codes are shown apart.")
    command.add_argument("--json", action="store_true", help="print one JSON object")
    add_products_folder(command)


def _add_record_output(command: ArgumentParser) -> None:
    add_results(command, ("jsonl", "json", "csv"), "jsonl")
    add_products_folder(command)
