"""Lists the changes between two catalogues: in templates, products and code sets."""

from collections.abc import Hashable, Iterator
from functools import lru_cache

from .._subschemas import Schema, with_children
from .._wording import counted, listing, show
from ..spec import CatalogueSpec, Node, Slots, Template, code_set_names, sample
from .model import SEVERITIES, Change, Witness
from .probes import only_in
from .verdicts import TemplateSide, code_set_change, template_changes


def code_sets_in_use(old: CatalogueSpec, new: CatalogueSpec) -> set[str]:
    """The names of the code sets that templates use, on every side that has the code set."""
    names = {*old.code_sets, *new.code_sets}
    for side in (old, new):
        used = {name for template in side.templates for name in code_set_names(template.root)}
        names -= side.code_sets.keys() - used
    return names


def compare(old: CatalogueSpec, new: CatalogueSpec, code_sets: set[str]) -> list[Change]:
    """Lists each change once, ordered by severity and then by how many templates have it.

    A change to a code set that no template shows is listed only if `code_sets` names it.
    """
    merged: dict[tuple[str, ...], Change] = {}
    for change in _changes(old, new, code_sets):
        key = change.id, change.severity, change.message, repr(change.values)
        first = merged.setdefault(key, change)
        first.templates = list(dict.fromkeys(first.templates + change.templates))
        first.paths = list(dict.fromkeys(first.paths + change.paths))
    return sorted(
        merged.values(),
        key=lambda change: (
            SEVERITIES.index(change.severity),
            -len(change.templates),
            change.message,
        ),
    )


def _changes(old: CatalogueSpec, new: CatalogueSpec, code_sets: set[str]) -> Iterator[Change]:
    before, after = (
        {template.name: template for template in side.templates} for side in (old, new)
    )
    reported: set[Hashable] = set()
    for name, template in before.items():
        if name not in after:
            yield _removed(TemplateSide(template, old))
            continue
        if template is after[name]:
            continue
        for change in template_changes(TemplateSide(template, old), TemplateSide(after[name], new)):
            if change.code_set:
                reported.add(_code_set_key(change))
            yield change
        yield from _non_validation_changes(template, after[name])
    for product in new.products.values():
        is_known = product.name in old.products
        kind, message = (
            ("version-added", "New versions.") if is_known else ("product-added", "New products.")
        )
        if names := [
            template.name for template in product.templates if template.name not in before
        ]:
            yield Change(kind, "info", message, names)
    for change in _code_set_changes(old, new, code_sets):
        if _code_set_key(change) not in reported:
            yield change


def _code_set_key(change: Change) -> Hashable:
    return change.id, change.code_set, frozenset(change.values)


def _removed(removed: TemplateSide) -> Change:
    name, document = removed.template.name, sample(removed.template.root)
    example = Witness(document, name, "old") if removed.validator.is_valid(document) else None
    return Change("template-removed", "breaking", "Templates are gone.", [name], example=example)


def _non_validation_changes(old: Template, new: Template) -> Iterator[Change]:
    """Finds changes that do not affect validation. A new default changes an OTC ISIN's UPI."""
    if old.root.meaning == new.root.meaning and _wording(old.root) != _wording(new.root):
        yield Change("wording-changed", "info", "Only titles or descriptions differ.", [old.name])
    if old.version is None and not old.name.endswith(".UPI"):  # only OTC ISINs take defaults
        slots = Slots(new.attributes)
        for slot in Slots(old.attributes):
            old_default, new_slot = slot.nodes[0].default, slots.get(slot.name)
            if new_slot and not slot.is_required and new_slot.nodes[0].default != old_default:
                new_default = new_slot.nodes[0].default
                message = (
                    f"The default of {slot.name} goes "
                    f"from {show(old_default)} to {show(new_default)}."
                )
                path = ".".join(("Attributes", *slot.path))
                yield Change("default-changed", "warning", message, [old.name], [path])


@lru_cache(maxsize=1 << 16)
def _wording(node: Node) -> Hashable:
    """A value that is equal for two nodes whose titles, descriptions and labels are the same."""
    notes = frozenset(node.meanings.items()), frozenset(node.labels.items())
    children = [
        *node.properties.items(),
        *(("", child) for child in (*node.one_of, *node.choices, node.items) if child),
    ]
    return (
        node.title,
        node.description,
        notes,
        frozenset(_schema_wording(node.schema or {})),
        frozenset((key, _wording(child)) for key, child in children),
    )


def _schema_wording(schema: Schema) -> list[str]:
    words = [schema[key] for key in ("title", "description") if key in schema]
    with_children(schema, lambda child: words.extend(_schema_wording(child)))
    return words


def _code_set_changes(old: CatalogueSpec, new: CatalogueSpec, wanted: set[str]) -> Iterator[Change]:
    """Compares the code sets themselves. Only a change that a template shows can be breaking."""
    for kind, verb, source, target in (("removed", "Gone", old, new), ("added", "New", new, old)):
        if names := sorted(wanted & source.code_sets.keys() - target.code_sets.keys()):
            message = f"{verb}: {counted(len(names), 'code set')}, {listing(names, 'and')}."
            yield Change(f"code-set-{kind}", "info", message)
        for name in sorted(wanted & old.code_sets.keys() & new.code_sets.keys()):
            if values := only_in(source.code_sets[name], target.code_sets[name]):
                yield code_set_change(f"value-{kind}", name, values, "info", [], [])
