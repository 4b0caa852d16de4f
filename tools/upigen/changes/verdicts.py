"""Confirms each suspected difference with jsonschema, and decides how severe it is."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

from .._wording import counted, listing, show
from ..runtime import JsonSchema
from ..spec import CatalogueSpec, Template, self_contained
from .differences import UNTYPED, Difference, Location, differences
from .model import Change, Severity, Side, Witness

_MAX_PROBES = 400
_MAX_VALUES_NAMED = 12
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
    "alternatives-parted": "{name} now permits some of what fitted both {detail}",
    "narrowed": "{name} permits less",
    "widened": "{name} permits more",
}


@dataclass(frozen=True)
class TemplateSide:
    """The old or the new side of one template, with the catalogue that holds its code sets."""

    template: Template
    catalogue: CatalogueSpec

    @cached_property
    def validator(self) -> JsonSchema:
        return JsonSchema(self_contained(self.template.root, self.catalogue.code_sets))


def template_changes(old: TemplateSide, new: TemplateSide) -> Iterator[Change]:
    """Lists one template's changes, with the suspected ones that no document could confirm."""
    name, is_record = old.template.name, old.template.version is not None
    sides: dict[Side, tuple[TemplateSide, TemplateSide]] = {"old": (old, new), "new": (new, old)}
    unconfirmed: list[Difference] = []
    reported: set[tuple[str, ...]] = set()
    for difference in differences(old.template.root, new.template.root, Location.root()):
        witnesses = _witnesses(difference, *sides[difference.accepted_by])
        evidence = list(witnesses if difference.is_list else islice(witnesses, 1))
        if difference.kind == UNTYPED:
            change = _change(difference, [], is_record, name)
            change.severity = "warning"
            change.example = Witness(evidence[0][1], name, "old") if evidence else None
        elif evidence:
            change = _change(difference, [value for value, _ in evidence], is_record, name)
            if change.severity == "breaking":
                change.example = Witness(evidence[0][1], name, difference.accepted_by)
        else:
            unconfirmed.append(difference)
            continue
        reported.add(difference.path)
        yield change
    # Always report that the new template may accept less. Report that it may accept more only where
    # nothing else is reported.
    for difference in sorted(unconfirmed, key=lambda suspect: suspect.accepted_by == "new"):
        is_covered = any(difference.path[: len(path)] == path for path in reported)
        if difference.accepted_by == "old" or not is_covered:
            reported.add(difference.path)
            yield _unconfirmed(difference, is_record, name)
    if not reported and old.template.root.meaning != new.template.root.meaning:
        message = "Validation keywords differ, but both sides accept the same documents."
        yield Change("keywords-restated", "info", message, [name])


def _witnesses(
    difference: Difference, accepting: TemplateSide, refusing: TemplateSide
) -> Iterator[tuple[Any, Any]]:
    """Yields each value that shows the difference, with a whole document that contains it."""
    embed = difference.location.embed[difference.accepted_by]
    for value in islice(difference.values, None if difference.is_list else _MAX_PROBES):
        document = embed(value)
        if accepting.validator.is_valid(document) and not refusing.validator.is_valid(document):
            if difference.code_set:  # there may be hundreds of values, so one confirms them all
                yield from ((listed, document) for listed in difference.values)
                return
            yield value, document


def _unconfirmed(difference: Difference, is_record: bool, name: str) -> Change:
    change = _change(difference, difference.values, is_record, name)
    change.id += "-unconfirmed"
    change.severity = "warning" if change.severity == "breaking" else change.severity
    change.message = f"Perhaps, though no document was found that shows it: {change.message}"
    return change


def _change(difference: Difference, confirmed: Iterable[Any], is_record: bool, name: str) -> Change:
    """`confirmed` holds the values that show the difference. It is used only if `is_list`."""
    kind = difference.kind
    values = sorted(confirmed if difference.is_list else difference.listed, key=show)
    path = ".".join(difference.path).replace(".[]", "[]")
    severity: Severity
    # Every stored record stays valid, but programs that read records relied on what has changed.
    breaks_readers = is_record and (difference.may_lack or kind == "type-changed")
    if difference.accepted_by == "old" or breaks_readers:
        severity = "breaking"
    else:
        severity = "warning" if is_record and not difference.code_set else "info"
    if difference.code_set:
        return code_set_change(kind, difference.code_set, values, severity, [name], [path])
    role = "record" if is_record else "request"
    subject = next((key for key in reversed(difference.path) if key != "[]"), "the document")
    detail = _value_list(values) if difference.is_list else difference.detail
    message = _MESSAGES[kind].format(name=subject, detail=detail)
    return Change(
        f"{role}-{kind}", severity, f"In {role}s, {message}.", [name], [path], values=values
    )


def code_set_change(
    kind: str,
    name: str,
    values: list[Any],
    severity: Severity,
    templates: list[str],
    paths: list[str],
) -> Change:
    message = _MESSAGES[kind].format(name=f"The code set {name}", detail=_value_list(values))
    return Change(
        f"code-set-{kind}",
        severity,
        f"{message}.",
        templates,
        paths,
        values=sorted(values, key=show),
        code_set=name,
    )


def _value_list(values: Iterable[Any]) -> str:
    shown = sorted(map(show, values))
    if len(shown) > _MAX_VALUES_NAMED:
        return f"{counted(len(shown), 'value')}: {', '.join(shown[:_MAX_VALUES_NAMED])}, …"
    return listing(shown, "and")
