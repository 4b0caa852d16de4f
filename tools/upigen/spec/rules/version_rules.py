"""Works out which of a rule's derived fields and helpers apply to each version of the record."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from ..._wording import did_you_mean, show
from ...runtime import CFI_FIELD
from ..problems import Gap, Place
from .advice import IF_LACKING, UNKNOWN_CASE
from .context import Context, MayLackError
from .files import Located, RuleText
from .model import Case, Evidence
from .record_versions import RecordVersions
from .slots import Path, Slot, Slots

_DEFAULT_KEYS = ("unknown", "inferred")
_MISSPELLING_CUTOFF = 0.85


@dataclass(frozen=True)
class VersionDefault:
    """The grade that a `[versions.N]` section gives the fields that it does not restate."""

    unknown: str | None = None
    inferred: str | None = None

    def apply(self, cases: tuple[Case, ...], place: Place) -> tuple[Case, ...]:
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
    """The entries that apply to a group of record versions."""

    versions: tuple[str, ...]
    entries: Mapping[str, Located]
    """The rule's entry for each derived field and helper."""
    paths: Mapping[str, Path]
    """The path of each field that has an entry and that these versions have."""
    shadowed: frozenset[str]
    """The names of entries that are attributes in these versions."""
    default: VersionDefault
    defaulted: frozenset[str]
    """The fields that `default` applies to."""
    has_cfi: bool
    fields: Mapping[str, Mapping[str, Slot]]
    """The derived fields of each version of the record."""


def rules_by_version(
    text: RuleText, record: RecordVersions, reachable: tuple[str, ...], context: Context
) -> Iterator[VersionRules]:
    sections = {
        version: template.root.properties["Derived"]
        for version, template in record.templates.items()
    }
    all_fields = Slots(*reversed(sections.values()), choices=False)
    names = {slot.path: slot.name for slot in all_fields}
    fields = {
        version: {names[slot.path]: slot for slot in Slots(section, choices=False)}
        for version, section in sections.items()
    }
    general = _field_entries(text, "", all_fields, record, context)
    _check_other_versions(text, all_fields, record, context)
    groups: dict[object, VersionRules] = {}
    for version, version_fields in fields.items():
        prefix = f"versions/{version}/"
        specific = _field_entries(text, prefix, all_fields, record, context)
        _check_helpers_are_used(text, prefix, general | specific, context)
        setting, place = text.settings.get(f"versions/{version}", (None, text.place))
        default = VersionDefault(
            *(context.resolve_reason((setting or {}).get(key), place) for key in _DEFAULT_KEYS)
        )
        entries = general | specific
        if version in reachable:
            entries |= _fill_missing_rules(version_fields, entries, default, text, context)
            if setting is None:
                _check_nothing_became_an_input(version, record, fields, general, text, context)
        paths = {name: slot.path for name, slot in version_fields.items() if name in entries}
        shadowed = frozenset(entries.keys() & record.versions[version].keys())
        has_cfi = CFI_FIELD in version_fields
        rules = VersionRules(
            (version,),
            entries,
            paths,
            shadowed,
            default,
            frozenset(paths - specific.keys()),
            has_cfi,
            fields,
        )
        # A version with its own section stands alone; the others are grouped if they are alike.
        key = version if setting else (frozenset(paths.items()), shadowed, has_cfi)
        earlier = groups[key].versions if key in groups else ()
        groups[key] = replace(rules, versions=(*earlier, version))
    return iter(groups.values())


def _field_entries(
    text: RuleText, prefix: str, fields: Slots, record: RecordVersions, context: Context
) -> dict[str, Located]:
    """Returns the helpers and derived fields in the sections whose keys start with `prefix`."""
    entries = {}
    for name, entry in text.section(f"{prefix}helpers").items():
        if fields.get(name) or record.slots.get(name):
            context.report(entry.place, f"The record has a {name}; give the helper another name.")
        entries[name] = entry
    for name, entry in text.section(f"{prefix}derived").items():
        if slot := fields.get(name):
            entries[slot.name] = entry
            continue
        with suppress(MayLackError):
            context.skip_if_may_lack(name)
            advice = did_you_mean(name, [slot.name for slot in fields]) or f" {IF_LACKING}"
            context.report(entry.place, f"The record has no derived field {show(name)}.{advice}")
            entries[name] = entry
    return entries


def _check_helpers_are_used(
    text: RuleText, prefix: str, entries: Mapping[str, Located], context: Context
) -> None:
    """Reports a version's unused helper, since a misspelt name leaves the general one in force."""
    general = text.section("helpers")
    for name, entry in text.section(f"{prefix}helpers").items():
        users = (*entries.values(), *text.section("cfi").values())
        if name not in general and not any(name in str(user.value) for user in users):
            advice = did_you_mean(name, list(general))
            context.report(entry.place, f"Nothing uses the helper {show(name)}.{advice}")


def _check_other_versions(
    text: RuleText, fields: Slots, record: RecordVersions, context: Context
) -> None:
    """Reports misspelt fields in versions that these templates lack. New fields are allowed."""
    for key, section in text.sections.items():
        match key.split("/"):
            case ["versions", version, "derived"] if version not in record.versions:
                for name in section.keys() - context.may_lack:
                    advice = did_you_mean(name, [slot.name for slot in fields], _MISSPELLING_CUTOFF)
                    if advice and not fields.get(name):
                        message = f"The record has no derived field {show(name)}.{advice}"
                        context.report(section[name].place, f"{message} {IF_LACKING}")


def _fill_missing_rules(
    fields: Mapping[str, Slot],
    entries: Mapping[str, Located],
    default: VersionDefault,
    text: RuleText,
    context: Context,
) -> dict[str, Located]:
    """Reports the required fields that have no entry.

    If the version is unknown as a whole, they need none, and an unknown entry is returned for each.
    """
    missing = [name for name, slot in fields.items() if slot.is_required and name not in entries]
    if default.unknown:
        return dict.fromkeys(missing, Located({"unknown": default.unknown}, text.place))
    for name in missing:
        context.report(
            text.place / "derived",
            f"The record's {name} has no rule. Add one under [derived], or declare it unknown: "
            f"{show(name)} = {UNKNOWN_CASE}",
            Gap("field", name),
        )
    return {}


def _check_nothing_became_an_input(
    version: str,
    record: RecordVersions,
    fields: Mapping[str, Mapping[str, Slot]],
    entries: Mapping[str, Located],
    text: RuleText,
    context: Context,
) -> None:
    """Reports an attribute that an earlier version derives, since other rules may differ too."""
    cases = [case for value, _ in entries.values() if isinstance(value, list) for case in value]
    tested = {
        name for case in cases for key in ("has", "lacks", "when") for name in case.get(key, ())
    }
    for earlier in list(fields)[: list(fields).index(version)]:
        derived = fields[earlier].keys() - record.versions[earlier].keys()
        for name in sorted(derived & record.versions[version].keys() - tested):
            context.report(
                text.place,
                f"Version {version} of the record has {name} as an attribute, where version "
                f"{earlier} derives it. Say what holds for that version; without evidence, at "
                f'the top of this file: versions.{version}.unknown = "the reason"',
                Gap("version", version),
            )
