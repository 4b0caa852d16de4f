"""What the runtime needs beside a derivation module: where attributes stand, and what to call."""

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

Path = tuple[str, ...]


def rule_layout(product: ProductSpec, rule: Rule) -> dict[str, Any]:
    paths = {slot.name: slot.path for slot in rule.record}
    judged = (product.request.root, product.request.attributes) if product.request else ()
    rare = {
        "open_objects": _open_objects(rule),
        "unstated_pairs": list(_unstated_pairs(rule)),
        "older_records": _older_records(rule),
    }
    return {
        "attribute_paths": paths,
        "versions": {
            version: {
                "moved": {
                    n: s.path for n, s in rule.versions[version].items() if s.path != paths[n]
                },
                "derived_paths": each.paths,
                "derived_fields": function_name("derived_fields", each, rule),
                "cfi": function_name("cfi", each, rule),
            }
            | ({"blanks": blanks} if (blanks := list(_blanks(product, version))) else {})
            for each in rule.derivations
            for version in each.versions
        },
        "reachable": rule.reachable,
        "request_paths": dict(_request_paths(rule)),
        "underlying": rule.underlying and rule.underlying.code,
        "telling_underlyings": list(_telling_underlyings(rule)),
        "letter_sources": dict(_letter_sources(rule.derivations[0], rule)),
        "from_isin": {
            version or "": {
                "function": isin_function_name(mapping, rule),
                "paths": {each.name: each.path for each in mapping.fields},
            }
            for mapping in rule.isin
            for version in mapping.versions
        },
        "is_plain": _is_plain(rule),
        "checks_fit": rule.checks_fit,
        "has_alternatives": any(each.one_of or each.schema for each in judged),
        "may_be_empty": [
            name for step in rule.steps if step.kind == "empty" for name in step.first
        ],
        "ways_back": {
            each.name: [way for case in each.cases if (way := _way_back(case, rule))]
            for each in (rule.attributes if rule.isin else ())
        },
        "isin_gap": rule.isin_gap,
    } | {key: value for key, value in rare.items() if value}


def _older_records(rule: Rule) -> list[dict[str, Any]]:
    return [
        {"use_case": old.use_case, "with": old.added, "without": old.removed, "reason": old.reason}
        for old in rule.older_records
    ]


def _unstated_pairs(rule: Rule) -> Iterator[tuple[str, str, str, str | None, str]]:
    """What an OTC ISIN with lists of underliers may combine, and no UPI request can."""
    if not (rule.isin and (underliers := rule.isin_underliers)):
        return
    counts = {underliers.one: "one underlier", underliers.several: "several underliers"}
    required = [one.name for one in rule.attributes if not one.may_be_absent]
    optional = [one.name for one in rule.attributes if one.may_be_absent]
    for name, other in product_of(required, [underliers.attribute, *optional]):
        # For an optional attribute only its presence counts, which None stands for.
        pairs = {
            (value, beside)
            for own, others in (combinations(rule, name, other) if name != other else ())
            for value in own.values
            for beside in (others.values if other in required else [None] * others.has_values)
        }
        values = {value for (own,) in combinations(rule, name) for value in own.values}
        for beside in sorted({beside for _, beside in pairs}, key=str):
            words = counts.get(str(beside), f"its {other}")
            for value in sorted(value for value in values if isinstance(value, str)):
                if (value, beside) not in pairs:
                    yield name, value, other, None if beside is None else str(beside), words


def _objects(node: Node, path: Path = ()) -> Iterator[tuple[Path, Node]]:
    """Each alternative of each object that has named keys."""
    for branch in filter(lambda each: each.properties, node.alternatives):
        yield path, branch
        for key, child in branch.properties.items():
            yield from _objects(child, (*path, key))


def _alternatives_by_path(node: Node) -> dict[Path, list[Node]]:
    found: dict[Path, list[Node]] = {}
    for path, branch in _objects(node):
        found.setdefault(path, []).append(branch)
    return found


def _open_objects(rule: Rule) -> list[tuple[Path, list[str]]]:
    """The request's objects that permit keys beside their own, if a record could keep one."""
    if all(node.closed for each in rule.record.sections for _, node in _objects(each)):
        return []
    return [
        (path, [key for each in alternatives for key in each.properties])
        for path, alternatives in _alternatives_by_path(rule.request.sections[0]).items()
        if not all(each.closed for each in alternatives)
    ]


def _blanks(product: ProductSpec, version: str) -> Iterator[tuple[Path, dict[str, Any] | None]]:
    """What a record has where it requires a key, but no value: null, or an empty object."""
    template = next(each for each in product.records if each.version == version)
    for path, alternatives in _alternatives_by_path(template.attributes).items():
        for key, child in alternatives[0].properties.items():
            if all(key in each.required for each in alternatives):
                if child.nullable:
                    yield (*path, key), None
                elif child.properties and not child.required:
                    yield (*path, key), {}


def _is_plain(rule: Rule) -> bool:
    fields = [each.values[name] for each in rule.derivations for name in each.paths]
    paths = [slot.path for slots in rule.versions.values() for slot in slots.values()]
    paths += [path for each in rule.derivations for path in each.paths.values()]
    return not (
        any(len(path) > 1 for path in paths)
        or any(e.may_be_absent or e.may_be_unknown or e.may_be_inferred for e in fields)
        or any(e.may_be_absent or e.may_be_unknown or e.may_be_inferred for e in rule.attributes)
        or any(step.inferred or step.refuse for step in rule.steps)
    )


def _request_paths(rule: Rule) -> Iterator[tuple[str, tuple[str | None, ...]]]:
    for each in rule.attributes:
        if source := next((case.copy for case in each.cases if case.copy), None):
            yield each.name, rule.request[source].general_path


def _telling_underlyings(rule: Rule) -> Iterator[dict[str, Any]]:
    """For each case that gives a value only on some underlying product: as much of its record."""
    cases = (
        case for each in rule.derivations for value in each.values.values() for case in value.cases
    )
    tests = {
        test: None for case in cases if case.parts for test in case.condition if test.of_underlying
    }
    kind = rule.underlying.kind.split(".") if rule.underlying else ()
    header = dict(zip(HEADER_KEYS, kind, strict=False))
    for test in tests:
        yield from ({"Header": header, "Derived": {test.name: each}} for each in test.values or ())


def _letter_sources(
    derivation: DerivedFields, rule: Rule
) -> Iterator[tuple[str, list[str | None]]]:
    """For each field that is a code: what each letter stands for, where all its cases agree."""

    def is_letter(reference: Reference) -> bool:
        entries = rule.tables[reference.table].entries.values() if reference.table else None
        return entries is not None and all(len(each.value) <= 1 for each in entries)

    def sources(case: Case) -> list[str | None]:
        pieces = (len(p) * [None] if isinstance(p, str) else [p.name] for p in case.parts)
        return [source for piece in pieces for source in piece]

    def is_code(value: Assignment) -> bool:
        return any(value.references) and all(map(is_letter, value.references))

    for name in derivation.paths:
        if is_code(value := derivation.values[name]):
            columns = zip(*(sources(case) for case in value.cases if case.parts), strict=False)
            yield name, [each[0] if len(set(each)) == 1 else None for each in columns]


def _way_back(case: Case, rule: Rule) -> dict[str, Any] | None:
    """How to state a request for which this case gives a value."""
    source = case.copy
    values: dict[str, str] | None = None
    match case.parts:
        case _ if case.evidence.unknown is not None:
            return None
        case [Reference(name=source, table=table)]:
            entries = rule.tables[table].entries.items() if table else ()
            values = {each.value: key for key, each in entries} or None
        case _ if not source and not any(case.references):
            values = {"".join(map(str, case.parts)): ""}
    settings: list[tuple[object, object]] = []
    for test in case.condition:
        slot = rule.request[test.name]
        if test.values and not test.code_set:
            permitted = [each for each in test.values if each in (slot.values or test.values)]
            settings.append((slot.general_path, permitted[0]))
        elif test.present and slot.kind == "object":
            settings.append((slot.general_path, {}))
    if source:
        settings += _companions(rule.request[source])
    return {
        "from": source and rule.request[source].general_path,
        "values": values,
        "with": settings,
    }


def _companions(slot: Slot) -> Iterator[tuple[object, object]]:
    """The attributes with one possible value that stand beside it in every alternative."""
    each_leaf = [
        {
            (key, node.enum[0])
            for key, node in leaf.parent.properties.items()
            if key in leaf.parent.required and node.enum and len(node.enum) == 1
        }
        for leaf in slot.leaves
    ]
    for key, value in sorted(set.intersection(*each_leaf), key=str):
        yield (*slot.general_path[:-1], key), value
