"""Compares one product's samples with its current rule."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from .._wording import show
from ..runtime import CFI_FIELD
from ..spec import Case, DerivedFields, Rule, RuleText
from .records import RecordTally
from .report import Finding
from .sampling import ProductSamples, Sample, edition_field
from .tracing import (
    CaseLocation,
    EntryLocation,
    Location,
    Observation,
    Tracer,
    UncertainFragment,
    join_fragments,
    observe,
)

_MOST_CONFLICTS = 10


@dataclass
class Observations:
    """What the records show at one unknown or inferred case or table entry."""

    by_field: dict[str, list[tuple[Observation, RecordTally]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    samples: list[Sample] = field(default_factory=list)
    derivations: list[DerivedFields] = field(default_factory=list)
    case: Case | None = None

    @property
    def verdicts(self) -> set[bool | None]:
        """The values of `Observation.agrees` that occur here."""
        return {observation.agrees for pairs in self.by_field.values() for observation, _ in pairs}

    @property
    def texts(self) -> dict[str, RecordTally]:
        """The records that have each text. One that has it in several fields counts once."""
        tallies: dict[str, dict[str, list[RecordTally]]] = defaultdict(lambda: defaultdict(list))
        for name, pairs in self.by_field.items():
            for observation, tally in pairs:
                tallies[observation.text][name].append(tally)
        return {
            text: max(map(RecordTally.of, fields.values()), key=lambda tally: tally.records)
            for text, fields in tallies.items()
        }


class SampleComparison:
    """One product's observations by location, and its conflicts with established values."""

    def __init__(self, rule: Rule, text: RuleText, product_samples: ProductSamples) -> None:
        self.by_location: dict[Location, Observations] = defaultdict(Observations)
        self.samples: dict[tuple[str, str | None], list[Sample]] = defaultdict(list)
        """All the samples of each field, by its name and the version whose section defines it."""
        self._mismatches: dict[str, dict[tuple[str, str], list[RecordTally]]] = defaultdict(dict)
        tracers = {
            version: (derivation, Tracer(derivation, text))
            for derivation in rule.derivations
            for version in derivation.versions
        }
        self.derivations: dict[str | None, list[DerivedFields]] = defaultdict(list)
        for derivation in rule.derivations:
            self.derivations[tracers[derivation.versions[0]][1].version].append(derivation)
        observed = []
        for version, name, sample in product_samples.samples():
            derivation, tracer = tracers[version]
            codes = {
                edition_field(edition.version): edition.code for edition in derivation.editions
            }
            if name in codes:
                fragments = tracer.code(codes[name], sample.record)
            else:
                fragments = tracer.field(name, sample.record)
                self.samples[name, tracer.version].append(sample)
            if (traced := observe(fragments, sample.text)) is None:
                self._add_mismatch(name, join_fragments(fragments), sample.text, sample.tally)
            observed += [(name, observation, sample, version) for observation in traced or ()]
        # The fragments inside a contradicted case may have been cut at the wrong place.
        refuted = {
            observation.location for _, observation, _, _ in observed if observation.agrees is False
        }
        for name, observation, sample, version in observed:
            if refuted.isdisjoint(observation.within):
                self._add_observation(name, observation, sample, *tracers[version])
        self._compare_wordings(product_samples, next(iter(tracers.values()))[1])

    def _add_observation(
        self,
        name: str,
        observation: Observation,
        sample: Sample,
        derivation: DerivedFields,
        tracer: Tracer,
    ) -> None:
        observations = self.by_location[observation.location]
        observations.by_field[name].append((observation, sample.tally))
        if isinstance(observation.location, CaseLocation):
            observations.case = tracer.cases[observation.location]
            is_repeat = name != next(iter(observations.by_field))
            tally = RecordTally() if is_repeat else sample.tally
            observations.samples.append(Sample(sample.record, observation.text, tally))
            if not any(known is derivation for known in observations.derivations):
                observations.derivations.append(derivation)

    def _compare_wordings(self, product_samples: ProductSamples, tracer: Tracer) -> None:
        """Compares the records' wording of each CFI letter with the rule's tables."""
        for (table, letter, text), tally in product_samples.wordings.items():
            entry = tracer.entry(table, letter)
            if isinstance(entry, UncertainFragment):
                agrees = None if entry.guess is None else join_fragments(entry.guess) == text
                location = EntryLocation(table, letter)
                self.by_location[location].by_field[CFI_FIELD].append(
                    (Observation(location, text, agrees, ()), tally)
                )
            elif entry != text:
                self._add_mismatch(CFI_FIELD, entry, text, tally)

    def _add_mismatch(self, name: str, expected: str, found: str, tally: RecordTally) -> None:
        self._mismatches[name].setdefault((expected, found), []).append(tally)

    @property
    def conflicts(self) -> Iterable[Finding]:
        """The findings for records that contradict an established value."""
        for name, mismatches in self._mismatches.items():
            pairs = list(mismatches.items())
            for (expected, found), tallies in pairs[:_MOST_CONFLICTS]:
                message = f"found {show(found)}; the rules give {show(expected)}"
                yield Finding(name, message, RecordTally.of(tallies))
            if rest := [tally for _, tallies in pairs[_MOST_CONFLICTS:] for tally in tallies]:
                yield Finding(name, "other texts that the rules do not give", RecordTally.of(rest))
