"""`upigen check`: says whether UPIs are well formed."""

from argparse import Namespace

from ..runtime import InvalidCodeError, check_code
from .console import codes_from


def check(options: Namespace) -> int:
    status = 0
    for code in codes_from(options.codes):
        try:
            check_code(code)
            print(f"{code} is well formed.")
        except InvalidCodeError as error:
            print(error)
            status = 1
    return status
