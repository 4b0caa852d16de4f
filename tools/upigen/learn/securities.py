"""Tells a text that holds a security's name, or part of it, from one that only looks so."""

import re
from collections.abc import Sequence

from .evidence import Sample
from .features import UNDERLYING

_WORD = re.compile(r"\w{3,}")


def names_a_security(samples: Sequence[Sample]) -> bool:
    """Innocent are the record's own values, and words that some text has and its name lacks."""
    suspected: set[str] = set()
    cleared: set[str] = set()
    for row, text, _ in samples:
        if row.secret and row.secret not in row.values.values():
            if row.secret in text:
                return True
            if any(name.startswith(UNDERLYING) for name in row.values):
                continue  # the name is another product's, whose words a text may well repeat
            own = _WORD.findall(" ".join(map(str, row.values.values())).casefold())
            for word in set(_WORD.findall(text.casefold())).difference(own):
                (suspected if word in row.secret.casefold() else cleared).add(word)
    return not suspected <= cleared
