"""Every command's arguments and help."""

from argparse import ArgumentParser, RawDescriptionHelpFormatter
from pathlib import Path
from textwrap import fill
from typing import Any

from .. import __version__

_FORMATS = "JSON, a JSON array, JSON Lines, CSV, TSV or xlsx, also gzipped; - is standard input"


def parser() -> ArgumentParser:
    top = ArgumentParser(
        prog="upigen",
        description="Generate and use typed models, derivations and docs for ISO 4914 Unique "
        "Product Identifiers. Only DSB issues real UPIs; upigen is independent of DSB.",
        epilog="Exit status: 0 all well, 1 findings, 2 could not run.",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"upigen {__version__}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for add in (_generate, _products, _derive, _verify, _check, _diff, _publish, _site):
        add(commands)
    return top


def _command(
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


def _sources(command: ArgumentParser) -> None:
    command.add_argument(
        "--schemas",
        type=Path,
        metavar="DIR",
        help="templates and code sets, ours or DSB's (default: ./schemas, else the installed copy)",
    )
    _rules(command)
    _selection(command)


def _rules(command: ArgumentParser) -> None:
    command.add_argument(
        "--rules",
        type=Path,
        metavar="DIR",
        help="rule files (default: rules/ beside the templates, else the installed rules)",
    )


def _selection(command: ArgumentParser) -> None:
    command.add_argument(
        "--only",
        action="append",
        default=[],
        metavar="PATTERN",
        help="only these products, such as Rates, Fixed_Float or 'Rates.Swap.Infl*'; repeatable",
    )
    command.add_argument("--level", type=str.upper, choices=("UPI", "ISIN"), help="only this level")


def _package_name(command: ArgumentParser) -> None:
    command.add_argument(
        "--package",
        default="upi_products",
        metavar="NAME",
        help="the generated package's name (default: upi_products)",
    )


def _published(command: ArgumentParser) -> None:
    command.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to write")
    _sources(command)
    command.add_argument(
        "--base-url",
        metavar="URL",
        help="where the schemas will be served, for their $id (default: https://schemas.example/)",
    )


def _package(command: ArgumentParser) -> None:
    command.add_argument(
        "--products",
        type=Path,
        metavar="DIR",
        help="a generated package's folder, to use in place of the installed one",
    )


def _files(command: ArgumentParser, content: str) -> None:
    command.add_argument("files", nargs="+", metavar="FILE", help=f"{content}: {_FORMATS}")
    command.add_argument(
        "--product", metavar="NAME", help="the product of table rows that name none"
    )
    command.add_argument("--encoding", help="of text without a byte-order mark (default: UTF-8)")
    command.add_argument(
        "--sheet", metavar="NAME", help="the sheet to read, if several have tables"
    )
    _package(command)


def _requests(command: ArgumentParser) -> None:
    _files(command, "UPI requests, or OTC ISIN requests or records")
    command.add_argument(
        "--format",
        choices=("jsonl", "json", "csv", "table"),
        help="of the results (default: table on a terminal, else jsonl)",
    )


def _underlyings(command: ArgumentParser) -> None:
    command.add_argument(
        "--library", type=Path, metavar="DB", help="a library to find underlying products in"
    )


def _generate(commands: Any) -> None:
    command = _command(
        commands,
        "generate",
        "generate:generate",
        "write models, derivations and pages from templates and rules",
        "Writes OUT/NAME/ and OUT/docs/. Removes its own stale files and touches no others.",
        "generate --schemas dsb/current --only Rates --level UPI --out build",
    )
    _sources(command)
    command.add_argument(
        "--out", type=Path, default=Path("generated"), metavar="DIR", help="(default: generated)"
    )
    _package_name(command)
    command.add_argument(
        "--check",
        action="store_true",
        help="write nothing, and exit 1 if a file is changed, missing or surplus",
    )


def _products(commands: Any) -> None:
    command = _command(
        commands,
        "products",
        "products:products",
        "list products, their record versions and whether each has rules",
        "The last column says whether the product's OTC ISINs can be mapped to it.",
        "products --products generated/upi_products",
    )
    _package(command)


def _derive(commands: Any) -> None:
    command = _command(
        commands,
        "derive",
        "derive:derive",
        "turn requests into records without an identifier",
        "Validates and normalises each request, and derives its CFI code and short name. Gives "
        "one result for each input, in order, and exits 1 if any was refused.",
        "derive trades.csv --product Fixed_Float --format csv",
    )
    _requests(command)
    _underlyings(command)


def _verify(commands: Any) -> None:
    command = _command(
        commands,
        "verify",
        "verify:verify",
        "hold issued records against their templates, check character and rules",
        "Names each field that differs, and exits 1 if any does. An underlying product is looked "
        "for in all the files, and then in the library.",
        "verify records/*.csv --json",
    )
    _files(command, "records")
    _underlyings(command)
    command.add_argument("--json", action="store_true", help="print one JSON object")


def _check(commands: Any) -> None:
    command = _command(
        commands,
        "check",
        "check:check",
        "check the form and the check character of UPI codes",
        "A code that passes is well formed; that does not show that DSB has issued it.",
        "check QZ000000000M",
    )
    command.add_argument(
        "codes", nargs="+", metavar="CODE", help="- reads codes from standard input"
    )


def _diff(commands: Any) -> None:
    command = _command(
        commands,
        "diff",
        "release:diff",
        "compare two folders of templates by what they accept",
        "Each change is breaking, a warning or for information; only a breaking one exits 1. Also "
        "says which rule files need an edit and which Python names go away.",
        "diff dsb/2025-11-09 dsb/2026-02-01 --format markdown",
    )
    command.add_argument("old", type=Path, metavar="OLD", help="the earlier folder")
    command.add_argument("new", type=Path, metavar="NEW", help="the later folder")
    command.add_argument(
        "--format", choices=("text", "markdown", "json"), default="text", help="(default: text)"
    )
    _rules(command)
    _selection(command)


def _publish(commands: Any) -> None:
    command = _command(
        commands,
        "publish",
        "release:publish",
        "write the schemas for consumers in any language",
        "Each template as one file of JSON Schema 2020-12 and one of draft-04, with the code sets, "
        "examples, an OpenAPI 3.1 document and index.json.",
        "publish --out public --base-url https://schemas.example/upi/",
    )
    _published(command)


def _site(commands: Any) -> None:
    command = _command(
        commands,
        "site",
        "release:site",
        "build the documentation site",
        "A static site of the products and code sets, with the published schemas in schemas/. "
        "Needs upigen[site].",
        "site --out site --schemas dsb/2026-02-01 --since dsb/2025-11-09",
    )
    _published(command)
    _package_name(command)
    command.add_argument(
        "--since",
        type=Path,
        metavar="OLD",
        help="an earlier folder of templates, for a page of changes",
    )
