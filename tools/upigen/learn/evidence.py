"""Boils a product's records down to a few of each sort.

Records are of one sort, for a field, if they agree in all that a condition can test, and their
texts differ only where they hold their own currency, rate or other open value.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..runtime import CFI_FIELD, Document, at
from ..spec import CatalogueSpec, DerivedFields, Rule
from .features import UNDERLYING, Features, Kind, name_of
from .normal_form import changes_to
from .records import Records, Tally

_VALUES_KEPT = 3
_MOST_TEXTS = 20
_MOST_SPARE_ROWS = 30_000
"""Once a product has this many samples, one record stands for each further sort."""
_NAME_FIELD = "UnderlierName"


@dataclass(frozen=True, slots=True, eq=False)
class Row:
    """A record without its nesting."""

    code: str
    values: dict[str, Any]
    """Its attributes, and its underlying's fields."""
    derived: dict[str, str]
    secret: str | None
    """The name of its security, if it has one."""


class Sample(NamedTuple):
    """A text, in a record that stands for others of its sort."""

    row: Row
    text: str
    tally: Tally


@dataclass(slots=True)
class _Sort:
    tally: Tally = field(default_factory=Tally)
    rows: list[Row] = field(default_factory=list)
    wanted: dict[str, list[object]] | None = None
    """For each open attribute that has yet to show a few values, those that it has shown."""


def edition_field(version: str) -> str:
    return f"{CFI_FIELD} {version}"


def is_name(field: str) -> bool:
    return field.rpartition(".")[2] == _NAME_FIELD


class Evidence:
    """Of one product."""

    def __init__(self, rule: Rule, catalogue: CatalogueSpec, records: Records) -> None:
        self.features = Features(rule, catalogue)
        self.records = self.size = 0
        self.is_whole = True
        """False if the records were too varied to keep."""
        self.not_normal: dict[str, Tally] = defaultdict(Tally)
        """By what normalisation would change."""
        self.wordings: dict[tuple[str, str, str], Tally] = defaultdict(Tally)
        """By table, letter and wording."""
        self._rule, self._records = rule, records
        self._cells: dict[tuple[Any, ...], dict[str, dict[object, _Sort]]] = {}
        self._derivations = {v: each for each in rule.derivations for v in each.versions}
        self._paths = {
            version: [(name, slot.path) for name, slot in slots.items()]
            for version, slots in rule.versions.items()
        }
        features = self.features.by_name.values()
        self._absent = dict.fromkeys(
            [*(each.name for each in rule.attributes), *self.features.by_name]
        )
        self._listed = [each.name for each in features if each.kind is Kind.LISTED]
        self._free = [each.name for each in features if each.kind is Kind.FREE]
        self._open = {e.name: {**e.classes} for e in features if e.kind is not Kind.LISTED}
        self._named: dict[str, dict[object, object]] = {name: {} for name in self._open}
        self._note_what_the_rule_names()
        self._inverses = list(_inverses(rule))

    def _note_what_the_rule_names(self) -> None:
        """An open value that the rule tests or looks up makes a sort of its own."""
        values = (value for each in self._rule.derivations for value in each.values.values())
        for case in (case for value in values for case in value.cases):
            for test in case.condition:
                named = self._named.get(name_of(test), {})
                for value in test.values or ():
                    named[value] = (named.get(value), test.code_set) if test.code_set else value
            for reference in case.references:
                if table := self._rule.tables.get(reference.table or ""):
                    self._named.get(name_of(reference), {}).update((k, k) for k in table.entries)

    def add(self, code: str, record: Document) -> int:
        """Gives the number of new samples."""
        self.records += 1
        version, before = record["Version"], self.size
        row = self._row(code, version, record)
        if changed := changes_to(row.values, self._rule):
            self.not_normal[changed].count(code)
        if self.is_whole:
            self._sort(row, version)
        return self.size - before

    def forget(self) -> int:
        """Gives up on the product, and gives the number of samples that this frees."""
        freed, self.size, self.is_whole, self._cells = self.size, 0, False, {}
        return freed

    def samples(self) -> Iterator[tuple[str, str, Sample]]:
        """Each after its version and its field."""
        for (version, *_), fields in self._cells.items():
            for name, sorts in fields.items():
                for sort in sorts.values():
                    first, *others = sort.rows
                    own = {row.code for row in others} - {first.code}
                    codes = [code for code in sort.tally.codes if code not in own]
                    rest = Tally(sort.tally.records - len(others), codes)
                    yield version, name, Sample(first, first.derived[name], rest)
                    for row in others:
                        yield version, name, Sample(row, row.derived[name], Tally(1, [row.code]))

    def _row(self, code: str, version: str, record: Document) -> Row:
        values: dict[str, Any] = self._absent.copy()
        section = record["Attributes"]
        for name, path in self._paths[version]:
            value = section.get(path[0]) if len(path) == 1 else at(section, *path)
            if value != "":
                values[name] = value
        derivation, section, derived = self._derivations[version], record["Derived"], {}
        for name, path in derivation.paths.items():
            text = section.get(path[0]) if len(path) == 1 else at(section, *path)
            if type(text) is str:
                derived[name] = text
        if isinstance(section.get(CFI_FIELD), list):
            derived |= self._editions(code, section[CFI_FIELD], derivation)
        if self._rule.underlying:
            values |= self._underlying(values[self._rule.underlying.code], derived)
        secret = None
        if any(values[n] is not None and values[n] not in self._named[n] for n in self._free):
            secret = next((text for name, text in derived.items() if is_name(name)), "")
        return Row(code, values, derived, secret)

    def _editions(self, code: str, entries: list[Any], derivation: DerivedFields) -> dict[str, str]:
        codes = {}
        for edition in derivation.editions:
            entry = next((e for e in entries if str(at(e, "Version")) == edition.version), None)
            if entry and isinstance(entry.get("Value"), str):
                codes[edition_field(edition.version)] = entry["Value"]
                named = {str(at(each, "Name")): each for each in entry.get("Attributes") or ()}
                parts = [entry.get("Category"), entry.get("Group"), *map(named.get, edition.names)]
                for table, letter, part in zip(
                    edition.wording, entry["Value"], parts, strict=False
                ):
                    if at(part, "Code") == letter and isinstance(at(part, "Value"), str):
                        self.wordings[table, letter, at(part, "Value")].count(code)
        return codes

    def _underlying(self, code: object, derived: dict[str, str]) -> dict[str, str]:
        record = self._records.underlying(code)
        kind = self._rule.underlying and self._rule.underlying.kind
        if record and record["Product"].startswith(f"{kind}."):
            sections = (record[key] for key in ("Attributes", "Derived"))
            fields = (pair for each in sections if type(each) is dict for pair in each.items())
            return {UNDERLYING + key: each for key, each in fields if each and type(each) is str}
        return {
            name: inverse[derived[own]]
            for name, own, inverse in self._inverses
            if derived.get(own) in inverse
        }

    def _sort(self, row: Row, version: str) -> None:
        values, named = row.values, self._named
        opens = {name: values[name] for name in self._open if values[name] is not None}
        cell = (
            version,
            len(values),  # tells those whose underlying was found
            *[values[name] for name in self._listed],
            *[(n, self._open[n].get(v), named[n].get(v)) for n, v in opens.items()],
        )
        fields = self._cells.get(cell) or self._cells.setdefault(cell, defaultdict(dict))
        copies = [(value, f"\0{name}\0") for name, value in opens.items() if type(value) is str]
        if self._rule.underlying:
            copies += [(v, f"\0{n}\0") for n, v in values.items() if v and n.startswith(UNDERLYING)]
        copies.sort(key=lambda pair: -len(pair[0]))
        for name, text in row.derived.items():
            masked, held = text, ""
            for value, mark in copies:
                if value in text:
                    masked, held = masked.replace(value, mark), held + mark
            sorts = fields[name]
            sort = sorts.get((masked, held))
            if sort is None:
                key = (masked, held) if len(sorts) < _MOST_TEXTS else None
                sort = sorts.setdefault(key, _Sort())
            sort.tally.count(row.code)
            is_roomy = self.size < _MOST_SPARE_ROWS
            if not sort.rows:
                sort.wanted = {name: [value] for name, value in opens.items()} if is_roomy else None
            elif not (is_roomy and sort.wanted and _shows_more(sort.wanted, opens)):
                continue
            sort.rows.append(row)
            self.size += 1


def _shows_more(wanted: dict[str, list[object]], opens: dict[str, object]) -> bool:
    new = [name for name, shown in wanted.items() if opens[name] not in shown]
    for name in new:
        wanted[name].append(opens[name])
        if len(wanted[name]) == _VALUES_KEPT:
            del wanted[name]
    return bool(new)


def _inverses(rule: Rule) -> Iterator[tuple[str, str, dict[str, str]]]:
    """A field that is the underlying's through a table may stand in for its record."""
    for name, value in rule.derivations[-1].values.items():
        references = list(value.references)
        if len(value.cases) == len(value.cases[0].parts) == len(references) == 1:
            table = rule.tables.get(references[0].table or "")
            if table and references[0].kind == "underlying":
                texts = [each.value for each in table.entries.values()]
                pairs = ((each.value, key) for key, each in table.entries.items())
                yield name_of(references[0]), name, {v: k for v, k in pairs if texts.count(v) == 1}
