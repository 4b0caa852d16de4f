"""The product of a table's row, from as much of a header as the row gives."""

from collections.abc import Mapping

from ..runtime import Catalogue, Fault, RefusedError
from ..runtime._product import HEADER_KEYS, UPI_LEVEL
from ..runtime._wording import did_you_mean, listing, show, squashed

_LEVEL = "Level"


def whole_header(
    given: Mapping[str, str], catalogue: Catalogue, default: str | None
) -> dict[str, str]:
    """Spelled as the templates spell it. A value that they lack is kept, for others to refuse."""
    header = dict(given)
    if header.get("UseCase", "").count(".") in (2, 3):
        named = dict(zip(HEADER_KEYS, header.pop("UseCase").split("."), strict=False))
        header = named | header
    candidates = [product.header for product in catalogue.products]
    fallback = dict(zip(HEADER_KEYS, default.split("."), strict=True)) if default else {}
    header.setdefault(_LEVEL, fallback.get(_LEVEL, UPI_LEVEL))
    for key, value in header.items():
        spellings = {squashed(each.header[key]): each.header[key] for each in catalogue.products}
        header[key] = spellings.get(squashed(value), value)
        candidates = [each for each in candidates if each[key] == header[key]]
    if fallback in candidates:
        return fallback
    if "UseCase" not in header:
        message = "The row names no product; fill in a UseCase column, or give --product."
        raise RefusedError([Fault("Header.UseCase", message)])
    if len(candidates) > 1:
        labels = listing(".".join(list(each.values())[:-1]) for each in candidates)
        message = (
            f"{show(header['UseCase'])} could be {labels}; give AssetClass and InstrumentType."
        )
        raise RefusedError([Fault("Header.UseCase", message, header["UseCase"])])
    if not candidates and len(header) < len(HEADER_KEYS):
        use_cases = [each.kind[-1] for each in catalogue.products]
        stated = ", ".join(f"{key} {show(value)}" for key, value in given.items())
        message = f"No product has {stated}.{did_you_mean(header['UseCase'], use_cases)}"
        raise RefusedError([Fault("Header.UseCase", message, header["UseCase"])])
    return candidates[0] if candidates else {key: header[key] for key in HEADER_KEYS}
