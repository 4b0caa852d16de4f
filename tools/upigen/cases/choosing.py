"""Chooses each product's cases, and writes them as they are published."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import chain

from ..runtime import UPI_LEVEL, Catalogue, Derivation, Document, Product, at
from ..spec import CatalogueSpec, ProductSpec, Rule
from .needs import Goal, Need, derives
from .request_space import CODE
from .search import Candidate, Search, count_met
from .step_goals import check_goals, step_goals
from .trials import Trial
from .value_goals import attribute_goals, field_goals

_MOST_DESCRIBED = 4
_Key = tuple[str, Need]
"""Goals with the same description and last need are ways to show one thing."""


def conformance_cases(
    specs: CatalogueSpec, package: Catalogue, progress: Callable[[str], None]
) -> dict[str, list[Document]]:
    """The cases of each product that has a rule, by label. `package` was made from `specs`."""

    @cache
    def cases_of(name: str) -> list[Document]:
        spec, product = specs.products[name], package.product(*name.split("."))
        assert spec.rule and product
        kind = f"{spec.rule.underlying.kind}." if spec.rule.underlying else None
        others = (
            case
            for other in names
            if kind and other.startswith(kind) and other not in with_underlying
            for case in cases_of(other)
        )
        results = [case["result"] for case in others if "result" in case]
        progress(f"Choosing the cases of {spec.label}")
        return list(_cases(spec, spec.rule, product, _underlyings(spec, spec.rule, results)))

    rules = {name: spec.rule for name, spec in specs.products.items() if spec.rule}
    names, with_underlying = list(rules), {name for name in rules if rules[name].underlying}
    return {name.removesuffix(f".{UPI_LEVEL}"): cases_of(name) for name in names}


def _underlyings(spec: ProductSpec, rule: Rule, results: Sequence[Document]) -> list[Document]:
    """Records for the underlying product: one for each set of values that the rule tells apart."""
    cases = [
        case
        for fields in rule.derivations
        for value in fields.values.values()
        for case in value.cases
    ]
    names = [test.name for case in cases for test in case.condition if test.of_underlying]
    references = chain.from_iterable(case.references for case in cases)
    names += (piece.name for piece in references if piece.kind == "underlying" and piece.table)
    identifier = {
        "UPI": CODE,
        "Status": "New",
        "StatusReason": "",
        "LastUpdateDateTime": "2025-01-01T00:00:00",
    }
    given = [example.underlying for example in spec.examples if example.underlying]
    records: dict[object, Document] = {}
    for record in (*results, *given):
        values = tuple(
            at(record, "Derived", name) or at(record, "Attributes", name) for name in names
        )
        if rule.underlying and ".".join(record["Header"].values()).startswith(rule.underlying.kind):
            records.setdefault(values, {**record, "Identifier": identifier})
    return list(records.values())


def _cases(
    spec: ProductSpec, rule: Rule, product: Product, underlyings: Sequence[Document]
) -> Iterator[Document]:
    """Yields the worked examples, and then the fewest further cases found that meet the goals."""
    goals = [*attribute_goals(rule), *check_goals(rule), *step_goals(rule), *field_goals(rule)]
    goals.append(Goal("a request is derived", (Need(derives),)))
    search, shown = Search(spec, rule, product, underlyings), set[_Key]()
    for example in spec.examples:
        underlying = dict(example.underlying) if example.underlying else None
        trial = Trial(rule, product, example.request["Attributes"], underlying)
        shown.update(_met(goals, trial))
        yield _case(example.title, trial)
    goals = [goal for goal in goals if _key(goal) not in shown]
    found: list[tuple[Candidate, dict[_Key, Goal]]] = []
    for goal in goals:
        if _key(goal) not in shown and (candidate := search.find(goal.needs)):
            found.append((candidate, _met(goals, candidate.trial)))
            shown.update(found[-1][1])
    while found := [(candidate, met) for candidate, met in found if met]:
        best, new = max(found, key=lambda item: len(item[1]))
        trial = search.tidied(
            best, tuple(need for goal in new.values() for need in goal.needs)
        ).trial
        yield _case("; ".join([*dict.fromkeys(text for text, _ in new)][:_MOST_DESCRIBED]), trial)
        found = [(other, {key: met[key] for key in met if key not in new}) for other, met in found]


def _key(goal: Goal) -> _Key:
    return goal.description, goal.needs[-1]


def _met(goals: Sequence[Goal], trial: Trial) -> dict[_Key, Goal]:
    return {_key(goal): goal for goal in goals if count_met(goal.needs, trial) == len(goal.needs)}


def _case(description: str, trial: Trial) -> Document:
    text = f"{description[:1].upper()}{description[1:]}".removesuffix(".")
    case: Document = {"description": f"{text}.", "request": trial.request}
    if trial.underlying:
        case["underlying"] = trial.underlying
    if not isinstance(outcome := trial.outcome, Derivation):
        return case | {"refused": [fault.path for fault in outcome]}
    paths = {"inferred": list(outcome.inferred), "not_derived": list(outcome.not_derived)}
    return case | {"result": outcome.result, **paths}
