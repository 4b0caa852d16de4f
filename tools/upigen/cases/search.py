"""Searches for a request that meets a goal, by changing one decision at a time."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from random import Random
from typing import Any, NamedTuple, TypeVar

from ..runtime import Document, Product
from ..spec import ProductSpec, Rule
from .needs import Need, derives
from .request_space import Decision, RequestSpace
from .trials import Trial

_MOST_STARTS = 800
_STARTS_PER_DECISION = 12
_CLIMBS = 4
_FEW_OPTIONS = 16
_TRIES_WITHOUT_EFFECT = 2
_Item = TypeVar("_Item")


class Candidate(NamedTuple):
    """A trial, with the decisions that made it."""

    trial: Trial
    decisions: dict[Decision, int]


class Search:
    """Searches one product's requests. The same calls always give the same answers."""

    def __init__(
        self, spec: ProductSpec, rule: Rule, product: Product, underlyings: Sequence[Document]
    ) -> None:
        self._rule, self._product, self._underlyings = rule, product, [*underlyings, None]
        self._space, self._random = RequestSpace(spec, rule), Random(0)
        self._unmet: set[tuple[Need, ...]] = set()
        """Leading needs that no request was found for. Many goals start with the same ones."""

    def candidate(self, fixed: dict[Decision, int]) -> Candidate:
        """Builds a request with these decisions, and makes the others at random."""
        decisions: dict[Decision, int] = {}

        def decide(decision: Decision) -> int:
            number = fixed.get(decision)
            if number is None:  # only `random()` is the same in every version of Python
                number = int(self._random.random() * decision.options)
            decisions[decision] = number
            return number

        section = self._space.build(decide)
        underlying = self._underlyings[decide(Decision((), len(self._underlyings)))]
        return Candidate(Trial(self._rule, self._product, section, underlying), decisions)

    @cached_property
    def _starts(self) -> list[Candidate]:
        """Random requests, each also mended so that it is derived. More decisions get more."""
        starts: list[Candidate] = []
        decisions: set[Decision] = set()
        while len(starts) < min(_MOST_STARTS, _STARTS_PER_DECISION * max(len(decisions), 1)):
            starts.append(self.candidate({}))
            starts.append(self._climb(starts[-1], (Need(derives),)))
            decisions.update(starts[-1].decisions)
        return starts

    def find(self, needs: tuple[Need, ...]) -> Candidate | None:
        if any(needs[:end] in self._unmet for end in range(1, len(needs) + 1)):
            return None
        most = 0
        nearest = sorted(
            self._shuffled(self._starts), key=lambda start: -count_met(needs, start.trial)
        )
        for start in nearest[:_CLIMBS]:
            best = self._climb(start, needs)
            if (met := count_met(needs, best.trial)) == len(needs):
                self._starts.append(best)
                return best
            most = max(most, met)
        if most < len(needs) - 1:
            self._unmet.add(needs[: most + 1])
        return None

    def _climb(self, best: Candidate, needs: tuple[Need, ...]) -> Candidate:
        while (met := count_met(needs, best.trial)) < len(needs):
            if (better := self._improved(best, needs, met)) is None:
                break
            best = better
        return best

    def _improved(self, start: Candidate, needs: tuple[Need, ...], met: int) -> Candidate | None:
        """A request that differs in one decision, and meets the next need as well.

        The last need is about the result. For that, it is progress to have fewer faults.
        """
        wanted, values = needs[met], _values_read(needs[met], start.trial)[1]
        is_last = met == len(needs) - 1
        faults = len(start.trial.faults) if is_last else 0
        for decision in self._shuffled(start.decisions):
            matters = is_last and not faults and decision.options <= _FEW_OPTIONS
            others = set(range(decision.options)) - {start.decisions[decision]}
            for tries, number in enumerate(self._shuffled(sorted(others))):
                if tries == _TRIES_WITHOUT_EFFECT and not matters:
                    break
                near = self.candidate(start.decisions | {decision: number})
                is_met, near_values = _values_read(wanted, near.trial)
                is_better = is_met or (faults and len(near.trial.faults) < faults)
                if is_better and count_met(needs[:met], near.trial) == met:
                    return near
                matters = matters or near_values != values
        return None

    def _shuffled(self, items: Iterable[_Item]) -> list[_Item]:
        return sorted(items, key=lambda _: self._random.random())

    def tidied(self, found: Candidate, needs: tuple[Need, ...]) -> Candidate:
        """Puts the plainest text that still meets the needs in each place that takes any text."""
        for decision, current in found.decisions.items():
            for number in range(current if decision.is_free_text else 0):
                plainer = self.candidate(found.decisions | {decision: number})
                if count_met(needs, plainer.trial) == len(needs):
                    found = plainer
                    break
        return found


def _values_read(need: Need, trial: Trial) -> tuple[bool, list[Any]]:
    """Whether a need is met, and the values on which that depended."""
    trial.values_read.clear()
    return need.is_met(trial), trial.values_read.copy()


def count_met(needs: tuple[Need, ...], trial: Trial) -> int:
    """The number of leading needs that a trial meets."""
    for count, need in enumerate(needs):
        if not need.is_met(trial):
            return count
    return len(needs)
