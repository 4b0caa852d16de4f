"""A record's parts: those that all records share, its own, and where its attributes come from."""

from dataclasses import replace

from ...runtime import CFI_FIELD
from ...spec import Node, Rule, Template
from .forms import Forms
from .layout import Sources
from .paths import RECORDS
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
    holders = dict.fromkeys(SHARED_PARTS, root) | {CFI_FIELD: root.properties.get("Derived")}
    return {
        key: (holder.properties[key], key in holder.required)
        for key, holder in holders.items()
        if holder and key in holder.properties
    }


def own_parts(record: Template) -> Node:
    root = record.root
    own = {
        k: each for k, each in root.properties.items() if k == CFI_FIELD or k not in SHARED_PARTS
    }
    if derived := own.get("Derived"):
        fields = {key: node for key, node in derived.properties.items() if key != CFI_FIELD}
        own["Derived"] = replace(derived, properties=fields)
    return replace(root, properties=own)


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
