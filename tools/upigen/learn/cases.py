"""Fills, confirms and corrects the cases of one product's fields and helpers, in its own file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .._wording import first_few, show
from ..spec import Case, DerivedFields
from .draft import Draft, as_cases, own_file
from .editing import Stated
from .evidence import Sample, is_name
from .features import PRESENT, UNDERLYING, Features, Key, Kind, name_of
from .limits import Ground, shown
from .reasons import NOT_SHOWN, parse_reason
from .records import Records, Tally
from .report import Finding, Outcome
from .search import DisagreementError, Entry, NoRuleError, formulas
from .securities import names_a_security
from .stating import condition_of, conditions, tally_of, valued
from .survey import Sighted, Survey
from .tracing import CaseSpot
from .writing import Writer

_MOST_TEXTS_NAMED = 10
_UNREAD = "it may depend on the underlying product, and the rule has no `underlying`"
_NO_UNDERLYINGS = "the records of the underlying products are lacking"
_Lesson = tuple[Outcome, Finding]


@dataclass
class CaseLearner:
    label: str
    survey: Survey
    features: Features
    records: Records
    draft: Draft

    def lessons(self) -> Iterator[_Lesson]:
        spots = {k: each for k, each in self.survey.spots.items() if isinstance(k, CaseSpot)}
        if afresh := next(filter(None, map(self._learn_afresh, self.survey.samples)), None):
            self.survey.spots.clear()  # some are gone; the next round finds the others again
            yield afresh
            return
        # From the last case up, so that an edit moves none that is still to come.
        for spot in sorted(spots, key=lambda each: -each.number):
            sighted = spots[spot]
            if self._stands_in_for_underlying(spot, sighted):
                continue
            try:
                if sighted.verdicts == {True}:
                    yield self._confirm(spot, sighted)
                elif samples := self._usable(sighted):
                    yield self._fill(spot, sighted, samples)
                elif not self._complete(sighted.samples):
                    raise NoRuleError(_UNREAD if self.features.unread else _NO_UNDERLYINGS)
                elif False in sighted.verdicts:
                    raise NoRuleError("its text needs outside data")
            except DisagreementError as error:
                yield from _disagreement(spot.name, error.samples)
            except NoRuleError as error:
                if sighted.verdicts == {False}:
                    yield self._withdraw(spot, sighted, str(error))
                else:
                    yield _failure(spot.name, sighted, str(error))

    def _stands_in_for_underlying(self, spot: CaseSpot, sighted: Sighted) -> bool:
        """Whether the case is the guess for a lacking underlying record. No record settles that."""
        if sighted.case is None or sighted.case.condition or not sighted.case.evidence.inferred:
            return False
        cases = sighted.derivations[0].values[spot.name].cases
        return any(test.of_underlying for case in cases for test in case.condition)

    def _stated(self, spot: CaseSpot) -> tuple[list[str], list[Stated]]:
        """Where the product's file has or would have the cases, and what they are."""
        text = self.draft.text(self.label)
        prefix = ["versions", spot.version] if spot.version else []
        for start in (prefix, []):
            for section in ("helpers", "derived"):
                if stated := text.section("/".join([*start, section])).get(spot.name):
                    cases = as_cases(stated.value)
                    if start != prefix:
                        cases = _in_version(cases, text.settings["/".join(prefix)].value)
                    return [*prefix, section, spot.name], cases
        return [*prefix, "derived", spot.name], [{"unknown": NOT_SHOWN}]

    def _ground(self, spot: CaseSpot, sighted: Sighted, case: Case | None) -> Ground:
        """What reaches the case, as far as single attributes tell; without one, everything."""
        keys = {name: list(each.keys) for name, each in self.features.by_name.items()}
        pinned = set()
        cases = sighted.derivations[0].values[spot.name].cases
        earlier = cases[: cases.index(case)] if case in cases else ()
        tests = [(test, True) for test in case.condition] if case else []
        tests += [(each.condition[0], False) for each in earlier if len(each.condition) == 1]
        for test, is_met in tests:
            if (feature := self.features.by_name.get(name_of(test))) is None:
                continue
            if test.values is None:
                passing = {key for key in feature.keys if (key is not None) == test.present}
            elif feature.kind is Kind.LISTED or is_met or test.code_set:
                passing = set(map(feature.key, test.values)) - ({PRESENT} if not is_met else set())
                pinned |= {feature.name} if is_met and not test.code_set else set()
            else:
                continue
            keys[feature.name] = [k for k in keys[feature.name] if (k in passing) == is_met]
        if spot.version:  # which settles whether there is an attribute that only some versions have
            for name in self.features.versioned(spot.version):
                is_there = sighted.samples[0].row.values[name] is not None
                keys[name] = [key for key in keys[name] if (key is not None) == is_there]
        return Ground(self.features, keys, frozenset(pinned))

    def _complete(self, samples: Sequence[Sample]) -> list[Sample]:
        """Those that tell what sort of product their underlying is, if they have one."""
        needed = [each for each in self.features.by_name if each.startswith(UNDERLYING)]
        return [
            sample
            for sample in samples
            if all(sample.row.values[name] is not None for name in needed)
            and all(sample.row.values[name] is None for name in self.features.unread)
        ]

    def _usable(self, sighted: Sighted) -> list[Sample]:
        """None with a security's name, unless that is a copy of one of the record's values."""
        usable = self._complete(sighted.samples)
        if any(map(is_name, sighted.by_field)):
            return [s for s in usable if s.row.secret is None or s.text in s.row.values.values()]
        return [] if names_a_security(usable) else usable

    def _withdraw(self, spot: CaseSpot, sighted: Sighted, reason: str) -> _Lesson:
        """An inferred case that no record bears out goes, though nothing takes its place."""
        keys, cases = self._stated(spot)
        old = cases[spot.number]
        cases[spot.number] = condition_of(old) | {"unknown": NOT_SHOWN}
        self.draft.put_cases(own_file(self.label), keys, cases)
        message = f"not {show(old['value'])}, and now unknown, as {reason}"
        return "contradicted", self._finding(spot, message, tally_of(sighted.samples))

    def _confirm(self, spot: CaseSpot, sighted: Sighted) -> _Lesson:
        """The inferred case stays for the values that the records do not show."""
        keys, cases = self._stated(spot)
        old, ground = cases[spot.number], self._ground(spot, sighted, sighted.case)
        samples = self._complete(sighted.samples) or sighted.samples
        limits = shown(ground, samples, set())
        for reference in sighted.case.references if sighted.case else ():
            feature = self.features.by_name.get(name_of(reference))
            values: set[Key] = {each.row.values.get(name_of(reference)) for each in samples}
            if feature and feature.kind is Kind.CODE and len(values) == 1:
                limits.bounds[feature.name] = frozenset(values)
        content = {"value": old["value"], "inferred": old["inferred"]}
        new = [
            stated | content
            for condition in limits.exceptions
            for stated in conditions(condition, ground, old)
        ]
        tally = tally_of(samples)
        new += valued(Entry(limits.bounds, old["value"], samples), ground, old)
        cases[spot.number : spot.number + 1] = [*new, old] if limits.bounds else new
        self.draft.put_cases(own_file(self.label), keys, cases)
        is_limited = limits.bounds or limits.exceptions
        extent = " for the values that the records show" if is_limited else ""
        return "confirmed", self._finding(spot, f"{show(old['value'])}{extent}", tally)

    def _fill(self, spot: CaseSpot, sighted: Sighted, samples: Sequence[Sample]) -> _Lesson:
        keys, cases = self._stated(spot)
        ground = self._ground(spot, sighted, sighted.case)
        old = cases[spot.number]
        message = self._write(spot, keys, cases, samples, ground, sighted.derivations)
        if False not in sighted.verdicts:
            return "learnt", self._finding(spot, message, tally_of(samples))
        message = f"{message}, not {show(old['value'])}"
        return "contradicted", self._finding(spot, message, tally_of(samples))

    def _learn_afresh(self, field: tuple[str, str | None]) -> _Lesson | None:
        """Learn a field from all its records at once, where none of its cases is worth keeping.

        That is so if it was all learnt from records that are among the new ones, or if its only
        value is an inferred one that they contradict.
        """
        spot, all_samples = CaseSpot(*field, 0), self.survey.samples[field]
        gaps = (each for each in self.survey.spots.values() if spot.name in each.by_field)
        if not any(map(self._usable, gaps)):
            return None
        derivations = [e for e in self.survey.derivations[spot.version] if spot.name in e.paths]
        sighted = Sighted({spot.name: []}, all_samples, derivations)
        (keys, cases), samples = self._stated(spot), self._usable(sighted)
        cited = [each["seen"] for each in cases if "seen" in each]
        is_afresh = (
            cited
            and all(map(_is_learnt, cases))
            and not any(each.field == spot.name for each in self.survey.conflicts)
            and all(code in self.records for each in cited for code in each.get("codes", ()))
            and tally_of(samples).records > sum(each["records"] for each in cited)
        )
        refuted = self._refuted_value(field, cases)
        if not (is_afresh or refuted):
            return None
        ground = self._ground(spot, sighted, None)
        try:
            formulas(samples, ground)
        except NoRuleError:
            return None
        self._remove_parts_of(cases)
        message = self._write(spot, keys, [{}], samples, ground, sighted.derivations)
        if refuted:
            message = f"{message}, not {show(refuted)}"
        finding = self._finding(spot, message, tally_of(samples))
        return "contradicted" if refuted else "learnt", finding

    def _refuted_value(self, field: tuple[str, str | None], cases: list[Stated]) -> str | None:
        """The inferred text of a field whose other cases are unknown, if records contradict it."""
        known = [number for number, case in enumerate(cases) if "value" in case]
        if len(cases) == 1 or len(known) != 1 or any("outside_data" in case for case in cases):
            return None
        case, sighted = cases[known[0]], self.survey.spots.get(CaseSpot(*field, known[0]))
        is_refuted = "inferred" in case and sighted is not None and False in sighted.verdicts
        return case["value"] if is_refuted else None

    def _remove_parts_of(self, cases: Sequence[Stated]) -> None:
        """The helpers and tables that were written for these cases, and that nothing else uses."""
        file = own_file(self.label)
        texts = "".join(each.get("value", "") for each in cases)
        for section, pattern in (("helpers", "{{{}}}"), ("tables", "|{}}}")):
            for key, stated in (self.draft.get(file, [section]) or {}).items():
                use = pattern.format(key)
                members = as_cases([*stated.values()] if section == "tables" else stated)
                is_own = use in texts and all(map(_is_learnt, members))
                if is_own and self.draft.files[file].decode().count(use) <= texts.count(use):
                    texts += "".join(each.get("value", "") for each in members)
                    self.draft.put(file, [section, key], None)

    def _write(
        self,
        spot: CaseSpot,
        keys: list[str],
        cases: list[Stated],
        samples: Sequence[Sample],
        ground: Ground,
        derivations: Sequence[DerivedFields],
    ) -> str:
        """Puts new cases before an old one, which is left for what they do not cover."""
        old, file = cases[spot.number], own_file(self.label)
        writer = Writer(spot.name, ground, self.draft.text(self.label), derivations)
        new = [case for each in formulas(samples, ground) for case in writer.cases(each, old)]
        condition = condition_of(old)
        is_whole = condition_of(new[-1]) == condition
        # The proof adds a last case if one is needed, but not for a field that may be absent.
        is_left_to_proof = not condition and "." not in spot.name and old is cases[-1]
        reason = old["unknown"] if parse_reason(old.get("unknown", "")).is_ambiguity else NOT_SHOWN
        if any(name.startswith(UNDERLYING) for each in new for name in each.get("when", ())):
            reason, is_left_to_proof = f"{NOT_SHOWN}, or the underlying was not found", False
        rest = [] if is_whole or is_left_to_proof else [condition | {"unknown": reason}]
        self.draft.put_cases(
            file, keys, [*cases[: spot.number], *new, *rest, *cases[spot.number + 1 :]]
        )
        for name, helper in writer.helpers.items():
            self.draft.put(file, ["helpers", name], helper)
        for name, table in writer.tables.items():
            self.draft.put(file, ["tables", name], table, is_section=True)
        return first_few(dict.fromkeys(show(e["value"]) for e in new if "value" in e), 3, "or")

    def _finding(self, spot: CaseSpot, message: str, tally: Tally) -> Finding:
        version = f" in version {spot.version}" if spot.version else ""
        return Finding(spot.name, message + version, tally, own_file(self.label))


def _in_version(cases: list[Stated], section: Stated) -> list[Stated]:
    """A version's section says what becomes of the cases that it does not restate."""
    if "unknown" in section:
        return [{"unknown": section["unknown"]}]
    if "inferred" not in section:
        return cases
    return [
        each
        if each.keys() & {"unknown", "inferred"}
        else {k: v for k, v in each.items() if k != "seen"} | {"inferred": section["inferred"]}
        for each in cases
    ]


def _is_learnt(case: Stated) -> bool:
    return "seen" in case or parse_reason(case.get("unknown", "")).is_learnt


def _disagreement(name: str, samples: Sequence[Sample]) -> Iterator[_Lesson]:
    """The rarest texts first, as they are the likeliest to be wrong."""
    groups: dict[str, list[Sample]] = {}
    for sample in samples:
        groups.setdefault(sample.text, []).append(sample)
    tallies = [(tally_of(group), text) for text, group in groups.items()]
    tallies.sort(key=lambda pair: pair[0].records)
    for tally, text in tallies[:_MOST_TEXTS_NAMED]:
        yield "conflicts", Finding(name, f"{show(text)} disagrees with records of its sort", tally)
    if rest := [tally for tally, _ in tallies[_MOST_TEXTS_NAMED:]]:
        yield "conflicts", Finding(name, "other texts of those sorts", Tally.of(rest))


def _failure(name: str, sighted: Sighted, reason: str) -> _Lesson:
    against = [t for found in sighted.by_field.values() for s, t in found if s.agrees is False]
    if against:
        message = f"records contradict the inferred rule, which stays, as {reason}"
        return "conflicts", Finding(name, message, Tally.of(against))
    return "unknown", Finding(name, f"not learnt, as {reason}", tally_of(sighted.samples))
