"""Builds a rule's layout, which tells the runtime where attributes are and which code to call."""

from collections.abc import Iterator
from itertools import product as product_of
from typing import Any

from ..runtime import HEADER_KEYS
from ..spec import (
    Assignment,
    Case,
    DerivedFields,
    Node,
    ProductSpec,
    Reference,
    Rule,
    Slot,
    combinations,
)
from .derivation import function_name, isin_function_name
from .inverse_layout import source_layouts, step_layouts

Path = tuple[str, ...]


def rule_layout(product: ProductSpec, rule: Rule) -> dict[str, Any]:
    paths = {slot.name: slot.path for slot in rule.record}
    request_nodes = (product.request.root, product.request.attributes) if product.request else ()
    optional = {
        "open_objects": _open_objects(rule),
        "unstated_pairs": list(_pairs_without_request(rule)),
        "older_records": _older_records(rule),
    }
    return {
        "attribute_paths": paths,
        "versions": {
            version: {
                "moved": {
                    name: slot.path
                    for name, slot in rule.versions[version].items()
                    if slot.path != paths[name]
                },
                "derived_paths": derivation.paths,
                "derived_fields": function_name("derived_fields", derivation, rule),
                "cfi": function_name("cfi", derivation, rule),
            }
            | ({"blanks": blanks} if (blanks := list(_required_blanks(product, version))) else {})
            for derivation in rule.derivations
            for version in derivation.versions
        },
        "reachable": rule.reachable,
        "request_paths": dict(_request_paths(rule)),
        "underlying": rule.underlying and rule.underlying.code,
        "telling_underlyings": list(_distinguishing_underlyings(rule)),
        "letter_sources": dict(_letter_sources(rule.derivations[0], rule)),
        "from_isin": {
            version or "": {
                "function": isin_function_name(mapping, rule),
                "paths": {field.name: field.path for field in mapping.fields},
            }
            for mapping in rule.isin
            for version in mapping.versions
        },
        "is_plain": _is_plain(rule),
        "checks_fit": rule.checks_fit,
        "has_alternatives": any(node.one_of or node.schema for node in request_nodes),
        "may_be_empty": [
            name for step in rule.steps if step.kind == "empty" for name in step.first
        ],
        "ways_back": {
            assignment.name: [
                recipe for case in assignment.cases if (recipe := _request_recipe(case, rule))
            ]
            for assignment in (rule.attributes if rule.isin else ())
        },
        "isin_gap": rule.isin_gap,
        "steps": step_layouts(rule),
        "sources": source_layouts(rule),
    } | {key: value for key, value in optional.items() if value}


def _older_records(rule: Rule) -> list[dict[str, Any]]:
    return [
        {"use_case": old.use_case, "with": old.added, "without": old.removed, "reason": old.reason}
        for old in rule.older_records
    ]


def _pairs_without_request(rule: Rule) -> Iterator[tuple[str, str, str, str | None, str]]:
    """The pairs of values that an OTC ISIN with lists of underliers allows, but no request does."""
    if not (rule.isin and (underliers := rule.isin_underliers)):
        return
    counts = {underliers.one: "one underlier", underliers.several: "several underliers"}
    required = [attribute.name for attribute in rule.attributes if not attribute.may_be_absent]
    optional = [attribute.name for attribute in rule.attributes if attribute.may_be_absent]
    for name, partner in product_of(required, [underliers.attribute, *optional]):
        # For an optional attribute only its presence counts, which None stands for.
        pairs = {
            (value, partner_value)
            for side, partner_side in (combinations(rule, name, partner) if name != partner else ())
            for value in side.values
            for partner_value in (
                partner_side.values if partner in required else [None] * partner_side.has_values
            )
        }
        values = {value for (side,) in combinations(rule, name) for value in side.values}
        for partner_value in sorted({partner_value for _, partner_value in pairs}, key=str):
            words = counts.get(str(partner_value), f"its {partner}")
            for value in sorted(value for value in values if isinstance(value, str)):
                if (value, partner_value) not in pairs:
                    yield (
                        name,
                        value,
                        partner,
                        None if partner_value is None else str(partner_value),
                        words,
                    )


def _objects(node: Node, path: Path = ()) -> Iterator[tuple[Path, Node]]:
    """Each alternative of each object that has named keys."""
    for branch in filter(lambda branch: branch.properties, node.alternatives):
        yield path, branch
        for key, child in branch.properties.items():
            yield from _objects(child, (*path, key))


def _alternatives_by_path(node: Node) -> dict[Path, list[Node]]:
    by_path: dict[Path, list[Node]] = {}
    for path, branch in _objects(node):
        by_path.setdefault(path, []).append(branch)
    return by_path


def _open_objects(rule: Rule) -> list[tuple[Path, list[str]]]:
    """The request's objects that permit extra keys, if a record could keep such a key."""
    if all(node.closed for section in rule.record.sections for _, node in _objects(section)):
        return []
    return [
        (path, [key for branch in alternatives for key in branch.properties])
        for path, alternatives in _alternatives_by_path(rule.request.sections[0]).items()
        if not all(branch.closed for branch in alternatives)
    ]


def _required_blanks(
    product: ProductSpec, version: str
) -> Iterator[tuple[Path, dict[str, Any] | None]]:
    """The null or empty object that a record has under a required key that has no value."""
    template = next(record for record in product.records if record.version == version)
    for path, alternatives in _alternatives_by_path(template.attributes).items():
        for key, child in alternatives[0].properties.items():
            if all(key in branch.required for branch in alternatives):
                if child.nullable:
                    yield (*path, key), None
                elif child.properties and not child.required:
                    yield (*path, key), {}


def _is_plain(rule: Rule) -> bool:
    """Whether the record is flat, all values are present and established, and no step refuses."""
    fields = [
        derivation.values[name] for derivation in rule.derivations for name in derivation.paths
    ]
    paths = [slot.path for slots in rule.versions.values() for slot in slots.values()]
    paths += [path for derivation in rule.derivations for path in derivation.paths.values()]
    return not (
        any(len(path) > 1 for path in paths)
        or any(
            field.may_be_absent or field.may_be_unknown or field.may_be_inferred for field in fields
        )
        or any(
            value.may_be_absent or value.may_be_unknown or value.may_be_inferred
            for value in rule.attributes
        )
        or any(step.inferred or step.refuse for step in rule.steps)
    )


def _request_paths(rule: Rule) -> Iterator[tuple[str, tuple[str | None, ...]]]:
    for attribute in rule.attributes:
        if source := next((case.copy for case in attribute.cases if case.copy), None):
            yield attribute.name, rule.request[source].general_path


def _distinguishing_underlyings(rule: Rule) -> Iterator[dict[str, Any]]:
    """A minimal underlying record for each case that gives a value only for some underlyings."""
    cases = (
        case
        for derivation in rule.derivations
        for value in derivation.values.values()
        for case in value.cases
    )
    tests = {
        test: None for case in cases if case.parts for test in case.condition if test.of_underlying
    }
    kind = rule.underlying.kind.split(".") if rule.underlying else ()
    header = dict(zip(HEADER_KEYS, kind, strict=False))
    for test in tests:
        yield from (
            {"Header": header, "Derived": {test.name: value}} for value in test.values or ()
        )


def _letter_sources(
    derivation: DerivedFields, rule: Rule
) -> Iterator[tuple[str, list[str | None]]]:
    """For each field that is a code: the attribute behind each letter, if all its cases agree."""

    def is_letter(reference: Reference) -> bool:
        entries = rule.tables[reference.table].entries.values() if reference.table else None
        return entries is not None and all(len(entry.value) <= 1 for entry in entries)

    def sources(case: Case) -> list[str | None]:
        pieces = (
            len(part) * [None] if isinstance(part, str) else [part.name] for part in case.parts
        )
        return [source for piece in pieces for source in piece]

    def is_code(value: Assignment) -> bool:
        return any(value.references) and all(map(is_letter, value.references))

    for name in derivation.paths:
        if is_code(value := derivation.values[name]):
            columns = zip(*(sources(case) for case in value.cases if case.parts), strict=False)
            yield name, [column[0] if len(set(column)) == 1 else None for column in columns]


def _request_recipe(case: Case, rule: Rule) -> dict[str, Any] | None:
    """How to write a request for which this case gives the attribute's value."""
    source = case.copy
    values: dict[str, str] | None = None
    match case.parts:
        case _ if case.evidence.unknown is not None:
            return None
        case [Reference(name=source, table=table)]:
            entries = rule.tables[table].entries.items() if table else ()
            values = {entry.value: key for key, entry in entries} or None
        case _ if not source and not any(case.references):
            values = {"".join(map(str, case.parts)): ""}
    settings: list[tuple[object, object]] = []
    for test in case.condition:
        slot = rule.request[test.name]
        if test.values and not test.code_set:
            permitted = [value for value in test.values if value in (slot.values or test.values)]
            settings.append((slot.general_path, permitted[0]))
        elif test.present and slot.kind == "object":
            settings.append((slot.general_path, {}))
    if source:
        settings += _constant_siblings(rule.request[source])
    return {
        "from": source and rule.request[source].general_path,
        "values": values,
        "with": settings,
    }


def _constant_siblings(slot: Slot) -> Iterator[tuple[object, object]]:
    """The required attributes beside a slot that have the same one value in every alternative."""
    constants_by_leaf = [
        {
            (key, node.enum[0])
            for key, node in leaf.parent.properties.items()
            if key in leaf.parent.required and node.enum and len(node.enum) == 1
        }
        for leaf in slot.leaves
    ]
    for key, value in sorted(set.intersection(*constants_by_leaf), key=str):
        yield (*slot.general_path[:-1], key), value
