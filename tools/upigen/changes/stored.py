"""Validates a library's records against the old and the new templates."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeAlias

from jsonschema_rs import ValidationError, ValidationErrorKind

from .._wording import printable, show
from ..runtime import HEADER_KEYS, Document
from ..spec import CatalogueSpec, Selection, Validators
from .model import Refusal, StoredRecords

_Fault: TypeAlias = tuple[str, str]
"""A path and a message."""
_MAX_MESSAGE_LENGTH = 300


def validate_records(
    records: Iterable[Document], old: CatalogueSpec, new: CatalogueSpec, selection: Selection
) -> StoredRecords:
    """Finds the records that the new templates refuse, and groups them by reason.

    Each record must have a whole header and a UPI, as a library's records do.
    """
    before, after = _RecordChecker(old), _RecordChecker(new)
    known = old.products.keys() | new.products.keys()
    codes: dict[tuple[_Fault, bool], list[str]] = {}
    without_templates: dict[str, int] = {}
    judged = 0
    for record in records:
        product = ".".join(map(record["Header"].get, HEADER_KEYS))
        if product not in known:
            without_templates[product] = without_templates.get(product, 0) + 1
            continue
        judged += 1
        if faults := after.faults(product, record):
            old_paths = {path for path, _ in before.faults(product, record)}
            fault = next((fault for fault in faults if fault[0] not in old_paths), faults[0])
            codes.setdefault((fault, fault[0] in old_paths), []).append(record["Identifier"]["UPI"])
    refusals = [Refusal(*fault, already, upis) for (fault, already), upis in codes.items()]
    return StoredRecords(
        judged,
        sum(count for product, count in without_templates.items() if selection.takes(product)),
        sorted(refusals, key=lambda refusal: (refusal.already_refused, -len(refusal.upis))),
    )


class _RecordChecker:
    """Finds the faults in records, using the templates of one catalogue."""

    def __init__(self, catalogue: CatalogueSpec) -> None:
        self._catalogue = catalogue
        self._validators = Validators(
            catalogue, lambda template: f"{template.root.place}: cannot judge records by this"
        )

    def faults(self, product: str, record: Document) -> list[_Fault]:
        """Validates the record against the template version that it names."""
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
                yield from _faults(min(alternatives, key=lambda faults: _distance(faults, path)))
            case ValidationErrorKind.Required(property=key):
                yield _dotted([*path, key]), "This key is required."
            case ValidationErrorKind.AdditionalProperties(unexpected=keys):
                yield from (
                    (_dotted([*path, key]), "The template has no such key.") for key in keys
                )
            case ValidationErrorKind.Enum() | ValidationErrorKind.Not():
                yield _dotted(path), f"{show(error.instance)} is not permitted."
            case _:
                yield _dotted(path), f"{printable(error.message[:_MAX_MESSAGE_LENGTH])}."


def _distance(errors: Sequence[ValidationError], path: Sequence[Any]) -> tuple[int, int]:
    """Ranks the alternatives of a `oneOf`. The intended one is most likely one whose keys fit."""
    return sum(len(error.instance_path) == len(path) for error in errors), len(errors)


def _dotted(path: Iterable[Any]) -> str:
    return printable(".".join(map(str, path)))
