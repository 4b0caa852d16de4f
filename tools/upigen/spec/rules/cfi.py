"""Proves the entries of a record's CFI array."""

from collections.abc import Mapping

from .context import Context
from .domains import Scope
from .files import RuleText, Stated
from .model import Case, Edition
from .outcomes import assignment, outcome, uncovered
from .parsing import Names, parse_cases
from .version_rules import Default

_Codes = Mapping[str, tuple[Case, ...]]
_LETTERS = 6


def parse_editions(text: RuleText, names: Names, default: Default, context: Context) -> _Codes:
    """The cases of each edition's code."""
    return {
        version: default.applied(
            parse_cases(Stated(stated["code"], place / "code"), names, context, "value"), place
        )
        for version, (stated, place) in text.section("cfi").items()
    }


def prove_editions(
    text: RuleText, codes: _Codes, attributes: Scope, values: Scope, context: Context
) -> tuple[Edition, ...]:
    editions = []
    for version, cases in codes.items():
        stated, place = text.section("cfi")[version]
        domain = outcome(cases, attributes, context, values)
        if domain.may_be_absent:
            context.fault(place, f"No case gives the code{uncovered(cases, attributes)}.")
        texts = [str(each) for each in domain.values]
        if odd := [each for each in texts if len(each) != _LETTERS]:
            context.fault(place, f"The code may be {odd[0]}, which has not {_LETTERS} letters.")
        wording = (stated["category"], stated["group"], *stated["attributes"].values())
        for index, name in enumerate(wording):
            if table := context.table(name, place):
                letters = {each[index : index + 1] for each in texts}
                is_listed = texts and not domain.open
                context.reached.setdefault(name, set()).update(
                    letters if is_listed else table.entries
                )
        code = assignment(f"Code{version}", cases, domain, context)
        editions.append(Edition(version, stated["status"], code, (*stated["attributes"],), wording))
    return tuple(editions)
