"""Collects the faults in templates and rules, so that one run reports them all."""

from typing import Literal, NamedTuple

from .. import _resources
from .._errors import CannotRunError
from .._wording import counted, first_few, printable

COPY_FIRST = (
    "To edit the installed rules, copy them with `upigen rules --out DIR` and add --rules DIR."
)
_MAX_PRODUCTS_NAMED = 3


class Place(NamedTuple):
    """A file, and a JSON Pointer into it."""

    file: str
    pointer: str = ""

    @property
    def keys(self) -> list[str]:
        return [key.replace("~1", "/").replace("~0", "~") for key in self.pointer.split("/")[1:]]

    def __truediv__(self, key: str | int) -> "Place":
        token = str(key).replace("~", "~0").replace("/", "~1")
        return Place(self.file, f"{self.pointer}/{token}")

    @property
    def is_installed(self) -> bool:
        return _resources.IS_INSTALLED and self.file.startswith(str(_resources.SCHEMAS))

    def __str__(self) -> str:
        return f"{self.file}#{self.pointer}" if self.pointer else self.file


class Gap(NamedTuple):
    """A fault that goes away once something is declared unknown."""

    kind: Literal["entries", "exchange", "case", "field", "attribute", "version"]
    name: str
    """The name of the table, field, helper, attribute or version."""
    values: tuple[str, ...] = ()
    """The values that a table lacks, or that no case names."""
    tested: str = ""
    """The attribute that has those values."""


class Problems:
    """The faults found so far. A fault in a shared file is kept once, with all its products."""

    def __init__(self) -> None:
        self.found: dict[tuple[Place, str], dict[str, None]] = {}
        self.count = 0
        """The number of faults with repeats included, so that a pass can tell if it added any."""
        self.gaps: list[tuple[str, Place, Gap]] = []
        """Each gap, with its product and its place."""

    def add(self, place: Place, message: str, product: str | None = None) -> None:
        self.count += 1
        products = self.found.setdefault((place, message), {})
        if product:
            products[product] = None

    def lines(self) -> list[str]:
        lines = [_line(*key, list(products)) for key, products in self.found.items()]
        advice = [COPY_FIRST] * any(place.is_installed for place, _ in self.found)
        heading = f"{counted(len(lines), 'fault')} in the templates and rules:"
        return [heading, *map(printable, lines), *advice]

    def raise_any(self) -> None:
        if self.found:
            raise CannotRunError("\n".join(self.lines()))


def _line(place: Place, message: str, products: list[str]) -> str:
    return f"  {place}: {message}" + (
        f" (in {first_few(products, _MAX_PRODUCTS_NAMED)})" if products else ""
    )
