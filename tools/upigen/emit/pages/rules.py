"""Describes the derived fields on a product's page."""

from collections.abc import Iterator
from functools import cached_property

from ..._wording import readable
from ...spec import DerivedFields, ProductSpec, Rule
from ..rendering import code
from .forms import TextForm, TextFormBuilder
from .letters import code_section, edition_section, wording_of
from .markup import paragraphs, table
from .texts import FIRST_THAT_FITS, describe_forms, patterns_and_values

CFI_CODE, SHORT_NAME = "ClassificationType", "ShortName"


def usual_derivation(product: ProductSpec, rule: Rule) -> DerivedFields:
    """Returns the derivation of the first example's version, or else the newest reachable one."""
    example_versions = (
        str(example.product.get("TemplateVersion")) for example in product.examples[:1]
    )
    version = next(
        (candidate for candidate in example_versions if candidate in rule.reachable),
        rule.reachable[0],
    )
    return next(derivation for derivation in rule.derivations if version in derivation.versions)


class DerivedFieldsSection:
    """Describes the fields of one derivation, in Markdown."""

    def __init__(self, product: ProductSpec, rule: Rule, derivation: DerivedFields) -> None:
        self._product, self._rule, self.derivation = product, rule, derivation
        self._forms = TextFormBuilder(rule, derivation, dict(self._titles()))

    def _titles(self) -> Iterator[tuple[str, str]]:
        record = next(
            template
            for template in self._product.records
            if template.version == self.derivation.versions[-1]
        )
        fields = record.root.properties["Derived"].properties
        for name, path in self.derivation.paths.items():
            title = fields[name].title if name in fields else ""
            yield name, title or readable(path[-1])

    @cached_property
    def code_forms(self) -> list[TextForm]:
        return self._forms.field(CFI_CODE)

    @cached_property
    def name_forms(self) -> list[TextForm]:
        return self._forms.field(SHORT_NAME)

    def cfi_code(self) -> str:
        wording = wording_of(next(reversed(self.derivation.editions), None), self._rule.tables)
        return code_section(self.code_forms, self._product, wording) if self.code_forms else ""

    def editions(self) -> str:
        """Describes each edition's CFI code, except the last one's if it is the usual code."""
        usual, sections = self.code_forms, []
        for edition in self.derivation.editions:
            forms = self._forms.of(edition.code)
            is_usual = forms == usual and edition is self.derivation.editions[-1]
            if not is_usual and not all(form.is_unknown for form in forms + usual):
                wording = wording_of(edition, self._rule.tables)
                sections.append(edition_section(edition.version, forms, usual, wording))
        return paragraphs(*sections)

    def short_name(self) -> str:
        return patterns_and_values(self.name_forms, "Short name") if self.name_forms else ""

    @cached_property
    def others(self) -> dict[str, str]:
        names = (name for name in self.derivation.paths if name not in (CFI_CODE, SHORT_NAME))
        return {name: describe_forms(self._forms.field(name)) or "Never given" for name in names}

    def other_fields(self, usual: "DerivedFieldsSection | None" = None) -> str:
        """Tabulates the remaining fields, leaving out those that are the same in `usual`."""
        same = usual.others.items() if usual else ()
        rows = [
            (code(name), text) for name, text in self.others.items() if (name, text) not in same
        ]
        if not rows:
            return ""
        has_cases = any(self._forms.field(name)[1:] for name in self.others)
        return paragraphs(FIRST_THAT_FITS * has_cases, table(("Field", "Value"), rows))
