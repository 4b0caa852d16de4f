"""Defines the arguments that several commands share."""

from argparse import Action, ArgumentParser, RawDescriptionHelpFormatter
from collections.abc import Iterator, Mapping
from pathlib import Path
from textwrap import fill
from typing import Any

_FORMATS = (
    "as JSON, JSON Lines, CSV, TSV, xlsx or Parquet; files can be gzipped, zipped or in a folder, "
    "and - reads standard input"
)


class CommandParser(ArgumentParser):
    """A parser that keeps its long options and its subcommands by name, for the settings."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        self.options: dict[str, Action] = {}
        self.repeatable: set[Action] = set()
        self.subcommands: Mapping[str, CommandParser] = {}
        super().__init__(*arguments, **keywords)

    @property
    def words(self) -> list[str]:
        """The words that name the command, such as `library` and `find`."""
        return self.prog.split()[1:]

    def add_argument(self, *names: Any, **keywords: Any) -> Action:
        action = super().add_argument(*names, **keywords)
        self.options |= {name[2:]: action for name in names if name.startswith("--")}
        if keywords.get("action") == "append":
            self.repeatable.add(action)
        return action

    def add_commands(self) -> Any:
        commands = self.add_subparsers(title="commands", metavar="COMMAND", required=True)
        self.subcommands = commands.choices
        return commands

    def with_subcommands(self) -> Iterator["CommandParser"]:
        yield self
        for command in self.subcommands.values():
            yield from command.with_subcommands()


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
    command.set_defaults(run=run, command=command)
    command.add_argument(
        "--profile",
        metavar="NAME",
        help="take this profile's settings from [tool.upigen] in pyproject.toml",
    )
    return command


def add_sources(command: ArgumentParser) -> None:
    command.add_argument(
        "--schemas",
        type=Path,
        metavar="DIR",
        help="a folder or zip that contains the templates (the products' JSON Schemas) and their "
        "code sets, at any depth (default: ./schemas, else the installed copy)",
    )
    add_rules(command)
    add_selection(command)


def add_rules(command: ArgumentParser) -> None:
    command.add_argument(
        "--rules",
        type=Path,
        metavar="DIR",
        help="the folder of rule files, which say how each product's record is derived (default: "
        "rules/ beside the templates, else the installed rules)",
    )


def add_only(command: ArgumentParser) -> None:
    command.add_argument(
        "--only",
        action="append",
        default=[],
        metavar="PATTERN",
        help="use only the products that match, such as Rates, Fixed_Float or 'Rates.Swap.Infl*'; "
        "can be repeated",
    )


def add_selection(command: ArgumentParser) -> None:
    add_only(command)
    command.add_argument(
        "--level",
        type=str.upper,
        choices=("UPI", "ISIN"),
        help="use only the templates for UPIs, or only those for OTC ISINs",
    )
    command.add_argument(
        "--environment",
        type=str.upper,
        choices=("PROD", "UAT"),
        help="use the production or the test templates of DSB's repository; a path such as "
        "dsb.zip/UAT does the same",
    )


def add_package_name(command: ArgumentParser) -> None:
    command.add_argument(
        "--package",
        default="upi_products",
        metavar="NAME",
        help="the generated package's name (default: upi_products)",
    )


def add_publishing_options(command: ArgumentParser) -> None:
    command.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="the folder to write to"
    )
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
        help="use the package that `upigen generate` wrote to this folder, not the installed one",
    )


def add_files(command: ArgumentParser, content: str, count: str = "+") -> None:
    command.add_argument("files", nargs=count, metavar="FILE", help=f"{content}, {_FORMATS}")
    command.add_argument(
        "--product",
        metavar="NAME",
        help="the product, such as Fixed_Float, for table rows that do not name their own",
    )
    add_read_options(command)


def add_read_options(command: ArgumentParser) -> None:
    command.add_argument(
        "--encoding",
        help="the encoding of text files that have no byte-order mark (default: UTF-8)",
    )
    command.add_argument(
        "--sheet", metavar="NAME", help="the xlsx sheet to read, if several sheets have a table"
    )
    add_products_folder(command)


def add_requests(command: ArgumentParser) -> None:
    add_files(command, "requests for UPIs, or OTC ISIN requests or records")
    command.add_argument(
        "--mapping",
        type=Path,
        metavar="FILE",
        help="a TOML file that says how your table's own columns and words become requests",
    )
    command.add_argument(
        "--explain",
        action="store_true",
        help="add Notes to each result: that the library lacks the product, and what was "
        "normalised, inferred or left out",
    )
    add_results(command, ("jsonl", "json", "csv", "table"), "table on a terminal, otherwise jsonl")


def add_results(command: ArgumentParser, formats: tuple[str, ...], default: str) -> None:
    command.add_argument(
        "--out",
        dest="results_file",
        type=lambda name: None if name == "-" else Path(name),
        metavar="FILE",
        help="write the results to this file, which appears only if the run finishes; its suffix "
        "chooses the format",
    )
    command.add_argument(
        "--format", choices=(*formats, "parquet"), help=f"the output format (default: {default})"
    )


def add_underlier_library(command: ArgumentParser) -> None:
    command.add_argument(
        "--library",
        type=Path,
        metavar="DB",
        help="a library in which to look up underliers, such as a swaption's swap",
    )
