"""Splits a record into its shared parts and its own, and says where its attributes come from."""

from dataclasses import replace

from ...runtime import CFI_FIELD
from ...spec import Node, Rule, Template
from .forms import TextFormBuilder
from .layout import AttributeSources
from .paths import RECORDS
from .texts import describe_forms

SHARED_PARTS = {
    "TemplateVersion": "template version",
    "Identifier": "identifier",
    "ISIN": "identifier",
    CFI_FIELD: "CFI array",
}


def shared_parts(record: Template) -> dict[str, tuple[Node, bool]]:
    """Returns the parts that the records page describes, each with whether it is required."""
    root = record.root
    parents = dict.fromkeys(SHARED_PARTS, root) | {CFI_FIELD: root.properties.get("Derived")}
    return {
        key: (parent.properties[key], key in parent.required)
        for key, parent in parents.items()
        if parent and key in parent.properties
    }


def own_parts(record: Template) -> Node:
    root = record.root
    properties = {
        key: node
        for key, node in root.properties.items()
        if key == CFI_FIELD or key not in SHARED_PARTS
    }
    if derived := properties.get("Derived"):
        fields = {key: node for key, node in derived.properties.items() if key != CFI_FIELD}
        properties["Derived"] = replace(derived, properties=fields)
    return replace(root, properties=properties)


def shared_title(key: str, is_upi: bool) -> str:
    return f"{'UPI' if is_upi else 'OTC ISIN'} {SHARED_PARTS[key]}"


def shared_link(key: str, is_upi: bool, top: str) -> str:
    anchor = shared_title(key, is_upi).lower().replace(" ", "-")
    return f"[{SHARED_PARTS[key]}]({top}{RECORDS}#{anchor})"


def sources(rule: Rule, version: str) -> AttributeSources:
    forms, by_path = TextFormBuilder(rule), {}
    assignments = {assignment.name: assignment for assignment in rule.attributes}
    for name, slot in rule.versions[version].items():
        cases = assignments[name].cases if name in assignments else ()
        is_copy = len(cases) == 1 and cases[0].copy and not cases[0].condition
        if is_copy and rule.request[cases[0].copy or ""].path[-1] == slot.path[-1]:
            text = "As in the request"
        else:
            text = describe_forms(forms.of(assignments[name])) if cases else "No request gives it"
        by_path[slot.path] = text
    return by_path
