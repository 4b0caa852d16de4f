"""Runs the passes that turn a rule file into a proved rule."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from operator import or_

from ..._wording import show
from ...runtime import HEADER_KEYS, ISIN_LEVEL, UPI_LEVEL
from ..model import CatalogueSpec, ProductSpec, Template
from ..problems import Problems
from ..scalars import permits
from .attributes import MappedAttribute, map_attributes
from .context import Context
from .derived import derive_values
from .domains import Domain, Scope
from .files import RuleText
from .isin import map_isin, parse_underliers
from .model import DerivedFields, Element, Grade, LookupTable, Rule, Step, Underlying
from .older_records import parse_older_records
from .parsing import parse_tables
from .record_versions import RecordVersions
from .result import result_schema
from .slots import Path, Slot, Slots
from .steps import parse_checks, parse_steps
from .version_fit import fit_versions

_SECTIONS = {"TemplateVersion", "Header", "Identifier", "Derived", "Attributes"}


def compile_rule(
    text: RuleText, product: ProductSpec, catalogue: CatalogueSpec, problems: Problems
) -> Rule | None:
    """Proves a rule against the product's templates. Returns None if it reported a fault."""
    faults_before = problems.count
    if not product.request or not product.records or not all(map(_is_record, product.records)):
        problems.add(
            text.place,
            f"{product.label} needs a request template, and record templates that require "
            "TemplateVersion, Header, Identifier, Derived and Attributes.",
            product.label,
        )
        return None
    request, record = Slots(product.request.attributes), RecordVersions(product.records)
    context = _new_context(text, product, catalogue, problems)
    underlying = _parse_underlying(text, record.slots, catalogue, context)

    mapped = map_attributes(text, request, record, context)
    fit = fit_versions(mapped, record, text.place / "attributes", context)
    for version in fit.scopes:
        _check_envelope(record.templates[version], context)
    record_scopes = {
        version: _record_scope(slots, mapped) for version, slots in record.versions.items()
    }
    any_version = {
        name: reduce(or_, (scope[name] for scope in record_scopes.values())) for name in mapped
    }
    checks = (*parse_checks(text, record.slots, context), *fit.checks)
    steps = tuple(parse_steps(text, record.slots, any_version, context))
    derivations = tuple(derive_values(text, record, record_scopes, fit.scopes, context))

    wants_isin, place = text.settings.get("isin", (False, text.place))
    isin = catalogue.counterpart(product, ISIN_LEVEL) if wants_isin is True else None
    underliers = parse_underliers(text, record.slots, context)
    templates = isin.templates if isin else ()
    mappings = map_isin(templates, request, record, mapped, underliers, place, context)
    isin_gap = None
    if isinstance(wants_isin, dict):
        isin_gap = context.resolve_reason(wants_isin["unknown"], place)
    elements = tuple(_parse_elements(text, product.request, product.records, context))
    older_records = tuple(parse_older_records(text, product, record.slots, catalogue, context))
    if problems.count > faults_before:
        return None
    reachable = tuple(fit.scopes)
    return Rule(
        evidence=tuple(entry.value for entry in text.items("evidence")),
        reasons=context.reasons,
        request=request,
        record=record.slots,
        versions=record.versions,
        reachable=reachable,
        checks_fit=fit.needs_check,
        attributes=tuple(attribute.assignment for attribute in mapped.values()),
        checks=checks,
        steps=steps,
        older_records=older_records,
        derivations=derivations,
        tables=dict(_used_tables(context)),
        underlying=underlying,
        isin=mappings,
        isin_underliers=underliers,
        isin_gap=isin_gap,
        elements=elements,
        result=result_schema(
            [record.templates[version].root for version in reachable],
            _omissible_paths(mapped, record, derivations, reachable),
        ),
        attribute_grades=_attribute_grades(mapped, steps),
    )


def _is_record(template: Template) -> bool:
    root = template.root
    return set(root.required) == _SECTIONS and bool(root.properties["Derived"].properties)


def _new_context(
    text: RuleText, product: ProductSpec, catalogue: CatalogueSpec, problems: Problems
) -> Context:
    may_lack = frozenset(entry.value for entry in text.items("may_lack"))
    reasons = {name: entry.value for name, entry in text.section("reasons").items()}
    context = Context(product.label, problems, catalogue.code_sets, may_lack, reasons)
    context.tables = {table.name: table for table in parse_tables(text, context)}
    return context


def _check_envelope(record: Template, context: Context) -> None:
    """Checks that a derivation can fill the record's `TemplateVersion` and `Header`."""
    version, header = (record.root.properties[key] for key in ("TemplateVersion", "Header"))
    if not permits(version, str(record.version)):
        context.report(version.place, f"A derived record has the version {show(record.version)}.")
    if others := [key for key in header.required if key not in HEADER_KEYS]:
        context.report(header.place, f"Rules cannot fill the header's {others[0]}.")


def _used_tables(context: Context) -> Iterator[tuple[str, LookupTable]]:
    for name, table in context.tables.items():
        if (keys := context.used_keys.get(name)) is not None:
            entries = {key: entry for key, entry in table.entries.items() if key in keys}
            yield name, replace(table, entries=entries)


def _parse_underlying(
    text: RuleText, record: Slots, catalogue: CatalogueSpec, context: Context
) -> Underlying | None:
    """Reads the `underlying` setting, and stores that product's fields in the context."""
    if "underlying" not in text.settings:
        return None
    setting, place = text.settings["underlying"]
    fields: dict[str, Domain] = {}
    for name in catalogue.products:  # by name, so that no other product has to be read
        if name.endswith(f".{UPI_LEVEL}") and name.startswith(f"{setting['kind']}."):
            for template in filter(_is_record, catalogue.products[name].records):
                for section in ("Derived", "Attributes"):
                    for key, node in template.root.properties[section].properties.items():
                        domain = Domain.of_nodes((node,), False)
                        fields[key] = fields.get(key, Domain()) | domain
    context.underlying_fields = fields
    code = context.find_slot(record, setting["code"], place / "code", "record")
    return Underlying(code.name, setting["kind"]) if code else None


def _record_scope(slots: Mapping[str, Slot], mapped: Mapping[str, MappedAttribute]) -> Scope:
    """Returns what the attributes may hold in any record of one version."""
    scope = dict.fromkeys(mapped, Domain(may_be_absent=True))
    for name in mapped.keys() & slots.keys():
        grades = mapped[name].domain.raw_grades | {Grade.ESTABLISHED}
        scope[name] = replace(Domain.of(slots[name]), raw_grades=grades)
    return scope


def _omissible_paths(
    mapped: Mapping[str, MappedAttribute],
    record: RecordVersions,
    derivations: Sequence[DerivedFields],
    reachable: Sequence[str],
) -> Iterator[Path]:
    """Yields the paths that a result may omit, because their value may be unknown or absent."""
    for version in reachable:
        for name, slot in record.versions[version].items():
            if mapped[name].domain.may_be_unknown:
                yield ("Attributes", *slot.path)
        derivation = next(group for group in derivations if version in group.versions)
        for name, path in derivation.paths.items():
            if derivation.values[name].may_be_unknown or derivation.values[name].may_be_absent:
                yield ("Derived", *path)


def _attribute_grades(
    mapped: Mapping[str, MappedAttribute], steps: Sequence[Step]
) -> frozenset[Grade]:
    grades = {Grade.ESTABLISHED}.union(*(attribute.domain.grades for attribute in mapped.values()))
    grades |= {Grade.INFERRED for step in steps if step.inferred}
    return frozenset(grades | {Grade.UNKNOWN for step in steps if step.refuse})


def _parse_elements(
    text: RuleText, request: Template, records: Sequence[Template], context: Context
) -> Iterator[Element]:
    if not (elements := text.section("iso4914")):
        return
    in_request, in_record = _all_keys(request), _all_keys(*records)
    for name, (element, place) in elements.items():
        keys = element["attributes"]
        for key in keys:
            if key not in in_request | in_record | context.may_lack:
                context.report(place, f"Neither the request nor the record has {show(key)}.")
        yield Element(
            name,
            element["mandatory"],
            tuple(key for key in keys if key in in_request),
            tuple(key for key in keys if key in in_record),
        )


def _all_keys(*templates: Template) -> set[str]:
    return {
        key for template in templates for node in template.root.walk() for key in node.properties
    }
