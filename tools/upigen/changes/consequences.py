"""Builds the report: the changes, and their effect on rules, grades and the generated package."""

from collections.abc import Iterator

from ..emit import ClassSpec, Planner, ProductModule, snake_case
from ..spec import COPY_FIRST, CatalogueSpec, Problems, Sources, with_rules
from .compare import code_sets_in_use, compare
from .grades import grade_changes
from .model import ChangeReport, RuleEdit


def report(
    old: CatalogueSpec,
    new: CatalogueSpec,
    old_sources: Sources,
    sources: Sources,
    strict: bool = False,
) -> ChangeReport:
    """Compares two catalogues. `sources` belong to the new one.

    If `strict` is set, the new rules are checked even when no template has changed.
    """
    is_partial = sources.selection.patterns or sources.selection.level
    code_sets = code_sets_in_use(old, new) if is_partial else {*old.code_sets, *new.code_sets}
    changes = compare(old, new, code_sets)
    if not changes and not strict:
        return ChangeReport([], [], [], [])
    problems = Problems()
    new_with_rules = with_rules(new, sources, problems)
    rule_edits = list(_rule_edits(old, new, sources, problems))
    if not changes:
        return ChangeReport([], rule_edits, [], [])
    grades = list(grade_changes(with_rules(old, old_sources, Problems()), new_with_rules))
    return ChangeReport(changes, rule_edits, _names_removed(old, new, code_sets), grades)


def _rule_edits(
    old: CatalogueSpec, new: CatalogueSpec, sources: Sources, problems: Problems
) -> Iterator[RuleEdit]:
    for (place, message), products in problems.found.items():
        advice = f" {COPY_FIRST}" * place.is_installed
        yield RuleEdit(place.file, place.pointer, message + advice, list(products))
    for name, product in old.products.items():
        if product.is_upi and name not in new.products and (file := sources.rule_file(product)):
            yield RuleEdit(str(file), "", "Its product is gone.", [product.label])


def _names_removed(old: CatalogueSpec, new: CatalogueSpec, code_sets: set[str]) -> list[str]:
    """The Python names that go away, without the members of a module or class that goes too."""
    removed = set(_python_names(old, code_sets)) - set(_python_names(new, code_sets))
    return sorted(name for name in removed if name.rpartition(".")[0] not in removed)


def _python_names(catalogue: CatalogueSpec, code_sets: set[str]) -> Iterator[str]:
    planner = Planner(catalogue.code_sets.values())
    yield from (
        code_set.identity for name, code_set in planner.code_sets.items() if name in code_sets
    )
    for product in catalogue.products.values():
        module = planner.product(product)
        yield module.name
        for name in module.public_names:
            yield f"{module.name}.{name}"
            keys = (field.given.key for field in _class_named(name, module).fields)
            yield from (f"{module.name}.{name}.{snake_case(key)}" for key in keys)


def _class_named(name: str, module: ProductModule) -> ClassSpec:
    definition = module.definitions.get(name) or module.namespace.names[name].content
    return (
        definition if isinstance(definition, ClassSpec) else _class_named(str(definition), module)
    )
