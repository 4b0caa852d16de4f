"""Defines every command's arguments and help."""

from argparse import RawDescriptionHelpFormatter
from pathlib import Path
from typing import Any

from .. import __version__
from .arguments import (
    CommandParser,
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

_DESCRIPTION = """\
Validate, classify and look up OTC derivative products and their ISO 4914 Unique
Product Identifiers (UPIs), and generate Python code for them. Only the
Derivatives Service Bureau (DSB) issues real UPIs; upigen is independent of DSB."""
_EPILOG = """\
terms:
  request   the attributes of one product, as you would send them to DSB
  record    DSB's answer: those attributes, the UPI, CFI code and short name
  template  the JSON Schema of one product's requests or records
  code set  a list of permitted values, such as currencies or floating rates
  rule      a file that says how a product's record follows from its request
  library   a local SQLite file of records

exit status:
  0  all is well
  1  the command found a problem, such as a refused request
  2  the command could not run"""


def parser() -> CommandParser:
    top = CommandParser(
        prog="upigen",
        description=_DESCRIPTION,
        epilog=_EPILOG,
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"upigen {__version__}")
    commands = top.add_commands()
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
        "generate a Python package and its documentation from templates and rules",
        "A template is the JSON Schema of a product's request or record. The package has pydantic "
        "models for each product, and code that derives its record. It goes in a subfolder of "
        "--out, beside docs/. upigen removes its own outdated files and touches no others.",
        "generate --schemas dsb/current --only Rates --level UPI --out build",
    )
    add_sources(command)
    command.add_argument(
        "--out",
        type=Path,
        default=Path("generated"),
        metavar="DIR",
        help="the folder to write to (default: generated)",
    )
    add_package_name(command)
    command.add_argument(
        "--standalone",
        action="store_true",
        help="also write a pyproject.toml, so that pip can install the package without upigen",
    )
    command.add_argument(
        "--package-version", metavar="V", help="the standalone package's version (default: 0.1.0)"
    )
    command.add_argument(
        "--keep-going",
        action="store_true",
        help="if a product's rule does not fit its templates, write only its models and page, and "
        "exit 1 at the end",
    )
    command.add_argument(
        "--check",
        action="store_true",
        help="write nothing; exit 1 if a generated file is out of date, missing or no longer "
        "needed",
    )


def _products(commands: Any) -> None:
    command = add_command(
        commands,
        "products",
        "products:products",
        "list the products, search them, or show one product's columns",
        "With words such as IRS or FX option, prints the products that match and what they are, "
        "and exits 1 if there is none. Without words, lists every product: "
        "it shows its record versions, whether it has rules to derive its record, "
        "and whether its OTC ISINs can be mapped to it. Its attributes, CFI code and short name "
        "are each graded: established (backed by evidence), inferred (likely, but not confirmed) "
        "or unknown. Several grades mean that it depends on the request.",
        "products Fixed_Float --columns",
    )
    command.add_argument(
        "words", nargs="*", metavar="WORD", help="words to search for, or a product's name"
    )
    command.add_argument(
        "--columns",
        action="store_true",
        help="show the product's columns in a table of trades: which are required, what each "
        "means and what it permits",
    )
    add_products_folder(command)


def _rules(commands: Any) -> None:
    command = add_command(
        commands,
        "rules",
        "rules:rules",
        "show a product's rule, or copy the rules so that you can edit them",
        "A rule says how a product's request is normalised, and how its CFI code and short name "
        "are derived. It is printed as TOML, merged with the files that it includes. A comment "
        "names the file that each entry comes from.",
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
        help="the folder of rules to read (default: the installed rules; to show NAME, "
        "schemas/rules if it exists)",
    )


def _derive(commands: Any) -> None:
    command = add_command(
        commands,
        "derive",
        "derive:derive",
        "work out products' CFI codes and short names from their terms",
        "Each request (a JSON object or a table row that describes one product) is validated and "
        "normalised. The result is the product's record without a UPI; use `upigen library find` "
        "to get UPIs. Prints one result per request, in order, and exits 1 if any request is "
        "refused.",
        "derive trades.csv --product Fixed_Float --format csv",
    )
    add_requests(command)
    add_underlier_library(command)
    command.add_argument(
        "--cfi",
        action="store_true",
        help="also derive the Derived.CFI array, which has the CFI code of the 2021 edition",
    )


def _verify(commands: Any) -> None:
    command = add_command(
        commands,
        "verify",
        "verify:verify",
        "check issued records against their templates and rules",
        "Validates each record against its template (its JSON Schema), checks its UPI's check "
        "character, and compares its derived fields with what the rules give. Prints each field "
        "that differs, and exits 1 if any does. An underlier, such as a swaption's swap, is looked "
        "up in all the files and in the library, and its newest version is used.",
        "verify records/*.csv --json",
    )
    add_files(command, "records that DSB issued")
    add_underlier_library(command)
    command.add_argument("--json", action="store_true", help="print the report as one JSON object")


def _learn(commands: Any) -> None:
    command = add_command(
        commands,
        "learn",
        "learn:learn",
        "fill gaps in the rules, using records that DSB issued",
        "Rules say how a product's CFI code and short name are derived. This writes a full copy of "
        "them, and changes only what was unknown, unmapped or inferred. Exits 1 if records "
        "contradict each other, a rule or their template.",
        "learn records/*.csv --out my-rules",
    )
    add_files(command, "records that DSB issued", count="*")
    command.add_argument(
        "--library", type=Path, metavar="DB", help="also learn from the records in this library"
    )
    add_sources(command)
    command.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="DIR",
        help="the folder to write the new rules to",
    )
    command.add_argument("--json", action="store_true", help="print the report as one JSON object")


def _check(commands: Any) -> None:
    command = add_command(
        commands,
        "check",
        "check:check",
        "check that UPIs are well formed",
        "Checks each code's format and its last character, which is a checksum. A code that passes "
        "has not necessarily been issued by DSB.",
        "check QZ000000000M",
    )
    command.add_argument(
        "codes", nargs="+", metavar="CODE", help="a UPI, or - to read UPIs from standard input"
    )


def _diff(commands: Any) -> None:
    command = add_command(
        commands,
        "diff",
        "release:diff",
        "show what changed between two releases of the templates",
        "Templates (the products' JSON Schemas) are compared by the requests and records that they "
        "accept. Each change is classed as breaking, a warning or information, and a breaking "
        "change exits 1. Also lists the rule files that need editing and the Python names that "
        "would disappear.",
        "diff dsb/2025-11-09 dsb/2026-02-01 --format markdown",
    )
    command.add_argument("old", type=Path, metavar="OLD", help="the earlier folder or zip")
    command.add_argument("new", type=Path, metavar="NEW", help="the later folder or zip")
    command.add_argument(
        "--format",
        choices=("text", "markdown", "json"),
        default="text",
        help="the report's format (default: text)",
    )
    command.add_argument(
        "--library",
        type=Path,
        metavar="DB",
        help="also list this library's records that the new templates would refuse; exit 1 if the "
        "old templates did not refuse them for the same reason",
    )
    command.add_argument(
        "--strict",
        action="store_true",
        help="also exit 1 on a warning, or if a rule does not fit the new templates",
    )
    add_rules(command)
    add_selection(command)


def _publish(commands: Any) -> None:
    command = add_command(
        commands,
        "publish",
        "release:publish",
        "write JSON Schemas that programs in any language can use",
        "Writes each product's request and record templates as self-contained files, in both JSON "
        "Schema 2020-12 and draft-04. Also writes the code sets (lists of permitted values, such "
        "as currencies), examples, conformance cases to test a port with, an OpenAPI 3.1 document "
        "and index.json.",
        "publish --out public --base-url https://schemas.example/upi/",
    )
    add_publishing_options(command)


def _site(commands: Any) -> None:
    command = add_command(
        commands,
        "site",
        "release:site",
        "build the documentation site",
        "Writes a static site that describes the products and the code sets (lists of permitted "
        "values), with the output of `upigen publish` in schemas/. Install upigen[site] first.",
        "site --out site --schemas dsb/2026-02-01 --since dsb/2025-11-09",
    )
    add_publishing_options(command)
    add_package_name(command)
    command.add_argument(
        "--since",
        type=Path,
        metavar="OLD",
        help="add a page of the changes since this earlier folder or zip of templates",
    )


def _serve(commands: Any) -> None:
    command = add_command(
        commands,
        "serve",
        "serve:serve",
        "run the REST API, and a web form for describing a product",
        "Install upigen[serve] first. To listen on an address that other machines can reach, set "
        "UPIGEN_USER and UPIGEN_PASSWORD in the environment for HTTP Basic authentication, and put "
        "a TLS proxy in front.",
        "serve --library upi.db",
    )
    command.add_argument(
        "--library", type=Path, metavar="DB", help="the library whose records to serve"
    )
    command.add_argument(
        "--host", default="127.0.0.1", help="the address to listen on (default: 127.0.0.1)"
    )
    command.add_argument(
        "--port",
        type=int,
        default=8000,
        help="the port to listen on; 0 picks a free one (default: 8000)",
    )
    command.add_argument(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help="another host name that clients may use to reach the service; can be repeated",
    )
    add_products_folder(command)
