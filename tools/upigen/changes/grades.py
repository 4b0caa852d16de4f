"""What a release does to how well each product's results are known."""

from collections.abc import Iterator
from dataclasses import replace

from ..runtime import Grades
from ..spec import CatalogueSpec, Rule
from .model import GradeChange


def grade_changes(old: CatalogueSpec, new: CatalogueSpec) -> Iterator[GradeChange]:
    """Both catalogues have their rules. A product that is gone is reported elsewhere."""
    for name, product in new.products.items():
        before = old.products[name].rule if name in old.products else None
        for part in Grades._fields:
            was, now = _grade(before, part), _grade(product.rule, part)
            earlier = _by_version(before, part)
            versions = {
                version: grade
                for version, grade in _by_version(product.rule, part).items()
                if before and grade != earlier.get(version, was)
            }
            if was != now or versions:
                yield GradeChange(product.label, part, was, now, versions)


def _grade(rule: Rule | None, part: str) -> str | None:
    return getattr(rule.grades, part) if rule else None


def _by_version(rule: Rule | None, part: str) -> dict[str, str]:
    """The grade in each record version that a request can derive to. Attributes have none."""
    if rule is None or part == "attributes":
        return {}
    return {
        version: getattr(replace(rule, derivations=(derivation,)).grades, part)
        for derivation in rule.derivations
        for version in derivation.versions
        if version in rule.reachable
    }
