"""Describes the product whose UPI is in a table's cell."""

from ..jobs import Description
from ..runtime import PREFIX, InvalidCodeError, at, check_code
from ..tables import flattened
from ._store import Store, StoredRecord

_UNDERLIER_NAME = "UnderlierName"


def look_up_cell(store: Store, cell: str) -> tuple[StoredRecord | None, str]:
    """Returns the record of a cell's UPI, or why there is none. Padding and case are ignored."""
    code = cell.strip()
    code = code.upper() if code.isascii() and code[:2].upper() == PREFIX else code
    if not code:
        return None, "The row has no UPI."
    try:
        check_code(code)
    except InvalidCodeError as error:
        return None, str(error)
    stored = store.get(code)
    return stored, "" if stored else f"{code} is not in the library."


def description(store: Store, cell: str) -> Description:
    stored, problem = look_up_cell(store, cell)
    if stored is None:
        return Description(error=problem)
    record = stored.record
    # A product of several asset classes has an underlier name under each class.
    derived = flattened(record.get("Derived"))
    names = [name for column, name in derived.items() if column.endswith(_UNDERLIER_NAME) and name]
    fields = {
        "Status": stored.status,
        "StatusReason": at(record, "Identifier", "StatusReason"),
        **record["Header"],
        **derived,
        _UNDERLIER_NAME: "; ".join(names),
    }
    error = "" if stored.is_live else f"{stored.upi} is {stored.status}."
    return Description.of(fields, record["Attributes"], error, stored.is_local)
