"""Takes a command's options from `[tool.upigen]` in the nearest pyproject.toml that has it."""

import os
import re
from argparse import Action, Namespace
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._errors import CannotRunError
from .._wording import did_you_mean, listing, show
from .arguments import CommandParser

_FILE = "pyproject.toml"
_PROFILES = "profiles"
_TOP = ("tool", "upigen")
_OUR_HEADING = re.compile(rb"^\W*tool\W+upigen\b", re.MULTILINE)
_NOT_SETTINGS = ("help", "profile", "version")
_UNSET = object()

_Keys = tuple[str, ...]


@dataclass(frozen=True)
class Settings:
    """The table `[tool.upigen]`, and the file that it is in."""

    path: Path
    table: dict[str, Any]

    def error(self, keys: _Keys, message: str) -> CannotRunError:
        return CannotRunError(f"{self.path}, {'.'.join((*_TOP, *keys))}: {message}")


def parse_with_settings(
    parser: CommandParser, arguments: Sequence[str] | None
) -> tuple[Namespace, str | None]:
    """Returns the options, and a message that says where settings came from if any did."""
    try:
        settings = _nearest_settings()
    except CannotRunError:
        _parse_flags_only(parser, arguments)  # --help and --version need no settings
        raise
    if settings is None:
        options = parser.parse_args(arguments)
        if options.profile is not None:
            raise CannotRunError(
                f"--profile needs a {_FILE} with [tool.upigen], in this folder or one above it."
            )
        return options, None
    options, usual = _parse_flags_only(parser, arguments)
    _check_keys(settings, parser)
    command: CommandParser = options.command
    found = dict(_values_for(settings, command, options.profile))
    given = {name for name, action in _settable(command).items() if _is_given(options, action)}
    taken = [name for name in found if given.isdisjoint(_overruling(name, command))]
    lacking = []
    for name, action in _settable(command).items():
        default, is_required = usual[action]
        if name not in given:
            keys, value = found[name] if name in taken else ((), False)
            value = _converted(settings, keys, value, action, action in command.repeatable)
            lacking += [f"--{name}"] * (is_required and value is _UNSET)
            setattr(options, action.dest, default if value is _UNSET else value)
    if lacking:
        command.error(f"the following arguments are required: {', '.join(lacking)}")
    profile = f", with the profile {options.profile}" if options.profile is not None else ""
    message = f"Settings from {settings.path}{profile}: {', '.join(taken) or 'none'}."
    return options, message if found or profile else None


def _is_given(options: Namespace, action: Action) -> bool:
    return getattr(options, action.dest) is not action.default


def _overruling(name: str, command: CommandParser) -> list[str]:
    """The flags that set a setting aside: its own, and any that says the same in another way."""
    names_a_file = "out" in command.options and command.options["out"].dest == "results_file"
    others = {"product": "mapping", "mapping": "product", "format": "out"}
    return [name, others[name]] if name in others and names_a_file else [name]


def _nearest_settings() -> Settings | None:
    with suppress(OSError):  # the current folder may have been deleted
        for folder in (Path.cwd(), *Path.cwd().parents):
            with suppress(OSError):
                if settings := _settings_in(Path(os.path.relpath(folder / _FILE))):
                    return settings
    return None


def _settings_in(path: Path) -> Settings | None:
    data = path.read_bytes()
    if b"upigen" not in data:
        return None
    from .._toml_files import parse_toml  # most runs have no settings

    try:
        tools = parse_toml(data).get("tool")
    except ValueError as error:
        if _OUR_HEADING.search(data):
            raise CannotRunError(f"{path}: {error}") from None
        return None  # another project's broken file is no reason to stop
    if not isinstance(tools, dict) or "upigen" not in tools:
        return None
    return Settings(path, tools["upigen"])


def _parse_flags_only(
    parser: CommandParser, arguments: Sequence[str] | None
) -> tuple[Namespace, dict[Action, tuple[Any, bool]]]:
    """Parses with no option required, and so that one that is not given can be told.

    Also returns each option's own default, and whether it is required.
    """
    usual = {}
    for command in parser.with_subcommands():
        for action in _settable(command).values():
            usual[action] = action.default, action.required
            # argparse appends to a default, unless that is None.
            action.default = None if action in command.repeatable else _UNSET
            action.required = False
    return parser.parse_args(arguments), usual


def _settable(command: CommandParser) -> dict[str, Action]:
    return {name: action for name, action in command.options.items() if name not in _NOT_SETTINGS}


def _check_keys(settings: Settings, parser: CommandParser) -> None:
    """Refuses an unknown key anywhere, also in another command's table or another profile."""

    def require_table(value: Any, keys: _Keys) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise settings.error(keys, f"Expected a table; found {show(value)}.")
        return value

    def check(table: Any, command: CommandParser, keys: _Keys) -> None:
        names = [name for inner in command.with_subcommands() for name in _settable(inner)]
        for key, value in require_table(table, keys).items():
            if key == _PROFILES and not keys:
                for name, profile in require_table(value, (key,)).items():
                    check(profile, command, (key, name))
            # `library`, `rules`, `products` and `check` each name a command and an option.
            elif key in command.subcommands and (isinstance(value, dict) or key not in names):
                check(value, command.subcommands[key], (*keys, key))
            elif key not in names:
                known = [*names, *command.subcommands, *[_PROFILES] * (not keys)]
                raise settings.error((*keys, key), f"Unknown key.{did_you_mean(key, known)}")
            elif isinstance(value, dict):
                raise settings.error((*keys, key), "Expected a value; found a table.")

    check(settings.table, parser, ())


def _values_for(
    settings: Settings, command: CommandParser, profile: str | None
) -> Iterator[tuple[str, tuple[_Keys, Any]]]:
    """Yields each setting for a command, with its place. A later one wins over an earlier one."""
    starts: list[tuple[_Keys, dict[str, Any]]] = [((), settings.table)]
    if profile is not None:
        profiles = settings.table.get(_PROFILES, {})
        if profile not in profiles:
            known = f" It has {listing(map(show, profiles), 'and')}." if profiles else ""
            raise CannotRunError(f"{settings.path} has no profile {show(profile)}.{known}")
        starts.append(((_PROFILES, profile), profiles[profile]))
    for keys, table in starts:
        for word in (*command.words, ""):
            for name, value in table.items():
                if name in _settable(command) and not isinstance(value, dict):
                    yield name, ((*keys, name), value)
            inner = table.get(word)
            keys, table = (*keys, word), inner if isinstance(inner, dict) else {}


def _converted(settings: Settings, keys: _Keys, value: Any, action: Action, is_list: bool) -> Any:
    """A setting as its option's value. `false` takes an option back to its default."""
    if value is False:
        return _UNSET
    if action.nargs == 0:
        if value is not True:
            raise settings.error(keys, f"Expected true or false; found {show(value)}.")
        return True
    if is_list:
        items = value if isinstance(value, list) else [value]
        return [_one_value(settings, keys, item, action) for item in items]
    return _one_value(settings, keys, value, action)


def _one_value(settings: Settings, keys: _Keys, value: Any, action: Action) -> Any:
    kind, words = (int, "a whole number") if action.type is int else (str, "a text in quotes")
    if type(value) is not kind:
        raise settings.error(keys, f"Expected {words}; found {show(value)}.")
    converted = action.type(str(value)) if callable(action.type) else value
    if action.choices and converted not in action.choices:
        choices = listing(map(show, action.choices))
        raise settings.error(keys, f"Expected {choices}; found {show(value)}.")
    return settings.path.parent / converted if isinstance(converted, Path) else converted
