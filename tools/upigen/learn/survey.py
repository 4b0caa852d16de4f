"""Holds one product's evidence against its rule as it stands."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from .._wording import show
from ..runtime import CFI_FIELD
from ..spec import Case, DerivedFields, Rule, RuleText
from .evidence import Evidence, Sample, edition_field
from .records import Tally
from .report import Finding
from .tracing import CaseSpot, EntrySpot, Open, Sighting, Spot, Tracer, sightings, spelt

_MOST_CONFLICTS = 10


@dataclass
class Sighted:
    """What the records have at one spot of the rule."""

    by_field: dict[str, list[tuple[Sighting, Tally]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    samples: list[Sample] = field(default_factory=list)
    derivations: list[DerivedFields] = field(default_factory=list)
    case: Case | None = None

    @property
    def verdicts(self) -> set[bool | None]:
        return {each.agrees for found in self.by_field.values() for each, _ in found}

    @property
    def texts(self) -> dict[str, Tally]:
        """A record that has the text in several fields counts once."""
        tallies: dict[str, dict[str, list[Tally]]] = defaultdict(lambda: defaultdict(list))
        for name, found in self.by_field.items():
            for sighting, tally in found:
                tallies[sighting.text][name].append(tally)
        return {
            text: max(map(Tally.of, fields.values()), key=lambda each: each.records)
            for text, fields in tallies.items()
        }


class Survey:
    def __init__(self, rule: Rule, text: RuleText, evidence: Evidence) -> None:
        self.spots: dict[Spot, Sighted] = defaultdict(Sighted)
        self.samples: dict[tuple[str, str | None], list[Sample]] = defaultdict(list)
        """All that there are of a field, by the version whose section has it."""
        self._mismatches: dict[str, dict[tuple[str, str], list[Tally]]] = defaultdict(dict)
        tracers = {v: (d, Tracer(d, text)) for d in rule.derivations for v in d.versions}
        self.derivations: dict[str | None, list[DerivedFields]] = defaultdict(list)
        for derivation in rule.derivations:
            self.derivations[tracers[derivation.versions[0]][1].version].append(derivation)
        found = []
        for version, name, sample in evidence.samples():
            derivation, tracer = tracers[version]
            codes = {edition_field(each.version): each.code for each in derivation.editions}
            if name in codes:
                pieces = tracer.code(codes[name], sample.row)
            else:
                pieces = tracer.field(name, sample.row)
                self.samples[name, tracer.version].append(sample)
            if (seen := sightings(pieces, sample.text)) is None:
                self._mismatch(name, spelt(pieces), sample.text, sample.tally)
            found += [(name, each, sample, version) for each in seen or ()]
        # What stands within a refuted case may have been cut out at the wrong place.
        refuted = {each.spot for _, each, _, _ in found if each.agrees is False}
        for name, sighting, sample, version in found:
            if refuted.isdisjoint(sighting.within):
                self._note(name, sighting, sample, *tracers[version])
        self._wordings(evidence, next(iter(tracers.values()))[1])

    def _note(
        self,
        name: str,
        sighting: Sighting,
        sample: Sample,
        derivation: DerivedFields,
        tracer: Tracer,
    ) -> None:
        sighted = self.spots[sighting.spot]
        sighted.by_field[name].append((sighting, sample.tally))
        if isinstance(sighting.spot, CaseSpot):
            sighted.case = tracer.cases[sighting.spot]
            is_repeat = name != next(iter(sighted.by_field))
            tally = Tally() if is_repeat else sample.tally
            sighted.samples.append(Sample(sample.row, sighting.text, tally))
            if not any(each is derivation for each in sighted.derivations):
                sighted.derivations.append(derivation)

    def _wordings(self, evidence: Evidence, tracer: Tracer) -> None:
        for (table, letter, text), tally in evidence.wordings.items():
            entry = tracer.entry(table, letter)
            if isinstance(entry, Open):
                agrees = None if entry.guess is None else spelt(entry.guess) == text
                spot = EntrySpot(table, letter)
                self.spots[spot].by_field[CFI_FIELD].append(
                    (Sighting(spot, text, agrees, ()), tally)
                )
            elif entry != text:
                self._mismatch(CFI_FIELD, entry, text, tally)

    def _mismatch(self, name: str, expected: str, found: str, tally: Tally) -> None:
        self._mismatches[name].setdefault((expected, found), []).append(tally)

    @property
    def conflicts(self) -> Iterable[Finding]:
        """With what is established."""
        for name, mismatches in self._mismatches.items():
            pairs = list(mismatches.items())
            for (expected, found), tallies in pairs[:_MOST_CONFLICTS]:
                message = f"found {show(found)}; the rules give {show(expected)}"
                yield Finding(name, message, Tally.of(tallies))
            if rest := [tally for _, tallies in pairs[_MOST_CONFLICTS:] for tally in tallies]:
                yield Finding(name, "other texts that the rules do not give", Tally.of(rest))
