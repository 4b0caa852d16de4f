"""Which version of a record a request gets, and how the older ones differ from the newest."""

from collections.abc import Iterator, Mapping

from ..._wording import listing
from ...spec import Node, ProductSpec, Rule
from ..rendering import code, markdown
from .layout import Layout, Sources
from .limits import LONGEST_OPEN_LIST
from .markup import codes, lines, paragraphs, table
from .record import own_parts, shared_link, shared_parts, sources
from .rows import Row

_Places = Mapping[tuple[tuple[str, ...], tuple[str, ...]], Row]


def version_given(rule: Rule) -> str:
    newest, *older = rule.reachable
    if not older:
        return f"A request gets version {markdown(newest)}."
    new, old = rule.versions[newest], rule.versions[older[0]]
    needed = [name for name, slot in new.items() if slot.always and name not in old]
    text = f"A request gets version {markdown(newest)} if its attributes fit that"
    needs = f" (it must give {codes(needed)})" if needed else ""
    return f"{text}{needs}, and otherwise version {listing(map(markdown, older))}."


def differences(product: ProductSpec, layout: Layout, top: str) -> Iterator[tuple[list[str], str]]:
    """Older versions that are alike, and how they differ from the newest."""
    *older, newest = product.records
    if not older:
        return
    new_rows, new_shared = _by_place(layout.rows.within(own_parts(newest))), shared_parts(newest)
    found: dict[tuple[tuple[tuple[str, ...], ...], str], list[str]] = {}
    for record in reversed(older):
        rule, version = product.rule, str(record.version)
        old_rows = _by_place(layout.rows.within(own_parts(record)))
        has_more = rule and version in rule.reachable and old_rows.keys() - new_rows.keys()
        rows = _changes(
            old_rows, new_rows, layout, sources(rule, version) if rule and has_more else {}
        )
        old_shared = shared_parts(record)
        parts = [
            shared_link(key, product.is_upi, top)
            for key in old_shared | new_shared
            if not _are_alike(old_shared.get(key), new_shared.get(key))
        ]
        shared = f"There is a difference in the {listing(parts, 'and')}." if parts else ""
        found.setdefault((tuple(rows), shared), []).append(version)
    for (changes, shared), versions in found.items():
        heads = ("Attribute", f"Version {', '.join(versions)}", f"Version {newest.version}")
        text = paragraphs(table(heads, changes) if changes else "", shared, layout.trees())
        yield versions, text or f"Its attributes and fields are those of version {newest.version}."


def _are_alike(one: tuple[Node, bool] | None, other: tuple[Node, bool] | None) -> bool:
    return bool(one and other and one[1] == other[1] and one[0].meaning == other[0].meaning)


def _by_place(rows: list[Row]) -> _Places:
    return {(row.keys, row.forms): row for row in rows}


def _changes(
    old: _Places, new: _Places, layout: Layout, origins: Sources
) -> Iterator[tuple[str, ...]]:
    """`origins` is for the attributes that only the old version has."""
    for place in {**new, **old}:
        before, after = old.get(place), new.get(place)
        if _state(before) != _state(after):
            keys, forms = place
            name = lines(code(".".join(keys[1:] or keys)), ", ".join(forms))
            part = f" in {markdown(keys[0])}" if keys[1:] else ""
            origin = origins.get(keys[1:], "") if keys[0] == "Attributes" and not after else ""
            yield (
                name + part,
                lines(_cell(before, after, layout), origin),
                _cell(after, before, layout),
            )


def _state(row: Row | None) -> object:
    """The order of a list of values is no difference."""
    if row is None:
        return None
    return row.is_optional, row.tree, row.is_nullable, frozenset(row.values) or row.permitted


def _cell(row: Row | None, other: Row | None, layout: Layout) -> str:
    if row is None:
        return "*Not there*"
    text = layout.permitted(row) or "One of the forms"
    if other and other.values and len(row.values) > LONGEST_OPEN_LIST:
        own = [each for each in row.values if each not in other.values]
        text += f"Only here: {codes(own)}" if own else ""
    return f"{text} *optional*" if row.is_optional else text
