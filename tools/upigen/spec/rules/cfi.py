"""Proves the entries of a record's CFI array."""

from collections.abc import Mapping

from .context import Context
from .domains import Scope
from .files import Located, RuleText
from .model import Case, CfiEdition
from .outcomes import describe_uncovered, evaluate_cases, make_assignment
from .parsing import KnownNames, parse_cases
from .version_rules import VersionDefault

_Codes = Mapping[str, tuple[Case, ...]]
_LETTERS = 6


def parse_editions(
    text: RuleText, names: KnownNames, default: VersionDefault, context: Context
) -> _Codes:
    """Returns the cases that give the CFI code of each edition."""
    return {
        version: default.apply(
            parse_cases(Located(edition["code"], place / "code"), names, context, "value"), place
        )
        for version, (edition, place) in text.section("cfi").items()
    }


def prove_editions(
    text: RuleText, codes: _Codes, attributes: Scope, values: Scope, context: Context
) -> tuple[CfiEdition, ...]:
    editions = []
    for version, cases in codes.items():
        edition, place = text.section("cfi")[version]
        domain = evaluate_cases(cases, attributes, context, values)
        if domain.may_be_absent:
            context.report(place, f"No case gives the code{describe_uncovered(cases, attributes)}.")
        texts = [str(code) for code in domain.values]
        if wrong_length := [code for code in texts if len(code) != _LETTERS]:
            context.report(
                place, f"The code may be {wrong_length[0]}, which has not {_LETTERS} letters."
            )
        wording = (edition["category"], edition["group"], *edition["attributes"].values())
        for index, name in enumerate(wording):
            if table := context.find_table(name, place):
                letters = {code[index : index + 1] for code in texts}
                is_listed = texts and not domain.unlisted
                context.used_keys.setdefault(name, set()).update(
                    letters if is_listed else table.entries
                )
        code = make_assignment(f"Code{version}", cases, domain, context)
        editions.append(
            CfiEdition(version, edition["status"], code, (*edition["attributes"],), wording)
        )
    return tuple(editions)
