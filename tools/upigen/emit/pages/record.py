"""The record on a product's page: its newest version in full, and how the others differ."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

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


class Split(NamedTuple):
    """A record's parts: those that have a page to themselves, and the rest."""

    shared: dict[str, tuple[Node, bool]]
    """Each with whether it is required."""
    own: Node


def split(record: Template) -> Split:
    root, derived = record.root, record.root.properties["Derived"]
    own = {
        k: each for k, each in root.properties.items() if k not in SHARED_PARTS or k == CFI_FIELD
    }
    shared = {k: (each, k in root.required) for k, each in root.properties.items() if k not in own}
    fields = dict(derived.properties)
    if array := fields.pop(CFI_FIELD, None):
        shared[CFI_FIELD] = array, CFI_FIELD in derived.required
        own["Derived"] = replace(derived, properties=fields)
    return Split(shared, replace(root, properties=own))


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
    new = split(newest)
    new_rows = _by_place(layout.rows.within(new.own))
    found: dict[tuple[tuple[tuple[str, ...], ...], str], list[str]] = {}
    for record in reversed(older):
        old = split(record)
        rows = _changes(_by_place(layout.rows.within(old.own)), new_rows, layout)
        parts = [
            shared_link(key, product.is_upi, top)
            for key in old.shared | new.shared
            if _meaning(old, key) != _meaning(new, key)
        ]
        shared = f"There is a difference in the {listing(parts, 'and')}." if parts else ""
        found.setdefault((tuple(rows), shared), []).append(str(record.version))
    for (changes, shared), versions in found.items():
        heads = ("Attribute", f"Version {', '.join(versions)}", f"Version {newest.version}")
        text = paragraphs(table(heads, changes) if changes else "", shared, layout.trees())
        yield versions, text or f"The template permits what version {newest.version} does."


def _meaning(record: Split, key: str) -> object:
    node, is_required = record.shared.get(key, (None, False))
    return node and (node.meaning, is_required)


_Places = Mapping[tuple[tuple[str, ...], tuple[str, ...]], Row]


def _by_place(rows: list[Row]) -> _Places:
    return {(row.keys, row.forms): row for row in rows}


def _changes(old: _Places, new: _Places, layout: Layout) -> Iterator[tuple[str, ...]]:
    for place in {**new, **old}:
        before, after = old.get(place), new.get(place)
        if _state(before) != _state(after):
            keys, forms = place
            name = lines(code(".".join(keys[1:] or keys)), ", ".join(forms))
            part = f" in {markdown(keys[0])}" if keys[1:] else ""
            yield name + part, _cell(before, after, layout), _cell(after, before, layout)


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
