"""What a change of templates means for the rules, the grades and the generated package."""

from collections.abc import Iterator

from ..emit import ClassSpec, Planner, ProductModule, snake_case
from ..spec import COPY_FIRST, CatalogueSpec, Problems, Sources, with_rules
from .compare import code_sets_in_use, compare
from .grades import grade_changes
from .model import Report, RuleEdit


def report(
    old: CatalogueSpec,
    new: CatalogueSpec,
    old_sources: Sources,
    sources: Sources,
    strict: bool = False,
) -> Report:
    """`sources` are those of the new catalogue. If `strict`, its rules are proved in any case."""
    is_partial = sources.selection.patterns or sources.selection.level
    code_sets = code_sets_in_use(old, new) if is_partial else {*old.code_sets, *new.code_sets}
    changes = compare(old, new, code_sets)
    if not changes and not strict:
        return Report([], [], [], [])
    problems = Problems()
    ruled = with_rules(new, sources, problems)
    rule_edits = list(_rule_edits(old, new, sources, problems))
    if not changes:
        return Report([], rule_edits, [], [])
    grades = list(grade_changes(with_rules(old, old_sources, Problems()), ruled))
    return Report(changes, rule_edits, _names_removed(old, new, code_sets), grades)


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
    """Where a module or a class goes, its members are not listed too."""
    gone = set(_python_names(old, code_sets)) - set(_python_names(new, code_sets))
    return sorted(name for name in gone if name.rpartition(".")[0] not in gone)


def _python_names(catalogue: CatalogueSpec, code_sets: set[str]) -> Iterator[str]:
    planner = Planner(catalogue.code_sets.values())
    yield from (each.identity for name, each in planner.code_sets.items() if name in code_sets)
    for product in catalogue.products.values():
        module = planner.product(product)
        yield module.name
        for name in module.public_names:
            yield f"{module.name}.{name}"
            keys = (each.given.key for each in _class_named(name, module).fields)
            yield from (f"{module.name}.{name}.{snake_case(key)}" for key in keys)


def _class_named(name: str, module: ProductModule) -> ClassSpec:
    found = module.definitions.get(name) or module.namespace.names[name].content
    return found if isinstance(found, ClassSpec) else _class_named(str(found), module)
