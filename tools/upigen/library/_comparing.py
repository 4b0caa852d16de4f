"""Holds a UPI that was reported for a trade against the trade's attributes."""

from .._wording import show
from ..jobs import NOT_CHECKED
from ..runtime import Derivation, Document
from ._describing import looked_up
from ._matching import Match, is_identified
from ._store import Store, Stored

AGREES = "agrees"
DIFFERS = "differs"
NOT_LIVE = "not live"


def comparison(store: Store, derivation: Derivation, match: Match, cell: str) -> Document:
    """`match` is the row's own record, and `cell` has the code that was reported."""
    stored, problem = looked_up(store, cell)
    differences: list[Document] = []
    if stored is None:
        result, detail = NOT_CHECKED, problem
    elif stored.upi != match.upi and (differences := _differences(stored, derivation, match)):
        result, detail = DIFFERS, f"{stored.upi} is another product: {_in_words(differences)}."
    elif not is_identified(derivation):
        path, why = next(e for e in derivation.not_derived.items() if e[0].startswith("Attrib"))
        result, detail = NOT_CHECKED, f"The row's {path} is unknown: {why}."
    elif not stored.is_live:
        result, detail = NOT_LIVE, f"{stored.upi} has the row's attributes, but is {stored.status}."
    else:
        result, detail = AGREES, ""
    if result != AGREES and match.is_live:
        detail += f" The right UPI is {match.upi}."
    return {"Reported": cell, "Result": result, "Detail": detail, "Differences": differences}


def _differences(stored: Stored, derivation: Derivation, match: Match) -> list[Document]:
    """From the nearest of the forms in which DSB may hold the row's product."""
    reported = _values(stored.record)
    unknown = tuple(f"{path}." for path in derivation.not_derived)

    def differences(own: Document) -> list[Document]:
        return [
            {"path": path, "reported": reported.get(path), "row": own.get(path)}
            for path in own | reported
            if own.get(path) != reported.get(path) and not f"{path}.".startswith(unknown)
        ]

    # Where two forms each have a live code, they are two products.
    is_twin = stored.is_live and match.is_live
    forms = [match.record] if is_twin else [derivation.result, *derivation.equivalents]
    return min(map(differences, map(_values, forms)), key=len)


def _values(document: Document) -> Document:
    """By path. An empty text is as good as none."""
    values: Document = {}

    def add(path: str, value: object) -> None:
        if isinstance(value, dict) and value:
            for key, each in value.items():
                add(f"{path}.{key}", each)
        elif value != "":
            values[path] = value

    for section in ("Header", "Attributes"):
        add(section, document[section])
    return values


def _in_words(differences: list[Document]) -> str:
    return "; ".join(
        f"its {each['path'].partition('.')[2]} is {_shown(each['reported'])}, "
        f"the row's {_shown(each['row'])}"
        for each in differences
    )


def _shown(value: object) -> str:
    return "absent" if value is None else show(value)
