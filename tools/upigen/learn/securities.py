"""Detects texts that contain a security's name, which a rule must never learn."""

import re
from collections.abc import Sequence

from .features import UNDERLYING
from .sampling import Sample

_WORD = re.compile(r"\w{3,}")


def names_a_security(samples: Sequence[Sample]) -> bool:
    """Whether any text contains part of a security's name.

    A word does not count if it is in the record's own values, or if some other text has it although
    that record's security name does not.
    """
    suspected: set[str] = set()
    cleared: set[str] = set()
    for record, text, _ in samples:
        if record.security_name and record.security_name not in record.values.values():
            if record.security_name in text:
                return True
            if any(name.startswith(UNDERLYING) for name in record.values):
                continue  # the name is another product's, whose words a text may well repeat
            value_words = _WORD.findall(" ".join(map(str, record.values.values())).casefold())
            for word in set(_WORD.findall(text.casefold())).difference(value_words):
                (suspected if word in record.security_name.casefold() else cleared).add(word)
    return not suspected <= cleared
