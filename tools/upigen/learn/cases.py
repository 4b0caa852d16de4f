"""Fills, confirms and corrects the cases of one product's fields and helpers, in its own file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .._wording import first_few, show
from ..spec import Case, DerivedFields
from .comparison import Observations, SampleComparison
from .conditions import case_conditions, condition_of, tally_of, value_cases
from .draft import Draft, as_cases, own_file
from .editing import TomlTable
from .failures import CaseResult, report_disagreement, report_failure
from .features import PRESENT, UNDERLYING, FeatureKind, Features, Key, feature_name
from .limits import CaseInputs, limits_of
from .reasons import NOT_SHOWN, parse_reason
from .records import LatestRecords, RecordTally
from .report import Finding
from .sampling import Sample, is_name_field
from .search import DisagreementError, NoRuleError, Variant, find_formulas
from .securities import names_a_security
from .tracing import CaseLocation
from .writing import CaseWriter

_UNDERLYING_NOT_READ = "it may depend on the underlying product, and the rule has no `underlying`"
_NO_UNDERLYINGS = "the records of the underlying products are lacking"


@dataclass
class CaseLearner:
    """Edits one product's unknown and inferred cases to match what its records show."""

    label: str
    comparison: SampleComparison
    features: Features
    records: LatestRecords
    draft: Draft

    def run(self) -> Iterator[CaseResult]:
        """Edits the draft, and yields a finding for each case that the records reach."""
        by_location = {
            location: observations
            for location, observations in self.comparison.by_location.items()
            if isinstance(location, CaseLocation)
        }
        if relearnt := next(filter(None, map(self._relearn_field, self.comparison.samples)), None):
            self.comparison.by_location.clear()  # Some are gone; the next round finds the rest.
            yield relearnt
            return
        # Start with the last case, so that an edit does not renumber those still to come.
        for location in sorted(by_location, key=lambda location: -location.number):
            observations = by_location[location]
            if self._is_underlying_fallback(location, observations):
                continue
            try:
                if observations.verdicts == {True}:
                    yield self._confirm(location, observations)
                elif samples := self._usable_samples(observations):
                    yield self._fill(location, observations, samples)
                elif not self._with_known_underlying(observations.samples):
                    raise NoRuleError(
                        _UNDERLYING_NOT_READ if self.features.unread else _NO_UNDERLYINGS
                    )
                elif False in observations.verdicts:
                    raise NoRuleError("its text needs outside data")
            except DisagreementError as error:
                yield from report_disagreement(location.name, error.samples)
            except NoRuleError as error:
                if observations.verdicts == {False}:
                    yield self._withdraw(location, observations, str(error))
                else:
                    yield report_failure(location.name, observations, str(error))

    def _is_underlying_fallback(self, location: CaseLocation, observations: Observations) -> bool:
        """Whether the case is the guess that applies when the underlying's record is missing.

        No record can confirm or contradict such a guess.
        """
        if (
            observations.case is None
            or observations.case.condition
            or not observations.case.evidence.inferred
        ):
            return False
        cases = observations.derivations[0].values[location.name].cases
        return any(test.of_underlying for case in cases for test in case.condition)

    def _read_cases(self, location: CaseLocation) -> tuple[list[str], list[TomlTable]]:
        """Returns the keys where the cases belong in the product's file, and the cases."""
        text = self.draft.text(self.label)
        prefix = ["versions", location.version] if location.version else []
        for start in (prefix, []):
            for section in ("helpers", "derived"):
                if definition := text.section("/".join([*start, section])).get(location.name):
                    cases = as_cases(definition.value)
                    if start != prefix:
                        cases = _inherited_cases(cases, text.settings["/".join(prefix)].value)
                    return [*prefix, section, location.name], cases
        return [*prefix, "derived", location.name], [{"unknown": NOT_SHOWN}]

    def _case_inputs(
        self, location: CaseLocation, observations: Observations, case: Case | None
    ) -> CaseInputs:
        """Works out which requests reach the case, or the whole field if `case` is None.

        It considers one attribute at a time, so it may include requests that an earlier case takes.
        """
        keys = {name: list(feature.keys) for name, feature in self.features.by_name.items()}
        pinned = set()
        cases = observations.derivations[0].values[location.name].cases
        earlier = cases[: cases.index(case)] if case in cases else ()
        tests = [(test, True) for test in case.condition] if case else []
        tests += [
            (earlier_case.condition[0], False)
            for earlier_case in earlier
            if len(earlier_case.condition) == 1
        ]
        for test, is_met in tests:
            if (feature := self.features.by_name.get(feature_name(test))) is None:
                continue
            if test.values is None:
                passing = {key for key in feature.keys if (key is not None) == test.present}
            elif feature.kind is FeatureKind.ENUMERATED or is_met or test.code_set:
                passing = set(map(feature.key, test.values)) - ({PRESENT} if not is_met else set())
                pinned |= {feature.name} if is_met and not test.code_set else set()
            else:
                continue
            keys[feature.name] = [key for key in keys[feature.name] if (key in passing) == is_met]
        if location.version:  # The version decides whether a versioned attribute is present.
            for name in self.features.versioned(location.version):
                is_there = observations.samples[0].record.values[name] is not None
                keys[name] = [key for key in keys[name] if (key is not None) == is_there]
        return CaseInputs(self.features, keys, frozenset(pinned))

    def _with_known_underlying(self, samples: Sequence[Sample]) -> list[Sample]:
        """Drops the samples that have an underlying but do not say what kind of product it is."""
        needed = [name for name in self.features.by_name if name.startswith(UNDERLYING)]
        return [
            sample
            for sample in samples
            if all(sample.record.values[name] is not None for name in needed)
            and all(sample.record.values[name] is None for name in self.features.unread)
        ]

    def _usable_samples(self, observations: Observations) -> list[Sample]:
        """Returns the samples that a rule may be learnt from.

        A text with a security's name is left out, unless it copies one of the record's values.
        """
        usable = self._with_known_underlying(observations.samples)
        if any(map(is_name_field, observations.by_field)):
            return [
                sample
                for sample in usable
                if sample.record.security_name is None
                or sample.text in sample.record.values.values()
            ]
        return [] if names_a_security(usable) else usable

    def _withdraw(
        self, location: CaseLocation, observations: Observations, reason: str
    ) -> CaseResult:
        """Makes an inferred case unknown, when all records contradict it and no rule fits."""
        keys, cases = self._read_cases(location)
        old = cases[location.number]
        cases[location.number] = condition_of(old) | {"unknown": NOT_SHOWN}
        self.draft.put_cases(own_file(self.label), keys, cases)
        message = f"not {show(old['value'])}, and now unknown, as {reason}"
        return "contradicted", self._finding(location, message, tally_of(observations.samples))

    def _confirm(self, location: CaseLocation, observations: Observations) -> CaseResult:
        """Establishes an inferred case for the values that the records show.

        The case stays inferred for all other values.
        """
        keys, cases = self._read_cases(location)
        old = cases[location.number]
        inputs = self._case_inputs(location, observations, observations.case)
        samples = self._with_known_underlying(observations.samples) or observations.samples
        limits = limits_of(inputs, samples, set())
        for reference in observations.case.references if observations.case else ():
            feature = self.features.by_name.get(feature_name(reference))
            values: set[Key] = {
                sample.record.values.get(feature_name(reference)) for sample in samples
            }
            if feature and feature.kind is FeatureKind.CODE and len(values) == 1:
                limits.bounds[feature.name] = frozenset(values)
        still_inferred = {"value": old["value"], "inferred": old["inferred"]}
        new = [
            case_condition | still_inferred
            for condition in limits.exceptions
            for case_condition in case_conditions(condition, inputs, old)
        ]
        tally = tally_of(samples)
        new += value_cases(Variant(limits.bounds, old["value"], samples), inputs, old)
        cases[location.number : location.number + 1] = [*new, old] if limits.bounds else new
        self.draft.put_cases(own_file(self.label), keys, cases)
        is_limited = limits.bounds or limits.exceptions
        extent = " for the values that the records show" if is_limited else ""
        return "confirmed", self._finding(location, f"{show(old['value'])}{extent}", tally)

    def _fill(
        self, location: CaseLocation, observations: Observations, samples: Sequence[Sample]
    ) -> CaseResult:
        """Replaces an unknown or contradicted case with cases learnt from the samples."""
        keys, cases = self._read_cases(location)
        inputs = self._case_inputs(location, observations, observations.case)
        old = cases[location.number]
        message = self._write_cases(
            location, keys, cases, samples, inputs, observations.derivations
        )
        if False not in observations.verdicts:
            return "learnt", self._finding(location, message, tally_of(samples))
        message = f"{message}, not {show(old['value'])}"
        return "contradicted", self._finding(location, message, tally_of(samples))

    def _relearn_field(self, field: tuple[str, str | None]) -> CaseResult | None:
        """Learns a field from all its records at once, if none of its cases is worth keeping.

        That is so if every case was learnt from records that this run also has, or if the field's
        only value is an inferred one that the records contradict.
        """
        location, all_samples = CaseLocation(*field, 0), self.comparison.samples[field]
        uncertain = (
            observed
            for observed in self.comparison.by_location.values()
            if location.name in observed.by_field
        )
        if not any(map(self._usable_samples, uncertain)):
            return None
        derivations = [
            derivation
            for derivation in self.comparison.derivations[location.version]
            if location.name in derivation.paths
        ]
        observations = Observations({location.name: []}, all_samples, derivations)
        (keys, cases), samples = self._read_cases(location), self._usable_samples(observations)
        citations = [case["seen"] for case in cases if "seen" in case]
        is_superseded = (
            citations
            and all(map(_is_learnt, cases))
            and not any(conflict.field == location.name for conflict in self.comparison.conflicts)
            and all(
                code in self.records for citation in citations for code in citation.get("codes", ())
            )
            and tally_of(samples).records > sum(citation["records"] for citation in citations)
        )
        refuted = self._refuted_value(field, cases)
        if not (is_superseded or refuted):
            return None
        inputs = self._case_inputs(location, observations, None)
        try:
            find_formulas(samples, inputs)
        except NoRuleError:
            return None
        self._remove_helpers_and_tables(cases)
        message = self._write_cases(location, keys, [{}], samples, inputs, observations.derivations)
        if refuted:
            message = f"{message}, not {show(refuted)}"
        finding = self._finding(location, message, tally_of(samples))
        return "contradicted" if refuted else "learnt", finding

    def _refuted_value(self, field: tuple[str, str | None], cases: list[TomlTable]) -> str | None:
        """Returns a field's only value, if it is inferred and the records contradict it."""
        known = [number for number, case in enumerate(cases) if "value" in case]
        if len(cases) == 1 or len(known) != 1 or any("outside_data" in case for case in cases):
            return None
        case = cases[known[0]]
        observations = self.comparison.by_location.get(CaseLocation(*field, known[0]))
        is_refuted = (
            "inferred" in case and observations is not None and False in observations.verdicts
        )
        return case["value"] if is_refuted else None

    def _remove_helpers_and_tables(self, cases: Sequence[TomlTable]) -> None:
        """Removes the helpers and tables that were learnt for these cases and have no other use."""
        file = own_file(self.label)
        texts = "".join(case.get("value", "") for case in cases)
        for section, pattern in (("helpers", "{{{}}}"), ("tables", "|{}}}")):
            for key, definition in (self.draft.get(file, [section]) or {}).items():
                use = pattern.format(key)
                members = as_cases([*definition.values()] if section == "tables" else definition)
                was_learnt_for_cases = use in texts and all(map(_is_learnt, members))
                has_other_use = self.draft.files[file].decode().count(use) > texts.count(use)
                if was_learnt_for_cases and not has_other_use:
                    texts += "".join(member.get("value", "") for member in members)
                    self.draft.put(file, [section, key], None)

    def _write_cases(
        self,
        location: CaseLocation,
        keys: list[str],
        cases: list[TomlTable],
        samples: Sequence[Sample],
        inputs: CaseInputs,
        derivations: Sequence[DerivedFields],
    ) -> str:
        """Writes learnt cases in place of an old one, and returns their first texts for the report.

        Requests that reached the old case and match no new one become unknown.
        """
        old, file = cases[location.number], own_file(self.label)
        writer = CaseWriter(location.name, inputs, self.draft.text(self.label), derivations)
        new = [
            case
            for formula in find_formulas(samples, inputs)
            for case in writer.cases(formula, old)
        ]
        condition = condition_of(old)
        covers_old_case = condition_of(new[-1]) == condition
        # `compile_with_unknowns` adds a last case if needed, unless the field may be absent.
        is_added_later = not condition and "." not in location.name and old is cases[-1]
        reason = old["unknown"] if parse_reason(old.get("unknown", "")).is_ambiguity else NOT_SHOWN
        if any(name.startswith(UNDERLYING) for case in new for name in case.get("when", ())):
            reason, is_added_later = f"{NOT_SHOWN}, or the underlying was not found", False
        rest = [] if covers_old_case or is_added_later else [condition | {"unknown": reason}]
        self.draft.put_cases(
            file, keys, [*cases[: location.number], *new, *rest, *cases[location.number + 1 :]]
        )
        for name, helper in writer.helpers.items():
            self.draft.put(file, ["helpers", name], helper)
        for name, table in writer.tables.items():
            self.draft.put(file, ["tables", name], table, is_section=True)
        texts = dict.fromkeys(show(case["value"]) for case in new if "value" in case)
        return first_few(texts, 3, "or")

    def _finding(self, location: CaseLocation, message: str, tally: RecordTally) -> Finding:
        version = f" in version {location.version}" if location.version else ""
        return Finding(location.name, message + version, tally, own_file(self.label))


def _inherited_cases(cases: list[TomlTable], section: TomlTable) -> list[TomlTable]:
    """Applies a version's `unknown` or `inferred` to the cases that it does not restate."""
    if "unknown" in section:
        return [{"unknown": section["unknown"]}]
    if "inferred" not in section:
        return cases
    return [
        case
        if case.keys() & {"unknown", "inferred"}
        else {key: value for key, value in case.items() if key != "seen"}
        | {"inferred": section["inferred"]}
        for case in cases
    ]


def _is_learnt(case: TomlTable) -> bool:
    return "seen" in case or parse_reason(case.get("unknown", "")).is_learnt
