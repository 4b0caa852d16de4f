"""Words the report's findings for a case that could not be learnt."""

from collections.abc import Iterator, Sequence

from .._wording import show
from .comparison import Observations
from .conditions import tally_of
from .records import RecordTally
from .report import Finding, Outcome
from .sampling import Sample

_MOST_TEXTS_NAMED = 10
CaseResult = tuple[Outcome, Finding]


def report_disagreement(name: str, samples: Sequence[Sample]) -> Iterator[CaseResult]:
    """Reports each text as a conflict, the rarest first, since those are likeliest to be wrong."""
    groups: dict[str, list[Sample]] = {}
    for sample in samples:
        groups.setdefault(sample.text, []).append(sample)
    tallies = [(tally_of(group), text) for text, group in groups.items()]
    tallies.sort(key=lambda pair: pair[0].records)
    for tally, text in tallies[:_MOST_TEXTS_NAMED]:
        yield "conflicts", Finding(name, f"{show(text)} disagrees with records of its sort", tally)
    if rest := [tally for tally, _ in tallies[_MOST_TEXTS_NAMED:]]:
        yield "conflicts", Finding(name, "other texts of those sorts", RecordTally.of(rest))


def report_failure(name: str, observations: Observations, reason: str) -> CaseResult:
    contradicting = [
        tally
        for pairs in observations.by_field.values()
        for observation, tally in pairs
        if observation.agrees is False
    ]
    if contradicting:
        message = f"records contradict the inferred rule, which stays, as {reason}"
        return "conflicts", Finding(name, message, RecordTally.of(contradicting))
    return "unknown", Finding(name, f"not learnt, as {reason}", tally_of(observations.samples))
