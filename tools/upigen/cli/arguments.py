"""Arguments that several commands have."""

from argparse import ArgumentParser, RawDescriptionHelpFormatter
from pathlib import Path
from textwrap import fill
from typing import Any

_FORMATS = (
    "JSON, JSON Lines, CSV, TSV or xlsx, also gzipped, zipped or in a folder; - is standard input"
)


def add_command(
    commands: Any, name: str, run: str, summary: str, detail: str, example: str
) -> ArgumentParser:
    command: ArgumentParser = commands.add_parser(
        name,
        help=summary,
        description=fill(f"{summary[0].upper()}{summary[1:]}. {detail}", 79),
        epilog=f"example:\n  upigen {example}",
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    command.set_defaults(run=run)
    return command


def add_sources(command: ArgumentParser) -> None:
    command.add_argument(
        "--schemas",
        type=Path,
        metavar="DIR",
        help="templates and code sets, ours or DSB's: a folder at any depth above them, or a zip "
        "(default: ./schemas, else the installed copy)",
    )
    add_rules(command)
    add_selection(command)


def add_rules(command: ArgumentParser) -> None:
    command.add_argument(
        "--rules",
        type=Path,
        metavar="DIR",
        help="rule files (default: rules/ beside the templates, else the installed rules)",
    )


def add_selection(command: ArgumentParser) -> None:
    command.add_argument(
        "--only",
        action="append",
        default=[],
        metavar="PATTERN",
        help="only these products, such as Rates, Fixed_Float or 'Rates.Swap.Infl*'; repeatable",
    )
    command.add_argument("--level", type=str.upper, choices=("UPI", "ISIN"), help="only this level")
    command.add_argument(
        "--environment",
        type=str.upper,
        choices=("PROD", "UAT"),
        help="which templates to take from DSB's repository; a path such as dsb.zip/UAT does too",
    )


def add_package_name(command: ArgumentParser) -> None:
    command.add_argument(
        "--package",
        default="upi_products",
        metavar="NAME",
        help="the generated package's name (default: upi_products)",
    )


def add_publishing_options(command: ArgumentParser) -> None:
    command.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to write")
    add_sources(command)
    command.add_argument(
        "--base-url",
        metavar="URL",
        help="where the schemas will be served, for their $id (default: https://schemas.example/)",
    )


def add_products_folder(command: ArgumentParser) -> None:
    command.add_argument(
        "--products",
        type=Path,
        metavar="DIR",
        help="a generated package's folder, to use in place of the installed one",
    )


def add_files(command: ArgumentParser, content: str, count: str = "+") -> None:
    command.add_argument("files", nargs=count, metavar="FILE", help=f"{content}: {_FORMATS}")
    command.add_argument(
        "--product", metavar="NAME", help="the product of table rows that name none"
    )
    add_read_options(command)


def add_read_options(command: ArgumentParser) -> None:
    command.add_argument("--encoding", help="of text without a byte-order mark (default: UTF-8)")
    command.add_argument(
        "--sheet", metavar="NAME", help="the sheet to read, if several have tables"
    )
    add_products_folder(command)


def add_requests(command: ArgumentParser) -> None:
    add_files(command, "UPI requests, or OTC ISIN requests or records")
    add_results(command, ("jsonl", "json", "csv", "table"), "table on a terminal, else jsonl")


def add_results(command: ArgumentParser, formats: tuple[str, ...], default: str) -> None:
    command.add_argument(
        "--out",
        dest="results_file",
        type=lambda name: None if name == "-" else Path(name),
        metavar="FILE",
        help="write the results to this file, whole or not at all; its suffix gives the format",
    )
    command.add_argument("--format", choices=formats, help=f"of the results (default: {default})")


def add_underlier_library(command: ArgumentParser) -> None:
    command.add_argument(
        "--library", type=Path, metavar="DB", help="a library to find underlying products in"
    )
