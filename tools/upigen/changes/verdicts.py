"""Confirms each suspected difference with jsonschema, and judges it by its direction."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

from .._wording import counted, listing, show
from ..runtime import JsonSchema
from ..spec import Catalogue, Template, self_contained
from .differences import UNTYPED, Difference, Spot, differences
from .model import Change, Severity, Side, Witness

_MOST_TRIED = 400
_MOST_VALUES_NAMED = 12
_MESSAGES = {
    "type-changed": "{name} changes its type {detail}",
    "value-removed": "{name} no longer permits {detail}",
    "value-added": "{name} now permits {detail}",
    "limit-tightened": "{name} permits less: {detail}",
    "limit-loosened": "{name} permits more: {detail}",
    "property-removed": "{name} is gone",
    "property-added": "{name} is new, and optional",
    "required-property-added": "{name} is new, and required",
    "now-required": "{name} is now required",
    "now-optional": "{name} may now be absent",
    "property-restricted": "{name}, which could hold anything, now has a schema",
    "property-unrestricted": "{name} may now hold anything",
    "dependency-added": "{name} now needs {detail}",
    "dependency-removed": "{name} no longer needs {detail}",
    UNTYPED: "{name} changes in a part that has no typed model; compare the two by hand",
    "closed": "{name} no longer permits unlisted keys",
    "opened": "{name} now permits unlisted keys",
    "alternative-removed": "the alternative {detail} is gone",
    "alternative-added": "the alternative {detail} is new",
    "alternatives-overlap": "{name} refuses what fits both {detail}",
}


@dataclass(frozen=True)
class Version:
    template: Template
    catalogue: Catalogue

    @cached_property
    def validator(self) -> JsonSchema:
        return JsonSchema(self_contained(self.template.root, self.catalogue.code_sets))


def template_changes(old: Version, new: Version) -> Iterator[Change]:
    name, is_record = old.template.name, old.template.version is not None
    sides: dict[Side, tuple[Version, Version]] = {"old": (old, new), "new": (new, old)}
    doubts, shown = [], set()
    for difference in differences(old.template.root, new.template.root, Spot.root()):
        trial = _Trial(difference, *sides[difference.accepted_by])
        is_list = difference.kind.startswith("value-")
        found = list(trial.witnesses() if is_list else islice(trial.witnesses(), 1))
        if difference.kind == UNTYPED:
            change = _change(difference, "", is_record, name)
            change.severity = "warning"
            change.example = Witness(found[0][1], name, "old") if found else None
            yield change
        elif found:
            detail = value_list(value for value, _ in found) if is_list else difference.detail
            change = _change(difference, detail, is_record, name)
            if change.severity == "breaking":
                change.example = Witness(found[0][1], name, difference.accepted_by)
            shown.add((difference.path, difference.detail))
            yield change
        elif difference.accepted_by == "old" and trial.is_undecided:
            doubts.append(difference)
    for difference in doubts:
        # Texts cannot prove that a pattern lost nothing; one that is seen to gain is let pass.
        if "pattern" not in difference.detail or (difference.path, difference.detail) not in shown:
            is_list = difference.kind.startswith("value-")
            detail = value_list(difference.values) if is_list else difference.detail
            change = _change(difference, detail, is_record, name)
            change.id, change.severity = f"{change.id}-unconfirmed", "warning"
            change.message = (
                f"Perhaps, though no document was found that shows it: {change.message}"
            )
            yield change


class _Trial:
    def __init__(self, difference: Difference, accepting: Version, refusing: Version) -> None:
        self._difference = difference
        self._accepting = accepting.validator
        self._refusing = refusing.validator
        self._has_tried = False
        self._has_built = False

    @property
    def is_undecided(self) -> bool:
        """Without a witness: whether no document could be built, as against both sides taking it.

        Both take a value that has only moved to another alternative.
        """
        kind = self._difference.kind
        is_suspect = self._has_tried or kind.startswith("limit-")
        return is_suspect and not self._has_built and kind != "alternatives-overlap"

    def witnesses(self) -> Iterator[tuple[Any, Any]]:
        """Each value that shows the difference, with a whole document that has it."""
        embed = self._difference.spot.embed[self._difference.accepted_by]
        values = iter(self._difference.values)
        for value in islice(values, _MOST_TRIED):
            document, self._has_tried = embed(value), True
            if not self._accepting.is_valid(document):
                continue
            self._has_built = True
            if not self._refusing.is_valid(document):
                yield value, document
                if self._difference.code_set:  # one stands for all: there may be hundreds
                    yield from ((each, None) for each in values)


def _change(difference: Difference, detail: str, is_record: bool, name: str) -> Change:
    kind = difference.kind
    path = ".".join(difference.path).replace(".[]", "[]")
    severity: Severity
    # A reader of records relied on these, though every stored record stays valid.
    breaks_promise = is_record and (difference.may_lack or kind == "type-changed")
    if difference.accepted_by == "old" or breaks_promise:
        severity = "breaking"
    else:
        severity = "warning" if is_record and not difference.code_set else "info"
    if difference.code_set:
        return code_set_change(kind, difference.code_set, detail, severity, [name], [path])
    role = "record" if is_record else "request"
    subject = next((key for key in reversed(difference.path) if key != "[]"), "the document")
    message = _MESSAGES[kind].format(name=subject, detail=detail)
    return Change(f"{role}-{kind}", severity, f"In {role}s, {message}.", [name], [path])


def code_set_change(
    kind: str, name: str, values: str, severity: Severity, templates: list[str], paths: list[str]
) -> Change:
    message = _MESSAGES[kind].format(name=f"The code set {name}", detail=values)
    return Change(f"code-set-{kind}", severity, f"{message}.", templates, paths)


def value_list(values: Iterable[Any]) -> str:
    shown = sorted(map(show, values))
    if len(shown) > _MOST_VALUES_NAMED:
        return f"{counted(len(shown), 'value')}: {', '.join(shown[:_MOST_VALUES_NAMED])}, …"
    return listing(shown, "and")
