"""Writes a formula as a person would: as cases, with a table or a helper for each part."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, product
from typing import Any

from ..spec import DerivedFields, Grade, RuleText
from .conditions import case_conditions, citation, intersect_all, tally_of, value_cases
from .cuts import SEPARATORS, shared_length
from .editing import TomlTable
from .features import UNDERLYING, FeatureKind, Key, feature_name, intersect
from .limits import CaseInputs, limits_of
from .masking import as_rule_text, marked_in
from .reasons import NOT_SHOWN, ambiguity_reason
from .sampling import Sample
from .search import Formula, FormulaPart, NoRuleError, Variant

_MOST_SPELT_OUT = 4
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")


class CaseWriter:
    """Writes the cases of one field or helper, and collects the helpers and tables they need."""

    def __init__(
        self, name: str, inputs: CaseInputs, text: RuleText, derivations: Sequence[DerivedFields]
    ) -> None:
        self._name, self._inputs, self._derivations = name, inputs, derivations
        self._existing_tables = {key: table.value for key, table in text.section("tables").items()}
        self._taken_names = {key for section in text.sections.values() for key in section}
        self._taken_names |= {
            *inputs.features.by_name,
            *(name for derivation in derivations for name in derivation.paths),
        }
        self.helpers: dict[str, list[TomlTable]] = {}
        self.tables: dict[str, TomlTable] = {}

    def cases(self, formula: Formula, within: TomlTable) -> list[TomlTable]:
        """Returns the formula's unknown cases, followed by those that have a value."""
        inputs = self._inputs
        parts = [self._variants(part, formula.names) for part in formula.parts]
        handled = {
            selector.feature.name
            for part, variants in zip(formula.parts, parts, strict=True)
            for selector in part.selectors
            if len(variants) > 1 and not selector.is_presence
        }
        if not self._fits_in_few_cases(parts, formula):
            parts = [
                [Variant({}, self._add_helper(part, variants), formula.samples)]
                if len(variants) > 1
                else variants
                for part, variants in zip(formula.parts, parts, strict=True)
            ]
        limits = limits_of(inputs, formula.samples, handled)
        bounds = limits.bounds | _never_varied(inputs, formula.samples)
        exceptions = [(condition, NOT_SHOWN) for condition in limits.exceptions]
        for condition, chosen, rival in formula.ambiguities:
            exceptions.append((condition, ambiguity_reason(chosen, rival)))
        cases = [
            case_condition | {"unknown": reason}
            for condition, reason in exceptions
            for case_condition in case_conditions(
                intersect(formula.scope, condition), inputs, within
            )
        ]
        for variant in _combinations(parts, formula, inputs):
            condition = intersect_all([formula.scope, bounds, variant.condition], inputs)
            cases += value_cases(variant._replace(condition=condition), inputs, within)
        return cases

    def _fits_in_few_cases(self, parts: list[list[Variant]], formula: Formula) -> bool:
        """Whether a few whole cases can replace helpers. Each possible case needs a record."""
        return math.prod(map(len, parts)) <= _MOST_SPELT_OUT and all(
            variant.samples or not self._inputs.is_possible(variant.condition)
            for variant in _combinations(parts, formula, self._inputs)
        )

    def _variants(self, part: FormulaPart, names: Sequence[str]) -> list[Variant]:
        """Returns the part's variants as rule text, merged by using tables and lists of values."""
        is_fixed = not any(marked_in(variant.text, names) for variant in part.variants)
        is_keyed = all(len(variant.condition) == len(part.selectors) for variant in part.variants)
        if part.selectors and is_fixed and is_keyed and (lookup := self._as_lookup(part)):
            return lookup
        merged: dict[object, Variant] = {}
        for condition, text, samples in part.variants:
            needed = {
                name: self._present(name)
                for name in marked_in(text, names)
                if name in self._inputs.possible_keys
            }
            last = part.selectors[-1].feature.name if part.selectors else None
            key = text, frozenset(pair for pair in condition.items() if pair[0] != last)
            if last and (earlier := merged.get(key)):
                condition = {**condition, last: earlier.condition[last] | condition[last]}
                samples = [*earlier.samples, *samples]
            condition = intersect_all([needed, condition], self._inputs)
            merged[key] = Variant(condition, as_rule_text(text, names), samples)
        return list(merged.values())

    def _present(self, name: str) -> frozenset[Key]:
        return frozenset(self._inputs.features.by_name[name].keys) - {None}

    def _as_lookup(self, part: FormulaPart) -> list[Variant] | None:
        """Returns the part as a table lookup, or None if a table does not suit it."""
        samples = [sample for variant in part.variants for sample in variant.samples]
        names = [selector.feature.name for selector in part.selectors]
        if field := self._field_to_look_up(part, names):
            pairs = [
                (sample.record.derived[field], variant.text, sample)
                for variant in part.variants
                for sample in variant.samples
            ]
            return [Variant({}, self._lookup(field, pairs, is_narrowed=False), samples)]
        (selector, *others), name = part.selectors, names[0]
        if others or selector.is_presence or selector.feature.kind is not FeatureKind.ENUMERATED:
            return None
        absent = [variant for variant in part.variants if None in variant.condition[name]]
        present = [variant for variant in part.variants if None not in variant.condition[name]]
        pairs = [
            (sample.record.values[name], variant.text, sample)
            for variant in present
            for sample in variant.samples
        ]
        texts = {variant.text for variant in present}
        is_choice = len(texts) < 2 or (len(texts) == 2 and ("" in texts or len(present) > 3))
        if is_choice or not all(isinstance(key, str) for key, _, _ in pairs):
            return None
        keys = frozenset(key for key, _, _ in pairs)
        variant = Variant(
            {name: keys}, self._lookup(name, pairs, True), [sample for _, _, sample in pairs]
        )
        return [
            variant,
            *(variant._replace(text=as_rule_text(variant.text, ())) for variant in absent),
        ]

    def _field_to_look_up(self, part: FormulaPart, names: Sequence[str]) -> str | None:
        """Finds an established field that reads just these attributes and determines the part."""
        if len(names) == 1 and not names[0].startswith(UNDERLYING):
            return None
        for name in self._derivations[0].paths if self._name in self._derivations[0].paths else ():
            pairs = {
                (sample.record.derived.get(name), variant.text)
                for variant in part.variants
                for sample in variant.samples
            }
            keys = {key for key, _ in pairs}
            has_same_inputs = all(
                _is_made_of(name, derivation, names) for derivation in self._derivations
            )
            if (
                has_same_inputs
                and name != self._name
                and None not in keys
                and len(keys) == len(pairs)
            ):
                return name
        return None

    def _lookup(self, name: str, pairs: list[tuple[str, str, Sample]], is_narrowed: bool) -> str:
        """Returns the rule text of a lookup, and adds a table unless the rule has one that fits.

        Separators that all the texts share stay outside the table.
        """
        texts = list({text for _, text, _ in pairs})
        before = _leading_separators(texts)
        after = _leading_separators([text[len(before) :][::-1] for text in texts])[::-1]
        groups: dict[str, list[Sample]] = {}
        words = {}
        for key, text, sample in pairs:
            words[key] = text[len(before) : len(text) - len(after)]
            groups.setdefault(key, []).append(sample)
        table = next(
            (
                table_name
                for table_name, known_table in self._existing_tables.items()
                if _table_fits(known_table, words, is_narrowed)
            ),
            None,
        )
        if table is None:
            noun = "letter" if all(len(word) == 1 for word in words.values()) else "word"
            table = self._new_name(
                "_".join([*_WORD.findall(name.removeprefix(UNDERLYING)), noun]).lower(), "_"
            )
            feature = self._inputs.features.by_name.get(name)
            order = [key for key in feature.keys if key in words] if feature else []
            self.tables[table] = {
                key: {"value": words[key]} | citation(tally_of(groups[key]))
                for key in dict.fromkeys([*map(str, order), *sorted(words)])
            }
        return f"{before}{{{name}|{table}}}{after}"

    def _add_helper(self, part: FormulaPart, variants: Sequence[Variant]) -> str:
        """Adds a helper with a case for each variant, and returns the reference to it."""
        selected = [selector.feature.name for selector in part.selectors]
        about = selected or [*variants[0].condition][:1]
        name = self._new_name("".join([*_WORD.findall("And".join(about)), "Part"]), "")
        self.helpers[name] = [
            case for variant in variants for case in value_cases(variant, self._inputs, {})
        ]
        return f"{{{name}}}"

    def _new_name(self, stem: str, separator: str) -> str:
        names = (f"{stem}{separator}{number}" if number > 1 else stem for number in count(1))
        name = next(candidate for candidate in names if candidate not in self._taken_names)
        self._taken_names.add(name)
        return name


def _combinations(
    parts: list[list[Variant]], formula: Formula, inputs: CaseInputs
) -> Iterator[Variant]:
    """Yields a variant of the whole text for each combination of the parts' variants."""
    for chosen in product(*parts):
        record_sets = [{sample.record for sample in variant.samples} for variant in chosen]
        samples = [
            sample
            for sample in formula.samples
            if all(sample.record in record_set for record_set in record_sets)
        ]
        condition = intersect_all([variant.condition for variant in chosen], inputs)
        yield Variant(condition, "".join(variant.text for variant in chosen), samples)


def _never_varied(inputs: CaseInputs, samples: Sequence[Sample]) -> dict[str, frozenset[Key]]:
    """Confines a code set's attribute, or a number in the text, to the only value that it had."""
    bounds: dict[str, frozenset[Key]] = {}
    for feature in inputs.all_features:
        values = {sample.record.values[feature.name] for sample in samples}
        is_in_text = feature.kind is FeatureKind.NUMBER and all(
            str(sample.record.values[feature.name]) in sample.text for sample in samples
        )
        if is_in_text and len(values) > 1:
            raise NoRuleError(f"the texts hold {feature.name}, and a rule cannot spell a number")
        is_single = len(values) == 1 and None not in values and feature.name not in inputs.pinned
        if is_single and (is_in_text or feature.kind is FeatureKind.CODE):
            bounds[feature.name] = frozenset(values)
    return bounds


def _is_made_of(name: str, derivation: DerivedFields, attributes: Sequence[str]) -> bool:
    """Whether the field is established, always present, and reads exactly these attributes."""
    grades = derivation.grades.get(name, frozenset({Grade.UNKNOWN}))
    if name not in derivation.paths or not grades <= {Grade.ESTABLISHED, Grade.OUTSIDE}:
        return False
    cases = derivation.values[name].cases
    read = {feature_name(test) for case in cases for test in case.condition}
    read |= set(map(feature_name, derivation.values[name].references))
    return read == set(attributes) and not derivation.values[name].may_be_absent


def _leading_separators(texts: Sequence[str]) -> str:
    """Returns the separators that all the texts start with."""
    start = texts[0][: shared_length(texts)]
    return start[: len(start) - len(start.lstrip(SEPARATORS))]


def _table_fits(table: Mapping[str, Any], words: Mapping[str, str], is_narrowed: bool) -> bool:
    """Whether an existing table has these words as established entries.

    Unless a condition narrows the lookup, the table may have no entry that the records do not show.
    """
    known: dict[str, str | None] = {}
    for key, entry in table.items():
        if isinstance(entry, str):
            known[key] = entry
        else:
            known[key] = None if "inferred" in entry else entry.get("value")
    return known.items() >= words.items() and (is_narrowed or len(known) == len(words))
