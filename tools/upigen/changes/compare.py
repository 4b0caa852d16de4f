"""Two folders of templates, compared."""

from collections.abc import Hashable, Iterator
from functools import lru_cache

from .._subschemas import Schema, with_children
from .._wording import counted, listing, show
from ..spec import CatalogueSpec, Node, Slots, Template, code_set_names, sample
from .model import SEVERITIES, Change, Witness
from .probes import only_in
from .verdicts import Version, code_set_change, template_changes


def code_sets_in_use(old: CatalogueSpec, new: CatalogueSpec) -> set[str]:
    """Those that each side uses, if it has them."""
    names = {*old.code_sets, *new.code_sets}
    for side in (old, new):
        used = {name for each in side.templates for name in code_set_names(each.root)}
        names -= side.code_sets.keys() - used
    return names


def compare(old: CatalogueSpec, new: CatalogueSpec, code_sets: set[str]) -> list[Change]:
    """Gravest first, and then those that touch most templates. Of the code sets, only those named
    are compared for their own sake."""
    merged: dict[tuple[str, ...], Change] = {}
    for change in _changes(old, new, code_sets):
        key = change.id, change.severity, change.message, repr(change.values)
        first = merged.setdefault(key, change)
        first.templates = list(dict.fromkeys(first.templates + change.templates))
        first.paths = list(dict.fromkeys(first.paths + change.paths))
    return sorted(
        merged.values(),
        key=lambda each: (SEVERITIES.index(each.severity), -len(each.templates), each.message),
    )


def _changes(old: CatalogueSpec, new: CatalogueSpec, code_sets: set[str]) -> Iterator[Change]:
    before, after = ({each.name: each for each in side.templates} for side in (old, new))
    reported: set[Hashable] = set()
    for name, template in before.items():
        if name not in after:
            yield _removed(Version(template, old))
            continue
        for change in template_changes(Version(template, old), Version(after[name], new)):
            if change.code_set:
                reported.add(_code_set_key(change))
            yield change
        yield from _notes(template, after[name])
    for product in new.products.values():
        is_known = product.name in old.products
        kind, what = (
            ("version-added", "New versions.") if is_known else ("product-added", "New products.")
        )
        if names := [each.name for each in product.templates if each.name not in before]:
            yield Change(kind, "info", what, names)
    for change in _code_set_changes(old, new, code_sets):
        if _code_set_key(change) not in reported:
            yield change


def _code_set_key(change: Change) -> Hashable:
    return change.id, change.code_set, frozenset(change.values)


def _removed(version: Version) -> Change:
    name, document = version.template.name, sample(version.template.root)
    example = Witness(document, name, "old") if version.validator.is_valid(document) else None
    return Change("template-removed", "breaking", "Templates are gone.", [name], example=example)


def _notes(old: Template, new: Template) -> Iterator[Change]:
    """Changes that leave every verdict as it was. A new default changes an OTC ISIN's UPI."""
    if old.root.meaning == new.root.meaning and _words(old.root) != _words(new.root):
        yield Change("wording-changed", "info", "Only titles or descriptions differ.", [old.name])
    if old.version is None and not old.name.endswith(".UPI"):  # only OTC ISINs take defaults
        slots = Slots(new.attributes)
        for slot in Slots(old.attributes):
            was, same = slot.nodes[0].default, slots.get(slot.name)
            if same and not slot.always and same.nodes[0].default != was:
                now = same.nodes[0].default
                message = f"The default of {slot.name} goes from {show(was)} to {show(now)}."
                path = ".".join(("Attributes", *slot.path))
                yield Change("default-changed", "warning", message, [old.name], [path])


@lru_cache(maxsize=1 << 16)
def _words(node: Node) -> Hashable:
    notes = frozenset(node.meanings.items()), frozenset(node.labels.items())
    children = [
        *node.properties.items(),
        *(("", each) for each in (*node.one_of, *node.choices, node.items) if each),
    ]
    return (
        node.title,
        node.description,
        notes,
        frozenset(_inner_words(node.schema or {})),
        frozenset((key, _words(each)) for key, each in children),
    )


def _inner_words(schema: Schema) -> list[str]:
    words = [schema[key] for key in ("title", "description") if key in schema]
    with_children(schema, lambda each: words.extend(_inner_words(each)))
    return words


def _code_set_changes(old: CatalogueSpec, new: CatalogueSpec, wanted: set[str]) -> Iterator[Change]:
    """As far as no template shows them, and so never breaking."""
    for kind, verb, one, other in (("removed", "Gone", old, new), ("added", "New", new, old)):
        if names := sorted(wanted & one.code_sets.keys() - other.code_sets.keys()):
            message = f"{verb}: {counted(len(names), 'code set')}, {listing(names, 'and')}."
            yield Change(f"code-set-{kind}", "info", message)
        for name in sorted(wanted & old.code_sets.keys() & new.code_sets.keys()):
            if values := only_in(one.code_sets[name], other.code_sets[name]):
                yield code_set_change(f"value-{kind}", name, values, "info", [], [])
