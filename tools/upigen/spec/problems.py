"""Faults in templates and rules, collected so that one run reports them all."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from .. import _resources
from .._errors import CannotRunError
from .._wording import counted, first_few, printable

COPY_FIRST = (
    "To edit the installed rules, copy them with `upigen rules --out DIR` and add --rules DIR."
)
_MOST_PRODUCTS_NAMED = 3


@dataclass(frozen=True, slots=True)
class Place:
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
    """Of the table, field, helper, attribute or version."""
    values: tuple[str, ...] = ()
    """Those that a table lacks, or that no case names."""
    tested: str = ""
    """The attribute that has those values."""


class Problems:
    """A fault in a shared file is kept once, with the products that it touches."""

    def __init__(self) -> None:
        self.found: dict[tuple[Place, str], dict[str, None]] = {}
        self.count = 0
        """Counts repeats too, so that a pass can tell whether it added any."""
        self.gaps: list[tuple[str, Place, Gap]] = []
        """Each with its product."""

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
        f" (in {first_few(products, _MOST_PRODUCTS_NAMED)})" if products else ""
    )
