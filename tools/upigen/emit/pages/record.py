"""The record on a product's page: its newest version in full, and how the others differ."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from ..._wording import listing
from ...runtime import CFI_FIELD
from ...spec import Node, Product, Rule, Template
from ..rendering import code, markdown
from .forms import Forms
from .layout import Layout, Sources
from .limits import LONGEST_OPEN_LIST
from .markup import codes, lines, paragraphs, table
from .paths import RECORDS
from .rows import Row
from .texts import described

SHARED_PARTS = {
    "TemplateVersion": "template version",
    "Identifier": "identifier",
    "ISIN": "identifier",
    CFI_FIELD: "CFI array",
}


def shared_parts(record: Template) -> dict[str, tuple[Node, bool]]:
    """Those that have a page to themselves, each with whether it is required."""
    root = record.root
    holders = {
        key: root.properties["Derived"] if key == CFI_FIELD else root for key in SHARED_PARTS
    }
    return {
        key: (holder.properties[key], key in holder.required)
        for key, holder in holders.items()
        if key in holder.properties
    }


def own_parts(record: Template) -> Node:
    root, derived = record.root, record.root.properties["Derived"]
    fields = {key: each for key, each in derived.properties.items() if key != CFI_FIELD}
    own = {
        k: each for k, each in root.properties.items() if k == CFI_FIELD or k not in SHARED_PARTS
    }
    return replace(root, properties=own | {"Derived": replace(derived, properties=fields)})


def shared_title(key: str, is_upi: bool) -> str:
    return f"{'UPI' if is_upi else 'OTC ISIN'} {SHARED_PARTS[key]}"


def shared_link(key: str, is_upi: bool, top: str) -> str:
    anchor = shared_title(key, is_upi).lower().replace(" ", "-")
    return f"[{SHARED_PARTS[key]}]({top}{RECORDS}#{anchor})"


def sources(rule: Rule, version: str) -> Sources:
    forms, found = Forms(rule), {}
    assignments = {each.name: each for each in rule.attributes}
    for name, slot in rule.versions[version].items():
        cases = assignments[name].cases if name in assignments else ()
        is_copy = len(cases) == 1 and cases[0].copy and not cases[0].condition
        if is_copy and rule.request[cases[0].copy or ""].path[-1] == slot.path[-1]:
            text = "As in the request"
        else:
            text = described(forms.of(assignments[name])) if cases else "No request gives it"
        found[slot.path] = text
    return found


def version_given(rule: Rule) -> str:
    """Which version of the record a request gets."""
    newest, *older = rule.reachable
    if not older:
        return f"A request gets version {markdown(newest)}."
    new, old = rule.versions[newest], rule.versions[older[0]]
    needed = [name for name, slot in new.items() if slot.always and name not in old]
    text = f"A request gets version {markdown(newest)} if its attributes fit that"
    needs = f" (it must give {codes(needed)})" if needed else ""
    return f"{text}{needs}, and otherwise version {listing(map(markdown, older))}."


def differences(product: Product, layout: Layout, top: str) -> Iterator[tuple[list[str], str]]:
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
        yield versions, text or f"The template permits what version {newest.version} does."


def _are_alike(one: tuple[Node, bool] | None, other: tuple[Node, bool] | None) -> bool:
    return bool(one and other and one[1] == other[1] and one[0].meaning == other[0].meaning)


_Places = Mapping[tuple[tuple[str, ...], tuple[str, ...]], Row]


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
    is_nullable = row.permitted.endswith("`null`")
    return row.is_optional, row.tree, is_nullable, frozenset(row.values) or row.permitted


def _cell(row: Row | None, other: Row | None, layout: Layout) -> str:
    if row is None:
        return "*Not there*"
    text = layout.permitted(row) or "One of the forms"
    if other and other.values and len(row.values) > LONGEST_OPEN_LIST:
        own = [each for each in row.values if each not in other.values]
        text += f"Only here: {codes(own)}" if own else ""
    return f"{text} *optional*" if row.is_optional else text
