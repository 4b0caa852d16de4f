"""Defines the arguments and help of `upigen library`."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from .arguments import (
    add_command,
    add_files,
    add_only,
    add_products_folder,
    add_read_options,
    add_requests,
    add_results,
)


def add_library(commands: Any) -> None:
    library = commands.add_parser(
        "library",
        help="keep DSB's records in a local file, and find UPIs in it",
        description="A library is one SQLite file of the records that DSB has issued. Each has a "
        "product and its UPI. Import DSB's files into it, and then find UPIs offline.",
    )
    actions = library.add_commands()

    def action(name: str, summary: str, detail: str, example: str = "") -> ArgumentParser:
        function = name + "_" * (name == "import")
        example = " ".join(f"library {name} {example} --library upi.db".split())
        command = add_command(actions, name, f"library:{function}", summary, detail, example)
        command.add_argument(
            "--library", type=Path, required=True, metavar="DB", help="the library's SQLite file"
        )
        return command

    command = action(
        "init",
        "make an empty library",
        "You need this only for a sandbox, which is a library that can issue made-up UPIs for "
        "tests. `import` makes an ordinary library if there is none.",
        "--sandbox",
    )
    command.add_argument("--sandbox", action="store_true", help="make a sandbox")

    command = action(
        "import",
        "add the records in DSB's full and daily files to a library",
        "If a UPI comes twice, the record with the later LastUpdateDateTime is kept. A bad row is "
        "reported, and the other rows are imported. If a file cannot be read, nothing is imported.",
        "full.records.gz daily.records",
    )
    add_files(command, "records that DSB issued")

    command = action(
        "get",
        "print the record of each UPI",
        "Exits 1 if a UPI is not in the library.",
        "QZ000000000M",
    )
    command.add_argument(
        "codes", nargs="+", metavar="CODE", help="a UPI, or - to read UPIs from standard input"
    )
    _add_record_output(command)

    command = action(
        "find",
        "find products' UPIs from their terms",
        "Prints the library's record for each request (a JSON object or a table row that describes "
        "one product). If the library lacks the product, the result has no Identifier. Exits 1 if "
        "any request is refused or missing.",
        "trades.csv --out upis.csv --missing ask-dsb.jsonl",
    )
    add_requests(command)
    command.add_argument(
        "--missing",
        type=Path,
        metavar="FILE",
        help="write one request for each missing product to this file, as JSON Lines",
    )
    command.add_argument(
        "--compare",
        dest="code_column",
        metavar="COLUMN",
        help="check that the UPI in this column matches each row's product; exit 1 unless all do",
    )

    command = action(
        "describe",
        "add product details to a table that has a column of UPIs",
        "Your own columns are kept. If a UPI is malformed, unknown or Deleted, the Error column "
        "says so and the command exits 1.",
        "reports.zip",
    )
    command.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="tables, as CSV, TSV, xlsx or Parquet; files can be zipped, and - reads standard "
        "input",
    )
    command.add_argument(
        "--column",
        dest="code_column",
        metavar="NAME",
        help="the column that has the UPIs (default: one named UPI, Unique Product Identifier or "
        "similar)",
    )
    add_results(command, ("csv", "jsonl", "json"), "csv")
    add_read_options(command)

    command = action(
        "issue",
        "find products' UPIs, and make up test UPIs for those that have none",
        "Only DSB issues real UPIs, so this works only in a sandbox. Make one with `upigen library "
        "init --sandbox`.",
        "trades.csv",
    )
    add_requests(command)

    command = action(
        "export",
        "print every record, or a table to join trades to",
        "Each record is printed as it was imported. With --as-requests you get a row for each "
        "request that `find` answers, so that an equality join in any engine gives the same UPIs.",
        "--as-requests --out upis.parquet",
    )
    command.add_argument(
        "--as-requests",
        action="store_true",
        help="list each request with its UPI, in place of the records",
    )
    add_only(command)
    _add_record_output(command, "jsonl, or csv with --as-requests")

    command = action(
        "stats",
        "count records by product and status",
        "Records that a sandbox made up are also counted separately, under Local.",
    )
    command.add_argument("--json", action="store_true", help="print the counts as one JSON object")
    add_products_folder(command)


def _add_record_output(command: ArgumentParser, default: str = "jsonl") -> None:
    add_results(command, ("jsonl", "json", "csv"), default)
    add_products_folder(command)
