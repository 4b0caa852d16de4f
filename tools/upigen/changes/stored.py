"""Stored records, held against the templates of both sides."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeAlias

from jsonschema_rs import ValidationError, ValidationErrorKind

from .._wording import printable, show
from ..runtime import HEADER_KEYS, Document
from ..spec import CatalogueSpec, Selection, Validators
from .model import Refusal, StoredRecords

_Fault: TypeAlias = tuple[str, str]
"""A path and a message."""
_LONGEST_MESSAGE = 300


def judge_records(
    records: Iterable[Document], old: CatalogueSpec, new: CatalogueSpec, selection: Selection
) -> StoredRecords:
    """Each record has a whole header and a code, as those of a library do."""
    before, after = _Templates(old), _Templates(new)
    known = old.products.keys() | new.products.keys()
    codes: dict[tuple[_Fault, bool], list[str]] = {}
    unknown: dict[str, int] = {}
    judged = 0
    for record in records:
        product = ".".join(map(record["Header"].get, HEADER_KEYS))
        if product not in known:
            unknown[product] = unknown.get(product, 0) + 1
            continue
        judged += 1
        if faults := after.faults(product, record):
            earlier = {path for path, _ in before.faults(product, record)}
            fault = next((each for each in faults if each[0] not in earlier), faults[0])
            codes.setdefault((fault, fault[0] in earlier), []).append(record["Identifier"]["UPI"])
    refusals = [Refusal(*fault, already, upis) for (fault, already), upis in codes.items()]
    return StoredRecords(
        judged,
        sum(count for product, count in unknown.items() if selection.takes(product)),
        sorted(refusals, key=lambda each: (each.already_refused, -len(each.upis))),
    )


class _Templates:
    def __init__(self, catalogue: CatalogueSpec) -> None:
        self._catalogue = catalogue
        self._validators = Validators(
            catalogue, lambda each: f"{each.root.place}: cannot judge records by this"
        )

    def faults(self, product: str, record: Document) -> list[_Fault]:
        """Against the version that the record names."""
        version = record.get("TemplateVersion")
        if validator := self._validators.get(f"{product}.V{version}"):
            is_valid = validator.is_valid(record)
            return [] if is_valid else list(_faults(validator.iter_errors(record)))
        if product not in self._catalogue.products:
            return [("Header", f"{product} has no templates.")]
        return [("TemplateVersion", f"{product} has no version {show(version)}.")]


def _faults(errors: Iterable[ValidationError]) -> Iterator[_Fault]:
    for error in errors:
        path = error.instance_path
        match error.kind:
            case ValidationErrorKind.OneOfNotValid(context=alternatives) if alternatives:
                yield from _faults(min(alternatives, key=lambda each: _distance(each, path)))
            case ValidationErrorKind.Required(property=key):
                yield _dotted([*path, key]), "This key is required."
            case ValidationErrorKind.AdditionalProperties(unexpected=keys):
                yield from (
                    (_dotted([*path, key]), "The template has no such key.") for key in keys
                )
            case ValidationErrorKind.Enum() | ValidationErrorKind.Not():
                yield _dotted(path), f"{show(error.instance)} is not permitted."
            case _:
                yield _dotted(path), f"{printable(error.message[:_LONGEST_MESSAGE])}."


def _distance(errors: Sequence[ValidationError], path: Sequence[Any]) -> tuple[int, int]:
    """The alternative that was meant is one whose keys fit."""
    return sum(len(each.instance_path) == len(path) for each in errors), len(errors)


def _dotted(path: Iterable[Any]) -> str:
    return printable(".".join(map(str, path)))
