"""Converts a workbook's cell to the text that a spreadsheet shows, but without rounding."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_PADDED = re.compile(r"00+")
_DIGITS_SHOWN = 15


def cell_text(cell: Any, formula: Any) -> str:
    value = cell.value
    if value is None:
        # A formula that was never calculated is not an empty cell. We pass its text, to be refused.
        return _formula_text(formula) if formula is not None and cell.data_type == "n" else ""
    if isinstance(value, str):
        return _unescaped(value) if "_x" in value else value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float) and (convert := _date_converter(cell.number_format)):
        with suppress(OverflowError, ValueError):
            value = convert(value, cell.parent.parent.epoch)
    if isinstance(value, int | float):
        text = str(value) if isinstance(value, int) else _decimal_text(value)
        is_padded = text.isdecimal() and _PADDED.fullmatch(cell.number_format)
        return text.zfill(len(cell.number_format)) if is_padded else text
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value).total_seconds()), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    return value.isoformat() if isinstance(value, date | time) else str(value)


@lru_cache(maxsize=1024)
def _date_converter(number_format: str) -> Callable[..., object] | None:
    from openpyxl.styles.numbers import is_date_format, is_timedelta_format
    from openpyxl.utils.datetime import from_excel

    if not is_date_format(number_format):
        return None
    return partial(from_excel, timedelta=is_timedelta_format(number_format))


def _formula_text(formula: Any) -> str:
    """The formula's text. openpyxl gives an object for an array formula or a data table.

    The object for a data table has no text.
    """
    return formula if isinstance(formula, str) else getattr(formula, "text", None) or "=TABLE()"


def _unescaped(text: str) -> str:
    units = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    whole = units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return whole.replace("\r\n", "\n")  # as in a text file


def _decimal_text(number: float) -> str:
    """The number in decimal, without the spurious digits of its binary form."""
    digits = repr(number) if number.is_integer() else f"{number:.{_DIGITS_SHOWN}g}"
    return f"{Decimal(digits):f}".removesuffix(".0")
