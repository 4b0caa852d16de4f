"""Validates many records quickly against the templates of a catalogue."""

from collections.abc import Callable

from .._errors import CannotRunError
from .._quick_validator import QuickValidator
from .._wording import printable
from .json_schema import self_contained
from .model import CatalogueSpec, Template


class Validators:
    """Holds a validator for each template, and compiles it on first use."""

    def __init__(self, catalogue: CatalogueSpec, refusal: Callable[[Template], str]) -> None:
        """`refusal` returns the start of the error message for a template that will not compile."""
        self._code_sets, self._refusal = catalogue.code_sets, refusal
        self._templates = {template.name: template for template in catalogue.templates}
        self._compiled: dict[str, QuickValidator] = {}

    def get(self, name: str) -> QuickValidator | None:
        if name not in self._compiled and (template := self._templates.get(name)):
            schema = self_contained(template.root, self._code_sets)
            try:
                self._compiled[name] = QuickValidator(schema)
            except ValueError as error:
                reason = printable(str(error).partition("\n")[0])
                raise CannotRunError(f"{self._refusal(template)}: {reason}.") from None
        return self._compiled.get(name)
