"""Describes which record version a request gets, and how older versions differ from the newest."""

from collections.abc import Iterator, Mapping

from ..._wording import listing
from ...spec import Node, ProductSpec, Rule
from ..rendering import code, markdown
from .layout import AttributeSources, PageTables
from .limits import LONGEST_OPEN_LIST
from .markup import codes, lines, paragraphs, table
from .record import own_parts, shared_link, shared_parts, sources
from .rows import AttributeRow

_RowsByPath = Mapping[tuple[tuple[str, ...], tuple[str, ...]], AttributeRow]


def version_given(rule: Rule) -> str:
    newest, *older = rule.reachable
    if not older:
        return f"A request gets version {markdown(newest)}."
    new, old = rule.versions[newest], rule.versions[older[0]]
    needed = [name for name, slot in new.items() if slot.is_required and name not in old]
    text = f"A request gets version {markdown(newest)} if its attributes fit that"
    needs = f" (it must give {codes(needed)})" if needed else ""
    return f"{text}{needs}, and otherwise version {listing(map(markdown, older))}."


def differences(
    product: ProductSpec, layout: PageTables, top: str
) -> Iterator[tuple[list[str], str]]:
    """Yields each group of older versions that are alike, with how it differs from the newest."""
    *older, newest = product.records
    if not older:
        return
    new_rows, new_shared = _by_path(layout.rows.within(own_parts(newest))), shared_parts(newest)
    versions_by_changes: dict[tuple[tuple[tuple[str, ...], ...], str], list[str]] = {}
    for record in reversed(older):
        rule, version = product.rule, str(record.version)
        old_rows = _by_path(layout.rows.within(own_parts(record)))
        has_extra_attributes = (
            rule and version in rule.reachable and old_rows.keys() - new_rows.keys()
        )
        rows = _changes(
            old_rows,
            new_rows,
            layout,
            sources(rule, version) if rule and has_extra_attributes else {},
        )
        old_shared = shared_parts(record)
        parts = [
            shared_link(key, product.is_upi, top)
            for key in old_shared | new_shared
            if not _are_alike(old_shared.get(key), new_shared.get(key))
        ]
        shared = f"There is a difference in the {listing(parts, 'and')}." if parts else ""
        versions_by_changes.setdefault((tuple(rows), shared), []).append(version)
    for (changes, shared), versions in versions_by_changes.items():
        headings = ("Attribute", f"Version {', '.join(versions)}", f"Version {newest.version}")
        text = paragraphs(table(headings, changes) if changes else "", shared, layout.trees())
        yield versions, text or f"Its attributes and fields are those of version {newest.version}."


def _are_alike(old: tuple[Node, bool] | None, new: tuple[Node, bool] | None) -> bool:
    return bool(old and new and old[1] == new[1] and old[0].meaning == new[0].meaning)


def _by_path(rows: list[AttributeRow]) -> _RowsByPath:
    return {(row.keys, row.forms): row for row in rows}


def _changes(
    old: _RowsByPath, new: _RowsByPath, layout: PageTables, old_sources: AttributeSources
) -> Iterator[tuple[str, ...]]:
    """Yields a table row for each attribute that differs.

    `old_sources` says where the attributes that only the old version has come from.
    """
    for path in {**new, **old}:
        before, after = old.get(path), new.get(path)
        if _comparison_key(before) != _comparison_key(after):
            keys, forms = path
            name = lines(code(".".join(keys[1:] or keys)), ", ".join(forms))
            section = f" in {markdown(keys[0])}" if keys[1:] else ""
            source = old_sources.get(keys[1:], "") if keys[0] == "Attributes" and not after else ""
            yield (
                name + section,
                lines(_cell(before, after, layout), source),
                _cell(after, before, layout),
            )


def _comparison_key(row: AttributeRow | None) -> object:
    """Returns what is compared between versions. The order of a list of values is ignored."""
    if row is None:
        return None
    return row.is_optional, row.tree, row.is_nullable, frozenset(row.values) or row.permitted


def _cell(row: AttributeRow | None, other: AttributeRow | None, layout: PageTables) -> str:
    if row is None:
        return "*Not there*"
    text = layout.permitted(row) or "One of the forms"
    if other and other.values and len(row.values) > LONGEST_OPEN_LIST:
        only_here = [value for value in row.values if value not in other.values]
        text += f"Only here: {codes(only_here)}" if only_here else ""
    return f"{text} *optional*" if row.is_optional else text
