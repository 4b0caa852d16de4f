"""Finds the products whose grades differ between two releases."""

from collections.abc import Iterator
from dataclasses import replace

from ..runtime import Grades
from ..spec import CatalogueSpec, Rule
from .model import GradeChange


def grade_changes(old: CatalogueSpec, new: CatalogueSpec) -> Iterator[GradeChange]:
    """Both catalogues must have their rules loaded. A removed product is reported elsewhere."""
    for name, product in new.products.items():
        old_rule = old.products[name].rule if name in old.products else None
        for part in Grades._fields:
            old_grade, new_grade = _grade(old_rule, part), _grade(product.rule, part)
            old_by_version = _by_version(old_rule, part)
            versions = {
                version: grade
                for version, grade in _by_version(product.rule, part).items()
                if old_rule and grade != old_by_version.get(version, old_grade)
            }
            if old_grade != new_grade or versions:
                yield GradeChange(product.label, part, old_grade, new_grade, versions)


def _grade(rule: Rule | None, part: str) -> str | None:
    return getattr(rule.grades, part) if rule else None


def _by_version(rule: Rule | None, part: str) -> dict[str, str]:
    """The grade in each record version that a request can derive to. Empty for attributes."""
    if rule is None or part == "attributes":
        return {}
    return {
        version: getattr(replace(rule, derivations=(derivation,)).grades, part)
        for derivation in rule.derivations
        for version in derivation.versions
        if version in rule.reachable
    }
