"""Declares unknown whatever keeps the rules from generating, such as a template's new value."""

from ..spec import CatalogueSpec, Gap, Place
from .draft import Draft, as_cases, own_file
from .reasons import NOT_SHOWN

_UNKNOWN = {"unknown": NOT_SHOWN}


def compile_with_unknowns(draft: Draft) -> CatalogueSpec:
    """Compiles the draft, declaring each gap unknown until the rules fit the templates.

    Raises `InvalidRulesError` for problems that this does not solve.
    """
    declared: set[tuple[str, Place, Gap]] = set()
    while True:
        catalogue, problems = draft.compile()
        if not problems.found:
            return catalogue
        gaps = [item for item in dict.fromkeys(problems.gaps) if item not in declared]
        if not gaps:
            raise draft.error_for(problems)
        # A version's section, or an attribute, decides which other gaps there are.
        first = [item for item in gaps if item[2].kind in ("version", "attribute")]
        for label, place, gap in first or gaps:
            _declare_unknown(draft, label, place, gap)
            declared.add((label, place, gap))


def _declare_unknown(draft: Draft, label: str, place: Place, gap: Gap) -> None:
    name, keys = draft.locate(place)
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
            definition = draft.text(label).section("attributes").get(gap.name)
            cases = as_cases(definition.value, bare="from") if definition else []
            condition = {"when": {gap.tested: list(gap.values)}} if gap.tested else {}
            draft.put_cases(
                own_file(label), ["attributes", gap.name], [*cases, condition | _UNKNOWN]
            )


def _refuse_exchange(draft: Draft, label: str, gap: Gap) -> None:
    """Makes a step refuse to reorder a request with a new value, which the swap might change.

    Such a request must then come in the order that its record has.
    """
    for step, place in reversed(draft.text(label).items("normalise")):
        if step.get("exchange", {}).get(gap.tested) == gap.name:
            name, (key, index) = draft.locate(place)
            steps = draft.get(name, [key])
            refusal = {
                name: value for name, value in step.items() if name not in ("exchange", "inferred")
            }
            refusal["when"] = step.get("when", {}) | {gap.tested: list(gap.values)}
            refusal["refuse"] = f"whether this {gap.tested} changes with the order is not known"
            if refusal not in steps:
                steps.insert(int(index), refusal)
                draft.put(name, [key], steps)
                lacking = [*(draft.get(name, ["may_lack"]) or ()), *gap.values]
                draft.put(name, ["may_lack"], list(dict.fromkeys(lacking)))
