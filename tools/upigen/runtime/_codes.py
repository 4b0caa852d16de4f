"""Validates a UPI (ISO 4914) and computes its check character (ISO 7064, MOD 31,30)."""

from .._wording import show
from ._errors import InvalidCodeError

ALPHABET = "0123456789BCDFGHJKLMNPQRSTVWXZ"
PREFIX = "QZ"
LENGTH = 12

# Each step of the check is computed in advance, because an import checks millions of codes.
_NEXT_STATE = [
    {character: ((state + index) % 30 or 30) * 2 % 31 for index, character in enumerate(ALPHABET)}
    for state in range(31)
]


def check_character(body: str) -> str:
    """The twelfth character of the UPI that starts with these eleven."""
    if len(body) != LENGTH - 1:
        raise InvalidCodeError(f"{show(body)} has {len(body)} characters, not {LENGTH - 1}.")
    state = 30
    try:
        for character in body:
            state = _NEXT_STATE[state][character]
    except KeyError as error:
        raise InvalidCodeError(_invalid_character_message(body, error.args[0])) from None
    return ALPHABET[(31 - state) % 30]


def check_code(code: str) -> None:
    """Raises `InvalidCodeError`, with the reason, unless `code` is a well-formed UPI."""
    if len(code) != LENGTH:
        raise InvalidCodeError(f"{show(code)} has {len(code)} characters; a UPI has {LENGTH}.")
    if not code.startswith(PREFIX):
        raise InvalidCodeError(f"{show(code)} does not start with {PREFIX}.")
    if invalid := code.strip(ALPHABET):
        raise InvalidCodeError(_invalid_character_message(code, invalid[0]))
    expected = check_character(code[:-1])
    if code[-1] != expected:
        raise InvalidCodeError(
            f"{show(code)} has a wrong check character: {code[-1]} where its first eleven "
            f"characters give {expected}."
        )


def _invalid_character_message(code: str, character: str) -> str:
    return f"{show(code)} holds {show(character)}; a UPI is made of {ALPHABET}."
