"""Compares the UPI that was reported for a trade with the trade's attributes."""

from .._wording import show
from ..jobs import NOT_CHECKED
from ..runtime import Derivation, Document
from ._describing import look_up_cell
from ._matching import Match, has_all_attributes
from ._store import Store, StoredRecord

AGREES = "agrees"
DIFFERS = "differs"
NOT_LIVE = "not live"


def compare_reported(store: Store, derivation: Derivation, match: Match, cell: str) -> Document:
    """Compares the UPI in `cell` with a row. `match` is what the library found for that row."""
    stored, problem = look_up_cell(store, cell)
    differences: list[Document] = []
    if stored is None:
        result, detail = NOT_CHECKED, problem
    elif stored.upi != match.upi and (differences := _differences(stored, derivation, match)):
        result = DIFFERS
        detail = f"{stored.upi} is another product: {_describe_differences(differences)}."
    elif not has_all_attributes(derivation):
        path, reason = next(
            item for item in derivation.not_derived.items() if item[0].startswith("Attrib")
        )
        result, detail = NOT_CHECKED, f"The row's {path} is unknown: {reason}."
    elif not stored.is_live:
        result, detail = NOT_LIVE, f"{stored.upi} has the row's attributes, but is {stored.status}."
    else:
        result, detail = AGREES, ""
    if result != AGREES and match.is_live:
        detail += f" The right UPI is {match.upi}."
    return {"Reported": cell, "Result": result, "Detail": detail, "Differences": differences}


def _differences(stored: StoredRecord, derivation: Derivation, match: Match) -> list[Document]:
    """How the reported record differs from the closest form in which DSB may store the row."""
    reported = _values_by_path(stored.record)
    unknown = tuple(f"{path}." for path in derivation.not_derived)

    def differences(row: Document) -> list[Document]:
        return [
            {"path": path, "reported": reported.get(path), "row": row.get(path)}
            for path in row | reported
            if row.get(path) != reported.get(path) and not f"{path}.".startswith(unknown)
        ]

    # If two forms each have a live UPI, they are two products.
    both_live = stored.is_live and match.is_live
    forms = [match.record] if both_live else [derivation.result, *derivation.equivalents]
    return min(map(differences, map(_values_by_path, forms)), key=len)


def _values_by_path(document: Document) -> Document:
    """The header's and the attributes' values by dotted path. An empty string counts as absent."""
    values: Document = {}

    def add(path: str, value: object) -> None:
        if isinstance(value, dict) and value:
            for key, child in value.items():
                add(f"{path}.{key}", child)
        elif value != "":
            values[path] = value

    for section in ("Header", "Attributes"):
        add(section, document[section])
    return values


def _describe_differences(differences: list[Document]) -> str:
    return "; ".join(
        f"its {difference['path'].partition('.')[2]} is {_show_value(difference['reported'])}, "
        f"the row's {_show_value(difference['row'])}"
        for difference in differences
    )


def _show_value(value: object) -> str:
    return "absent" if value is None else show(value)
