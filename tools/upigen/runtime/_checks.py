"""The checks that a rule file can name. Each reports its faults under the attribute's name."""

import re

from .._wording import show
from ._codes import check_code
from ._documents import Attributes
from ._errors import Fault, InvalidCodeError
from ._patterns import matches

_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")
_LEI = re.compile(r"[A-Z0-9]{18}[0-9]{2}")


def distinct_faults(attributes: Attributes, first: str, second: str) -> list[Fault]:
    value = attributes[second]
    if value is None or value != attributes[first]:
        return []
    return [Fault(second, f"{show(value)} is also the {first}; the two must differ.", value)]


def code_faults(attributes: Attributes, name: str) -> list[Fault]:
    return faults_of_code(attributes[name], name)


def faults_of_code(code: object, path: str) -> list[Fault]:
    try:
        if isinstance(code, str):
            check_code(code)
    except InvalidCodeError as error:
        return [Fault(path, str(error), code)]
    return []


def isin_faults(attributes: Attributes, name: str) -> list[Fault]:
    """Checks an ISIN's check digit (ISO 6166). The templates deal with a malformed ISIN."""
    code = attributes[name]
    if not isinstance(code, str) or not _ISIN.fullmatch(code):
        return []
    digits = map(int, reversed(_as_digits(code[:-1])))
    total = sum(
        sum(divmod(digit * (2 - position % 2), 10)) for position, digit in enumerate(digits)
    )
    return _digit_faults(name, code, "an ISIN", str(-total % 10))


def not_isin_faults(attributes: Attributes, name: str) -> list[Fault]:
    """Reports a name that is a valid ISIN, which most likely belongs under another source."""
    code = attributes[name]
    if not isinstance(code, str) or not _ISIN.fullmatch(code) or isin_faults(attributes, name):
        return []
    message = (
        f"{show(code)} is an ISIN, but is given as the {name}, which DSB expects to be a name. "
        "If you mean the ISIN, the product is another one."
    )
    return [Fault(name, message, code)]


def lei_faults(attributes: Attributes, name: str) -> list[Fault]:
    """Checks an LEI's check digits (ISO 17442). The templates deal with a malformed LEI."""
    code = attributes[name]
    if not isinstance(code, str) or not _LEI.fullmatch(code) or int(_as_digits(code)) % 97 == 1:
        return []
    return _digit_faults(name, code, "an LEI", f"{98 - int(_as_digits(code[:-2])) * 100 % 97:02}")


def _as_digits(code: str) -> str:
    return "".join(str(int(character, 36)) for character in code)


def _digit_faults(name: str, code: str, kind: str, expected: str) -> list[Fault]:
    if code.endswith(expected):
        return []
    digits = "check digits" if len(expected) > 1 else "check digit"
    message = f"{show(code)} is not {kind}: the characters before its {digits} give {expected}."
    return [Fault(name, message, code)]


def prefix_faults(attributes: Attributes, name: str, prefix: str, reason: str) -> list[Fault]:
    value = attributes[name]
    if not isinstance(value, str) or not value.startswith(prefix):
        return []
    return [Fault(name, f"{show(value)} starts with {prefix}: {reason}.", value)]


def pattern_faults(attributes: Attributes, name: str, pattern: str) -> list[Fault]:
    value = attributes[name]
    if not isinstance(value, str) or matches(pattern, value):
        return []
    message = f"{show(value)} cannot be the record's {name}, which has the pattern {pattern}"
    return [Fault(name, message, value)]
