"""Reduces a product's records to a few samples of each group of similar records.

For a given field, records are in one group if they agree in everything that a condition can test,
and their texts differ only where they copy an open attribute. An open attribute is one that is not
enumerated, such as a currency or a rate.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..runtime import CFI_FIELD, Document, at
from ..spec import CatalogueSpec, DerivedFields, Rule
from .features import UNDERLYING, FeatureKind, Features, feature_name
from .normal_form import changes_to
from .records import LatestRecords, RecordTally

_VALUES_KEPT = 3
_MOST_TEXTS = 20
_MOST_SPARE_SAMPLES = 30_000
"""Once a product has this many samples, one record represents each further group."""
_NAME_FIELD = "UnderlierName"


@dataclass(frozen=True, slots=True, eq=False)
class FlatRecord:
    """A record's values, without their nesting."""

    code: str
    values: dict[str, Any]
    """The record's attributes, and its underlying's fields."""
    derived: dict[str, str]
    security_name: str | None
    """The name of its security, if it has one."""


class Sample(NamedTuple):
    """One field's text in a record that represents others of its group."""

    record: FlatRecord
    text: str
    tally: RecordTally


@dataclass(slots=True)
class _Group:
    """Similar records: how many there are, and the few that are kept as samples."""

    tally: RecordTally = field(default_factory=RecordTally)
    kept: list[FlatRecord] = field(default_factory=list)
    values_seen: dict[str, list[object]] | None = None
    """The values seen so far, for each open attribute of which we want more."""


def edition_field(version: str) -> str:
    return f"{CFI_FIELD} {version}"


def is_name_field(field: str) -> bool:
    return field.rpartition(".")[2] == _NAME_FIELD


class ProductSamples:
    """One product's records, reduced to distinct samples."""

    def __init__(self, rule: Rule, catalogue: CatalogueSpec, records: LatestRecords) -> None:
        self.features = Features(rule, catalogue)
        self.records = self.size = 0
        self.is_whole = True
        """False if the records were too varied to keep."""
        self.not_normalised: dict[str, RecordTally] = defaultdict(RecordTally)
        """The records that normalisation would change, by a description of the change."""
        self.wordings: dict[tuple[str, str, str], RecordTally] = defaultdict(RecordTally)
        """The records that word a CFI letter in some way, by table, letter and wording."""
        self._rule, self._records = rule, records
        self._cells: dict[tuple[Any, ...], dict[str, dict[object, _Group]]] = {}
        self._derivations = {
            version: derivation
            for derivation in rule.derivations
            for version in derivation.versions
        }
        self._paths = {
            version: [(name, slot.path) for name, slot in slots.items()]
            for version, slots in rule.versions.items()
        }
        features = self.features.by_name.values()
        self._absent = dict.fromkeys(
            [*(attribute.name for attribute in rule.attributes), *self.features.by_name]
        )
        self._enumerated = [
            feature.name for feature in features if feature.kind is FeatureKind.ENUMERATED
        ]
        self._free_text = [
            feature.name for feature in features if feature.kind is FeatureKind.FREE_TEXT
        ]
        self._open = {
            feature.name: {**feature.classes}
            for feature in features
            if feature.kind is not FeatureKind.ENUMERATED
        }
        self._named: dict[str, dict[object, object]] = {name: {} for name in self._open}
        self._note_named_values()
        self._reversed_tables = list(_reversed_tables(rule))

    def _note_named_values(self) -> None:
        """Notes the open values that the rule tests or looks up, since each needs its own group."""
        values = (
            value for derivation in self._rule.derivations for value in derivation.values.values()
        )
        for case in (case for value in values for case in value.cases):
            for test in case.condition:
                named = self._named.get(feature_name(test), {})
                for value in test.values or ():
                    named[value] = (named.get(value), test.code_set) if test.code_set else value
            for reference in case.references:
                if table := self._rule.tables.get(reference.table or ""):
                    self._named.get(feature_name(reference), {}).update(
                        (key, key) for key in table.entries
                    )

    def add(self, code: str, document: Document) -> int:
        """Adds a record, and returns the number of new samples."""
        self.records += 1
        version, before = document["Version"], self.size
        record = self._flatten(code, version, document)
        if changed := changes_to(record.values, self._rule):
            self.not_normalised[changed].count(code)
        if self.is_whole:
            self._add_to_groups(record, version)
        return self.size - before

    def forget(self) -> int:
        """Gives up on the product, and returns the number of samples that this frees."""
        freed, self.size, self.is_whole, self._cells = self.size, 0, False, {}
        return freed

    def samples(self) -> Iterator[tuple[str, str, Sample]]:
        """Yields the template version, the field's name and the sample, for every sample."""
        for (version, *_), fields in self._cells.items():
            for name, groups in fields.items():
                for group in groups.values():
                    first, *others = group.kept
                    other_codes = {record.code for record in others} - {first.code}
                    codes = [code for code in group.tally.codes if code not in other_codes]
                    rest = RecordTally(group.tally.records - len(others), codes)
                    yield version, name, Sample(first, first.derived[name], rest)
                    for record in others:
                        tally = RecordTally(1, [record.code])
                        yield version, name, Sample(record, record.derived[name], tally)

    def _flatten(self, code: str, version: str, document: Document) -> FlatRecord:
        values: dict[str, Any] = self._absent.copy()
        section = document["Attributes"]
        for name, path in self._paths[version]:
            value = section.get(path[0]) if len(path) == 1 else at(section, *path)
            if value != "":
                values[name] = value
        derivation, section, derived = self._derivations[version], document["Derived"], {}
        for name, path in derivation.paths.items():
            text = section.get(path[0]) if len(path) == 1 else at(section, *path)
            if type(text) is str:
                derived[name] = text
        if isinstance(section.get(CFI_FIELD), list):
            derived |= self._edition_codes(code, section[CFI_FIELD], derivation)
        if self._rule.underlying:
            values |= self._underlying_values(values[self._rule.underlying.code], derived)
        security_name = None
        if any(
            values[name] is not None and values[name] not in self._named[name]
            for name in self._free_text
        ):
            security_name = next(
                (text for name, text in derived.items() if is_name_field(name)), ""
            )
        return FlatRecord(code, values, derived, security_name)

    def _edition_codes(
        self, code: str, entries: list[Any], derivation: DerivedFields
    ) -> dict[str, str]:
        """Returns the CFI code of each edition, and counts the wording of its letters."""
        codes = {}
        for edition in derivation.editions:
            entry = next(
                (item for item in entries if str(at(item, "Version")) == edition.version), None
            )
            if entry and isinstance(entry.get("Value"), str):
                codes[edition_field(edition.version)] = entry["Value"]
                named = {
                    str(at(attribute, "Name")): attribute
                    for attribute in entry.get("Attributes") or ()
                }
                parts = [entry.get("Category"), entry.get("Group"), *map(named.get, edition.names)]
                for table, letter, part in zip(
                    edition.wording, entry["Value"], parts, strict=False
                ):
                    if at(part, "Code") == letter and isinstance(at(part, "Value"), str):
                        self.wordings[table, letter, at(part, "Value")].count(code)
        return codes

    def _underlying_values(self, code: object, derived: dict[str, str]) -> dict[str, str]:
        """Returns the underlying's fields, from its record or else from this one's fields."""
        record = self._records.underlying(code)
        kind = self._rule.underlying and self._rule.underlying.kind
        if record and record["Product"].startswith(f"{kind}."):
            sections = (record[key] for key in ("Attributes", "Derived"))
            fields = (
                pair for section in sections if type(section) is dict for pair in section.items()
            )
            return {
                UNDERLYING + key: value for key, value in fields if value and type(value) is str
            }
        return {
            name: inverse[derived[own_field]]
            for name, own_field, inverse in self._reversed_tables
            if derived.get(own_field) in inverse
        }

    def _add_to_groups(self, record: FlatRecord, version: str) -> None:
        """Counts the record in its group for each field, and keeps it if it shows something new."""
        values, named = record.values, self._named
        open_values = {name: values[name] for name in self._open if values[name] is not None}
        cell = (
            version,
            len(values),  # This separates the records whose underlying was found.
            *[values[name] for name in self._enumerated],
            *[
                (name, self._open[name].get(value), named[name].get(value))
                for name, value in open_values.items()
            ],
        )
        fields = self._cells.get(cell) or self._cells.setdefault(cell, defaultdict(dict))
        copies = [
            (value, f"\0{name}\0") for name, value in open_values.items() if type(value) is str
        ]
        if self._rule.underlying:
            copies += [
                (value, f"\0{name}\0")
                for name, value in values.items()
                if value and name.startswith(UNDERLYING)
            ]
        copies.sort(key=lambda pair: -len(pair[0]))
        for name, text in record.derived.items():
            masked, marks = text, ""
            for value, mark in copies:
                if value in text:
                    masked, marks = masked.replace(value, mark), marks + mark
            groups = fields[name]
            group = groups.get((masked, marks))
            if group is None:
                key = (masked, marks) if len(groups) < _MOST_TEXTS else None
                group = groups.setdefault(key, _Group())
            group.tally.count(record.code)
            has_room = self.size < _MOST_SPARE_SAMPLES
            if not group.kept:
                group.values_seen = (
                    {name: [value] for name, value in open_values.items()} if has_room else None
                )
            elif not (
                has_room and group.values_seen and _note_new_values(group.values_seen, open_values)
            ):
                continue
            group.kept.append(record)
            self.size += 1


def _note_new_values(values_seen: dict[str, list[object]], open_values: dict[str, object]) -> bool:
    """Notes a record's open values in `values_seen`, and returns whether any was new."""
    new = [name for name, values in values_seen.items() if open_values[name] not in values]
    for name in new:
        values_seen[name].append(open_values[name])
        if len(values_seen[name]) == _VALUES_KEPT:
            del values_seen[name]
    return bool(new)


def _reversed_tables(rule: Rule) -> Iterator[tuple[str, str, dict[str, str]]]:
    """Yields the tables that can be read backwards when the underlying's record is missing.

    Each item is the underlying's field, the product's field that looks it up, and the reversed
    table.
    """
    for name, value in rule.derivations[-1].values.items():
        references = list(value.references)
        if len(value.cases) == len(value.cases[0].parts) == len(references) == 1:
            table = rule.tables.get(references[0].table or "")
            if table and references[0].kind == "underlying":
                texts = [entry.value for entry in table.entries.values()]
                pairs = ((entry.value, key) for key, entry in table.entries.items())
                inverse = {text: key for text, key in pairs if texts.count(text) == 1}
                yield feature_name(references[0]), name, inverse
