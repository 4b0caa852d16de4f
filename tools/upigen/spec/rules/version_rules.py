"""Sorts what a rule says of derived fields by the version of the record that it holds for."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from ..._wording import did_you_mean, show
from ...runtime import CFI_FIELD
from ..problems import Gap, Place
from .advice import IF_LACKING, UNKNOWN_CASE
from .context import Context, LackingError
from .files import RuleText, Stated
from .model import Case, Evidence
from .slots import Path, Slot, Slots
from .versions import Record

_DEFAULT_KEYS = ("unknown", "inferred")
_NEARLY = 0.85


@dataclass(frozen=True)
class Default:
    """What a version's own section says of the fields that it does not restate."""

    unknown: str | None = None
    inferred: str | None = None

    def applied(self, cases: tuple[Case, ...], place: Place) -> tuple[Case, ...]:
        if self.unknown:
            return (Case(place, (), evidence=Evidence(unknown=self.unknown)),)
        return tuple(
            replace(case, evidence=Evidence(inferred=self.inferred))
            if self.inferred and not (case.evidence.unknown or case.evidence.inferred)
            else case
            for case in cases
        )


@dataclass(frozen=True)
class VersionRules:
    """What holds for some versions alike."""

    versions: tuple[str, ...]
    stated: Mapping[str, Stated]
    """Derived fields and helpers."""
    paths: Mapping[str, Path]
    """Of the stated fields that these versions have."""
    hidden: frozenset[str]
    """Stated names that are attributes in these versions."""
    default: Default
    defaulted: frozenset[str]
    has_cfi: bool
    fields: Mapping[str, Mapping[str, Slot]]
    """The derived fields of each version of the record."""


def rules_by_version(
    text: RuleText, record: Record, reachable: tuple[str, ...], context: Context
) -> Iterator[VersionRules]:
    sections = {v: each.root.properties["Derived"] for v, each in record.templates.items()}
    every = Slots(*reversed(sections.values()), choices=False)
    names = {slot.path: slot.name for slot in every}
    fields = {
        version: {names[slot.path]: slot for slot in Slots(section, choices=False)}
        for version, section in sections.items()
    }
    general = _stated(text, "", every, record, context)
    _check_other_versions(text, every, record, context)
    found: dict[object, VersionRules] = {}
    for version, own_fields in fields.items():
        prefix = f"versions/{version}/"
        own = _stated(text, prefix, every, record, context)
        _check_helpers_are_used(text, prefix, general | own, context)
        said, place = text.settings.get(f"versions/{version}", (None, text.place))
        default = Default(*(context.reason((said or {}).get(k), place) for k in _DEFAULT_KEYS))
        stated = general | own
        if version in reachable:
            stated |= _for_missing_rules(own_fields, stated, default, text, context)
            if said is None:
                _check_nothing_became_an_input(version, record, fields, general, text, context)
        paths = {name: slot.path for name, slot in own_fields.items() if name in stated}
        hidden = frozenset(stated.keys() & record.versions[version].keys())
        has_cfi = CFI_FIELD in own_fields
        rules = VersionRules(
            (version,),
            stated,
            paths,
            hidden,
            default,
            frozenset(paths - own.keys()),
            has_cfi,
            fields,
        )
        key = version if said else (frozenset(paths.items()), hidden, has_cfi)
        earlier = found[key].versions if key in found else ()
        found[key] = replace(rules, versions=(*earlier, version))
    return iter(found.values())


def _stated(
    text: RuleText, prefix: str, fields: Slots, record: Record, context: Context
) -> dict[str, Stated]:
    stated = {}
    for name, each in text.section(f"{prefix}helpers").items():
        if fields.get(name) or record.slots.get(name):
            context.fault(each.place, f"The record has a {name}; give the helper another name.")
        stated[name] = each
    for name, each in text.section(f"{prefix}derived").items():
        if slot := fields.get(name):
            stated[slot.name] = each
            continue
        with suppress(LackingError):
            context.pass_over_if_lacking(name)
            advice = did_you_mean(name, [slot.name for slot in fields]) or f" {IF_LACKING}"
            context.fault(each.place, f"The record has no derived field {show(name)}.{advice}")
            stated[name] = each
    return stated


def _check_helpers_are_used(
    text: RuleText, prefix: str, stated: Mapping[str, Stated], context: Context
) -> None:
    """A version's helper with a misspelt name would leave the general one in force."""
    general = text.section("helpers")
    for name, each in text.section(f"{prefix}helpers").items():
        users = (*stated.values(), *text.section("cfi").values())
        if name not in general and not any(name in str(user.value) for user in users):
            advice = did_you_mean(name, list(general))
            context.fault(each.place, f"Nothing uses the helper {show(name)}.{advice}")


def _check_other_versions(text: RuleText, fields: Slots, record: Record, context: Context) -> None:
    """A version that these templates lack may have new fields, but not misspelt ones."""
    for key, section in text.sections.items():
        match key.split("/"):
            case ["versions", version, "derived"] if version not in record.versions:
                for name in section.keys() - context.may_lack:
                    advice = did_you_mean(name, [each.name for each in fields], _NEARLY)
                    if advice and not fields.get(name):
                        message = f"The record has no derived field {show(name)}.{advice}"
                        context.fault(section[name].place, f"{message} {IF_LACKING}")


def _for_missing_rules(
    fields: Mapping[str, Slot],
    stated: Mapping[str, Stated],
    default: Default,
    text: RuleText,
    context: Context,
) -> dict[str, Stated]:
    """A version that is unknown as a whole needs no rule for a field that it adds."""
    missing = [name for name, slot in fields.items() if slot.always and name not in stated]
    if default.unknown:
        return dict.fromkeys(missing, Stated({"unknown": default.unknown}, text.place))
    for name in missing:
        context.fault(
            text.place / "derived",
            f"The record's {name} has no rule. Add one under [derived], or declare it unknown: "
            f"{show(name)} = {UNKNOWN_CASE}",
            Gap("field", name),
        )
    return {}


def _check_nothing_became_an_input(
    version: str,
    record: Record,
    fields: Mapping[str, Mapping[str, Slot]],
    stated: Mapping[str, Stated],
    text: RuleText,
    context: Context,
) -> None:
    """Where a version takes as input what an earlier one derives, other rules may differ too."""
    cases = [case for each, _ in stated.values() if isinstance(each, list) for case in each]
    tested = {
        name for case in cases for key in ("has", "lacks", "when") for name in case.get(key, ())
    }
    for earlier in list(fields)[: list(fields).index(version)]:
        derived = fields[earlier].keys() - record.versions[earlier].keys()
        for name in sorted(derived & record.versions[version].keys() - tested):
            context.fault(
                text.place,
                f"Version {version} of the record has {name} as an attribute, where version "
                f"{earlier} derives it. Say what holds for that version; without evidence, at "
                f'the top of this file: versions.{version}.unknown = "the reason"',
                Gap("version", version),
            )
