"""The product of a table's row, from as much of a header as the row gives."""

from collections.abc import Iterable

from .._wording import did_you_mean, listing, show, squashed
from ..runtime import HEADER_KEYS, UPI_LEVEL, Catalogue, Fault, RefusedError
from .columns import header_key


def whole_header(
    cells: Iterable[tuple[str, str]], catalogue: Catalogue, default: str | None
) -> dict[str, str]:
    """From columns with their cells. A whole header that the package lacks is given as it is."""
    fallback = dict(zip(HEADER_KEYS, default.split("."), strict=True)) if default else {}
    header = _stated(cells, catalogue)
    header.setdefault("Level", fallback.get("Level", UPI_LEVEL))
    candidates = [
        each.header for each in catalogue.products if header.items() <= each.header.items()
    ]
    if fallback in candidates:
        return fallback
    if len(header) == len(HEADER_KEYS):
        return {key: header[key] for key in HEADER_KEYS}
    for key, value in header.items():
        if value not in (values := _values(catalogue, key)):
            raise _refusal(key, f"No product has {key} {show(value)}.{did_you_mean(value, values)}")
    if "UseCase" not in header:
        advice = (
            f"and is no {default}" if default else "fill in a UseCase column, or give --product"
        )
        raise _refusal("UseCase", f"The row names no product; {advice}.")
    if len(candidates) == 1:
        return candidates[0]
    if not candidates:
        stated = listing((f"{key} {show(value)}" for key, value in header.items()), "and")
        raise _refusal("UseCase", f"No product has {stated}.")
    labels = listing(".".join(list(each.values())[:-1]) for each in candidates)
    message = f"{show(header['UseCase'])} could be {labels}; give AssetClass and InstrumentType."
    raise _refusal("UseCase", message)


def _stated(cells: Iterable[tuple[str, str]], catalogue: Catalogue) -> dict[str, str]:
    """Spelled as the templates spell it."""
    header: dict[str, str] = {}
    # Users have a Product column of their own too, so the columns with DSB's keys come first.
    for column, text in sorted(cells, key=lambda each: squashed(each[0]) == "product"):
        key = header_key(column)
        if key is None:
            continue
        is_full_name = key == "UseCase" and text.count(".") in (2, 3)
        parts = (
            dict(zip(HEADER_KEYS, text.split("."), strict=False)) if is_full_name else {key: text}
        )
        is_spare = squashed(column) == "product" and key in header
        if is_spare and squashed(parts[key]) not in map(squashed, _values(catalogue, key)):
            continue
        for name, part in parts.items():
            value = {squashed(each): each for each in _values(catalogue, name)}.get(
                squashed(part), part
            )
            if header.setdefault(name, value) != value:
                raise _refusal(
                    name, f"Two columns disagree: {show(header[name])} and {show(value)}."
                )
    return header


def _values(catalogue: Catalogue, key: str) -> list[str]:
    return sorted({product.header[key] for product in catalogue.products})


def _refusal(key: str, message: str) -> RefusedError:
    return RefusedError([Fault(f"Header.{key}", message)])
