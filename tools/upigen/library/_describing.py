"""What the library knows of the code in a table's cell."""

from ..jobs import Description
from ..runtime import PREFIX, InvalidCodeError, at, check_code
from ..tables import flattened
from ._store import Store, Stored

_NAME = "UnderlierName"


def looked_up(store: Store, cell: str) -> tuple[Stored | None, str]:
    """The record, or else why there is none. Padding and letter case do not count."""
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
    stored, problem = looked_up(store, cell)
    if stored is None:
        return Description(error=problem)
    record = stored.record
    # A product of several asset classes has a name under each.
    derived = flattened(record.get("Derived"))
    names = [name for column, name in derived.items() if column.endswith(_NAME) and name]
    fields = {
        "Status": stored.status,
        "StatusReason": at(record, "Identifier", "StatusReason"),
        **record["Header"],
        **derived,
        _NAME: "; ".join(names),
    }
    error = "" if stored.is_live else f"{stored.upi} is {stored.status}."
    return Description.of(fields, record["Attributes"], error, stored.is_local)
