"""Declares unknown whatever keeps the rules from generating, such as a template's new value."""

from ..spec import CatalogueSpec, Gap, Place
from .draft import Draft, as_cases, own_file
from .reasons import NOT_SHOWN

_UNKNOWN = {"unknown": NOT_SHOWN}


def proved(draft: Draft) -> CatalogueSpec:
    """Raises the faults that no declared unknown mends."""
    mended: set[tuple[str, Place, Gap]] = set()
    while True:
        catalogue, problems = draft.compiled()
        if not problems.found:
            return catalogue
        gaps = [each for each in dict.fromkeys(problems.gaps) if each not in mended]
        if not gaps:
            raise draft.refusal(problems)
        # A version's section, or an attribute, decides which other gaps there are.
        first = [each for each in gaps if each[2].kind in ("version", "attribute")]
        for label, place, gap in first or gaps:
            _mend(draft, label, place, gap)
            mended.add((label, place, gap))


def _mend(draft: Draft, label: str, place: Place, gap: Gap) -> None:
    name, keys = draft.located(place)
    match gap.kind:
        case "entries":
            for value in gap.values:
                if draft.get(name, [*keys, value]) is None:
                    draft.put(name, [*keys, value], _UNKNOWN)
        case "exchange":
            _refuse_exchange(draft, label, gap)
            for value in gap.values:
                draft.put(name, [*keys, value], value)
        case "case":
            cases = as_cases(draft.get(name, keys))
            if cases[-1] != _UNKNOWN:
                draft.put_cases(name, keys, [*cases, _UNKNOWN])
        case "field":
            draft.put(own_file(label), ["derived", gap.name], _UNKNOWN)
        case "version":
            draft.put(own_file(label), ["versions", gap.name], _UNKNOWN, is_section=True)
        case "attribute":
            stated = draft.text(label).section("attributes").get(gap.name)
            cases = as_cases(stated.value, bare="from") if stated else []
            condition = {"when": {gap.tested: list(gap.values)}} if gap.tested else {}
            draft.put_cases(
                own_file(label), ["attributes", gap.name], [*cases, condition | _UNKNOWN]
            )


def _refuse_exchange(draft: Draft, label: str, gap: Gap) -> None:
    """Where a step would change a new value, a request must come in the recorded order."""
    for step, place in reversed(draft.text(label).items("normalise")):
        if step.get("exchange", {}).get(gap.tested) == gap.name:
            name, (key, index) = draft.located(place)
            steps = draft.get(name, [key])
            refusal = {k: each for k, each in step.items() if k not in ("exchange", "inferred")}
            refusal["when"] = step.get("when", {}) | {gap.tested: list(gap.values)}
            refusal["refuse"] = f"whether this {gap.tested} changes with the order is not known"
            if refusal not in steps:
                steps.insert(int(index), refusal)
                draft.put(name, [key], steps)
                lacking = [*(draft.get(name, ["may_lack"]) or ()), *gap.values]
                draft.put(name, ["may_lack"], list(dict.fromkeys(lacking)))
