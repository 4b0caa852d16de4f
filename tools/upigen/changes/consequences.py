"""Builds the report: the changes, and their effect on rules, grades and the generated package."""

from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial

from .._errors import CannotRunError
from .._parallel import cores
from .._worker import Worker, can_fork
from ..emit import ClassSpec, Planner, ProductModule, snake_case
from ..spec import (
    COPY_FIRST,
    CatalogueSpec,
    Problems,
    ProductSpec,
    Sources,
    load_templates,
    with_rules,
)
from .compare import code_sets_in_use, compare
from .grades import grade_changes
from .model import Change, ChangeReport, RuleEdit

_MANY_PRODUCTS = 20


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
    problems, new_with_rules = Problems(), None
    if _is_worth_a_process(old, new):
        with closing(Worker(partial(compare, old, new))) as worker:
            worker.send(code_sets)
            with suppress(CannotRunError):  # it matters only if the rules turn out to be needed
                new_with_rules = with_rules(new, sources, problems)
            changes = worker.receive()
    else:
        changes = compare(old, new, code_sets)
    if not changes and not strict:
        return ChangeReport([], [], [], [])
    new_with_rules = new_with_rules or with_rules(new, sources, problems)
    if problems.count:
        # `new` may have merged equal subschemas, and a fault must name the right one.
        problems = Problems()
        with_rules(load_templates(sources), sources, problems)
    rule_edits = list(_rule_edits(old, new, sources, problems))
    if not changes:
        return ChangeReport([], rule_edits, [], [])
    changed = _changed_products(old, new, changes)
    is_alike = old_sources.rules == sources.rules and old.code_sets.keys() == new.code_sets.keys()
    same = _with_same_grades(new_with_rules, changed) if is_alike else {}
    old_with_rules = with_rules(old, old_sources, Problems(), skipped=same)
    old_with_rules = replace(old_with_rules, products={**old_with_rules.products, **same})
    grades = list(grade_changes(old_with_rules, new_with_rules))
    return ChangeReport(changes, rule_edits, _names_removed(old, new, code_sets, changed), grades)


def _is_worth_a_process(old: CatalogueSpec, new: CatalogueSpec) -> bool:
    """Whether to compare the templates while the rules are checked. Only a fork starts at once."""
    differing = sum(old.products.get(name) is not item for name, item in new.products.items())
    return cores() > 1 and can_fork() and differing >= _MANY_PRODUCTS


def _changed_products(old: CatalogueSpec, new: CatalogueSpec, changes: list[Change]) -> set[str]:
    templates = {name for change in changes for name in change.templates}
    return {
        name
        for name, product in (*old.products.items(), *new.products.items())
        if any(template.name in templates for template in product.templates)
    }


def _with_same_grades(new: CatalogueSpec, changed: set[str]) -> dict[str, ProductSpec]:
    """The products whose rule fits, and depends on no template that has changed."""
    labels = {name.rpartition(".")[0] for name in changed}
    return {
        name: product
        for name, product in new.products.items()
        if product.rule and not (product.rule.underlying or product.rule.older_records)
        if product.label not in labels
    }


def _rule_edits(
    old: CatalogueSpec, new: CatalogueSpec, sources: Sources, problems: Problems
) -> Iterator[RuleEdit]:
    for (place, message), products in problems.found.items():
        advice = f" {COPY_FIRST}" * place.is_installed
        yield RuleEdit(place.file, place.pointer, message + advice, list(products))
    for name, product in old.products.items():
        if product.is_upi and name not in new.products and (file := sources.rule_file(product)):
            yield RuleEdit(str(file), "", "Its product is gone.", [product.label])


def _names_removed(
    old: CatalogueSpec, new: CatalogueSpec, code_sets: set[str], changed: set[str]
) -> list[str]:
    """The Python names that go away, without the members of a module or class that goes too.

    A product's names depend only on its own templates, so only the `changed` ones are looked at.
    """
    before, after = (set(_python_names(side, code_sets, changed)) for side in (old, new))
    removed = before - after
    return sorted(name for name in removed if name.rpartition(".")[0] not in removed)


def _python_names(
    catalogue: CatalogueSpec, code_sets: set[str], products: set[str]
) -> Iterator[str]:
    planner = Planner(catalogue.code_sets.values())
    yield from (
        code_set.identity for name, code_set in planner.code_sets.items() if name in code_sets
    )
    for product in products & catalogue.products.keys():
        module = planner.product(catalogue.products[product])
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
