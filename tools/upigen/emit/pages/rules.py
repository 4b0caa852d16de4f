"""The derived fields of a product's page."""

from collections.abc import Iterator
from functools import cached_property

from ...spec import DerivedFields, ProductSpec, Rule
from ..rendering import code
from .forms import Form, Forms
from .letters import code_section, edition_section, wording_of
from .markup import paragraphs, readable, table
from .texts import FIRST_THAT_FITS, described, with_words

CFI_CODE, SHORT_NAME = "ClassificationType", "ShortName"


def usual_derivation(product: ProductSpec, rule: Rule) -> DerivedFields:
    """That of the version which the first example gets, or else of the newest that any does."""
    stated = (str(each.product.get("TemplateVersion")) for each in product.examples[:1])
    version = next((each for each in stated if each in rule.reachable), rule.reachable[0])
    return next(each for each in rule.derivations if version in each.versions)


class Fields:
    """Of one derivation, in Markdown."""

    def __init__(self, product: ProductSpec, rule: Rule, derivation: DerivedFields) -> None:
        self._product, self._rule, self.derivation = product, rule, derivation
        self._forms = Forms(rule, derivation, dict(self._titles()))

    def _titles(self) -> Iterator[tuple[str, str]]:
        record = next(r for r in self._product.records if r.version == self.derivation.versions[-1])
        fields = record.root.properties["Derived"].properties
        for name, path in self.derivation.paths.items():
            title = fields[name].title if name in fields else ""
            yield name, title or readable(path[-1])

    @cached_property
    def code_forms(self) -> list[Form]:
        return self._forms.field(CFI_CODE)

    @cached_property
    def name_forms(self) -> list[Form]:
        return self._forms.field(SHORT_NAME)

    def cfi_code(self) -> str:
        wording = wording_of(next(reversed(self.derivation.editions), None), self._rule.tables)
        return code_section(self.code_forms, self._product, wording) if self.code_forms else ""

    def editions(self) -> str:
        """The last edition's code is the usual one, unless the rule says otherwise."""
        usual, found = self.code_forms, []
        for edition in self.derivation.editions:
            forms = self._forms.of(edition.code)
            is_usual = forms == usual and edition is self.derivation.editions[-1]
            if not is_usual and not all(each.is_unknown for each in forms + usual):
                wording = wording_of(edition, self._rule.tables)
                found.append(edition_section(edition.version, forms, usual, wording))
        return paragraphs(*found)

    def short_name(self) -> str:
        return with_words(self.name_forms, "Short name") if self.name_forms else ""

    @cached_property
    def others(self) -> dict[str, str]:
        names = (name for name in self.derivation.paths if name not in (CFI_CODE, SHORT_NAME))
        return {name: described(self._forms.field(name)) or "Never given" for name in names}

    def other_fields(self, usual: "Fields | None" = None) -> str:
        """Without those that are as `usual`."""
        same = usual.others.items() if usual else ()
        rows = [
            (code(name), text) for name, text in self.others.items() if (name, text) not in same
        ]
        if not rows:
            return ""
        has_cases = any(self._forms.field(name)[1:] for name in self.others)
        return paragraphs(FIRST_THAT_FITS * has_cases, table(("Field", "Value"), rows))
