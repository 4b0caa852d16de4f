"""Tells a text that holds a security's name, or part of it, from one that only looks so."""

import re
from collections.abc import Sequence

from .evidence import Sample
from .features import UNDERLYING

_WORD = re.compile(r"\w{3,}")


def names_a_security(samples: Sequence[Sample]) -> bool:
    """A word of the name is innocent, as "Corp" is, only if a text has it and its name not."""
    suspected: set[str] = set()
    cleared: set[str] = set()
    for row, text, _ in samples:
        if row.secret and row.secret not in row.values.values():
            if row.secret in text:
                return True
            if any(name.startswith(UNDERLYING) for name in row.values):
                continue  # the name is another product's, whose words a text may well repeat
            for word in _WORD.findall(text.casefold()):
                (suspected if word in row.secret.casefold() else cleared).add(word)
    return not suspected <= cleared
