"""Every command's arguments and help."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from .. import __version__
from .arguments import (
    add_command,
    add_files,
    add_package_name,
    add_products_folder,
    add_publishing_options,
    add_requests,
    add_rules,
    add_selection,
    add_sources,
    add_underlier_library,
)
from .library_parser import add_library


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
    for add in (
        _generate,
        _products,
        _rules,
        _derive,
        _verify,
        _learn,
        _check,
        _diff,
        _publish,
        _site,
        add_library,
        _serve,
    ):
        add(commands)
    return top


def _generate(commands: Any) -> None:
    command = add_command(
        commands,
        "generate",
        "generate_start:generate",
        "write models, derivations and pages from templates and rules",
        "Writes OUT/NAME/ and OUT/docs/. Removes its own stale files and touches no others.",
        "generate --schemas dsb/current --only Rates --level UPI --out build",
    )
    add_sources(command)
    command.add_argument(
        "--out", type=Path, default=Path("generated"), metavar="DIR", help="(default: generated)"
    )
    add_package_name(command)
    command.add_argument(
        "--standalone",
        action="store_true",
        help="also write OUT/pyproject.toml; `pip install OUT` gives the package without upigen",
    )
    command.add_argument(
        "--package-version", metavar="V", help="the standalone package's version (default: 0.1.0)"
    )
    command.add_argument(
        "--keep-going",
        action="store_true",
        help="give a product whose rule does not fit its models and page alone, and exit 1",
    )
    command.add_argument(
        "--check",
        action="store_true",
        help="write nothing, and exit 1 if a file is changed, missing or surplus",
    )


def _products(commands: Any) -> None:
    command = add_command(
        commands,
        "products",
        "products:products",
        "list products, their record versions and whether each has rules",
        "Also says whether its OTC ISINs can be mapped to it, and whether its attributes, CFI code "
        "and short name are established, inferred or unknown; several where that depends on the "
        "request.",
        "products --products generated/upi_products",
    )
    add_products_folder(command)


def _rules(commands: Any) -> None:
    command = add_command(
        commands,
        "rules",
        "rules:rules",
        "show a product's whole rule, or copy the rules to edit them",
        "The rule is printed as TOML with its includes merged, and a comment names the file that "
        "each entry comes from.",
        "rules Fixed_Float",
    )
    command.add_argument(
        "name", nargs="?", metavar="NAME", help="a product, such as Rates.Swap.Non_Standard"
    )
    command.add_argument(
        "--out", type=Path, metavar="DIR", help="copy the installed rules to this new folder"
    )
    command.add_argument(
        "--rules",
        type=Path,
        metavar="DIR",
        help="the rules to read (default: the installed ones; for NAME, schemas/rules comes first)",
    )


def _derive(commands: Any) -> None:
    command = add_command(
        commands,
        "derive",
        "derive:derive",
        "turn requests into records without an identifier",
        "Validates and normalises each request, and derives its CFI code and short name. Gives "
        "one result for each input, in order, and exits 1 if any was refused.",
        "derive trades.csv --product Fixed_Float --format csv",
    )
    add_requests(command)
    add_underlier_library(command)
    command.add_argument(
        "--cfi", action="store_true", help="also derive Derived.CFI, with the 2021 code"
    )


def _verify(commands: Any) -> None:
    command = add_command(
        commands,
        "verify",
        "verify:verify",
        "hold issued records against their templates, check character and rules",
        "Names each field that differs, and exits 1 if any does. An underlying product is looked "
        "for in all the files and in the library, and its newest version counts.",
        "verify records/*.csv --json",
    )
    add_files(command, "records")
    add_underlier_library(command)
    command.add_argument("--json", action="store_true", help="print one JSON object")


def _learn(commands: Any) -> None:
    command = add_command(
        commands,
        "learn",
        "learn:learn",
        "complete the rules from issued records",
        "Writes a whole rules folder in which only what was unknown, unmapped or inferred has "
        "changed. Exits 1 if records disagree with each other, a rule or their template.",
        "learn records/*.csv --out my-rules",
    )
    add_files(command, "records", count="*")
    command.add_argument("--library", type=Path, metavar="DB", help="a library of records")
    add_sources(command)
    command.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="the folder of rules to write"
    )
    command.add_argument("--json", action="store_true", help="print one JSON object")


def _check(commands: Any) -> None:
    command = add_command(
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
    command = add_command(
        commands,
        "diff",
        "release:diff",
        "compare two folders of templates by what they accept",
        "Each change is breaking, a warning or for information; a breaking one exits 1. Also "
        "says which rule files need an edit and which Python names go away.",
        "diff dsb/2025-11-09 dsb/2026-02-01 --format markdown",
    )
    command.add_argument("old", type=Path, metavar="OLD", help="the earlier folder or zip")
    command.add_argument("new", type=Path, metavar="NEW", help="the later folder or zip")
    command.add_argument(
        "--format", choices=("text", "markdown", "json"), default="text", help="(default: text)"
    )
    command.add_argument(
        "--library",
        type=Path,
        metavar="DB",
        help="also say which stored records the new templates would refuse, and exit 1 if the "
        "change is the cause",
    )
    command.add_argument(
        "--strict", action="store_true", help="also exit 1 on a warning or a rule that does not fit"
    )
    add_rules(command)
    add_selection(command)


def _publish(commands: Any) -> None:
    command = add_command(
        commands,
        "publish",
        "release:publish",
        "write the schemas for consumers in any language",
        "Each template as one file of JSON Schema 2020-12 and one of draft-04, with the code sets, "
        "examples, an OpenAPI 3.1 document and index.json.",
        "publish --out public --base-url https://schemas.example/upi/",
    )
    add_publishing_options(command)


def _site(commands: Any) -> None:
    command = add_command(
        commands,
        "site",
        "release:site",
        "build the documentation site",
        "A static site of the products and code sets, with the published schemas in schemas/. "
        "Needs upigen[site].",
        "site --out site --schemas dsb/2026-02-01 --since dsb/2025-11-09",
    )
    add_publishing_options(command)
    add_package_name(command)
    command.add_argument(
        "--since",
        type=Path,
        metavar="OLD",
        help="an earlier folder or zip of templates, for a page of changes",
    )


def _serve(commands: Any) -> None:
    command = add_command(
        commands,
        "serve",
        "serve:serve",
        "serve the REST API and the request form",
        "Needs upigen[serve]. An address other than loopback needs UPIGEN_USER and "
        "UPIGEN_PASSWORD in the environment, for HTTP Basic; put TLS in front of it.",
        "serve --library upi.db",
    )
    command.add_argument("--library", type=Path, metavar="DB", help="the records to serve")
    command.add_argument("--host", default="127.0.0.1", help="the address (default: 127.0.0.1)")
    command.add_argument(
        "--port", type=int, default=8000, help="0 picks a free one (default: 8000)"
    )
    command.add_argument(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help="a further host name that clients reach the service by; repeatable",
    )
    add_products_folder(command)
