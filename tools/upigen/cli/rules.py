"""`upigen rules`: shows one product's whole rule, or copies the rules for editing."""

from argparse import Namespace
from pathlib import Path

from .. import _resources
from .._errors import CannotRunError
from .._folders import staging_folder, writing_to
from .._suggestions import suggest_value
from .._wording import counted, listing, show, squashed
from ..spec import Problems, RuleFolder, Sources, merged_rule
from .console import say


def rules(options: Namespace) -> int:
    if (options.name is None) == (options.out is None):
        raise CannotRunError("Name a product to see its rule, or give --out DIR to copy the rules.")
    if options.out:
        _copy(options.rules or _resources.SCHEMAS / "rules", options.out)
    else:
        _print_rule(options.rules or Sources.find(None).rules, options.name)
    return 0


def _print_rule(folder: Path, name: str) -> None:
    files, problems = RuleFolder(folder), Problems()
    label = _label_named(name, RuleFolder.labels(folder))
    text = files.read(label, problems)
    problems.raise_any()
    assert text
    print(f"# {label}, with its includes merged. A comment names the file of each entry.")
    print(merged_rule(text, folder), end="")


def _label_named(name: str, labels: list[str]) -> str:
    """The one product whose name ends in `name`."""
    wanted = list(map(squashed, name.removesuffix(".toml").removesuffix(".UPI").split(".")))
    matches = [
        label for label in labels if list(map(squashed, label.split(".")[-len(wanted) :])) == wanted
    ]
    if len(matches) > 1:
        raise CannotRunError(f"{show(name)} could be {listing(matches)}.")
    if not matches:
        raise CannotRunError(f"There is no rule for {show(name)}.{suggest_value(name, labels)}")
    return matches[0]


def _copy(source: Path, out: Path) -> None:
    """Copies the rules whole, and never overwrites files that someone may have edited."""
    files, target = RuleFolder(source).contents(), out.resolve()
    with writing_to(target.parent):
        if not target.exists() or (target.is_dir() and not any(target.iterdir())):
            _write_folder(files, target)
        elif not target.is_dir() or RuleFolder(target).contents() != files:
            raise CannotRunError(f"--out {out} is not empty. Name a new folder.")
    say(f"{out} has {counted(len(files), 'file')}. Use it with `upigen generate --rules {out}`.")


def _write_folder(files: dict[str, bytes], target: Path) -> None:
    with staging_folder(target.parent) as staging:
        for name, content in files.items():
            (staging / name).parent.mkdir(parents=True, exist_ok=True)
            (staging / name).write_bytes(content)
        # Keep an existing empty folder, because it may be someone's working directory.
        target.mkdir(exist_ok=True)
        for path in list(staging.iterdir()):
            path.rename(target / path.name)
