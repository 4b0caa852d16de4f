"""The reasons that rule files give for unknown values: how we word them and read them back.

A later run reads the files that this one writes, so the wording is a stored format.
"""

from typing import NamedTuple

NOT_SHOWN = "no record that the rule was learnt from shows it"
_AMBIGUOUS = "the records that the rule was learnt from do not tell "


class StoredReason(NamedTuple):
    """What the `unknown` text of a case in a rule file says about that case."""

    is_learnt: bool
    """Whether `learn` wrote it."""
    is_ambiguity: bool
    needs_outside_data: bool
    """Rule files of format 1 have no `outside_data` key, and say this only in the reason."""


def ambiguity_reason(chosen: str, rival: str) -> str:
    return f"{_AMBIGUOUS}{chosen} from {rival}"


def parse_reason(text: str) -> StoredReason:
    return StoredReason(
        is_learnt=text.startswith((NOT_SHOWN, _AMBIGUOUS)),
        is_ambiguity=text.startswith(_AMBIGUOUS),
        needs_outside_data="outside data" in text,
    )
