"""The passes that turn a rule file into a proved rule, in order."""

from collections.abc import Iterator
from dataclasses import replace

from ..._wording import show
from ...runtime import HEADER_KEYS, ISIN_LEVEL, Unknown
from ..model import Catalogue, Product, Template
from ..problems import Problems
from ..scalars import permits
from .attributes import Mapped, map_attributes
from .derived import derive_values, derived_section
from .domains import Domain, Scope
from .expressions import Context
from .files import RuleText
from .isin import map_isin
from .model import Element, Rule, Table, Underlying
from .slots import Slots
from .steps import parse_checks, parse_steps


def compile_rule(
    text: RuleText, product: Product, catalogue: Catalogue, problems: Problems
) -> Rule | None:
    """None if the rule does not fit the product's templates."""
    before = problems.count
    if not product.request or not product.records or not all(map(_is_record, product.records)):
        problems.add(
            text.place,
            f"{product.label} needs a request template, and record templates that require "
            "TemplateVersion, Header, Identifier, Derived and Attributes.",
        )
        return None
    newest = product.records[-1]
    request, record = Slots(product.request.attributes), Slots(newest.attributes)
    context = Context(product.label, problems, catalogue.code_sets, dict(_tables(text)))

    _check_envelope(newest, context)
    mapped = map_attributes(text, request, record, context)
    underlying = _underlying(text, record, catalogue, context)
    scopes = [(each, _scope(each, record, mapped, text, context)) for each in product.records]
    checks = (*mapped.checks, *parse_checks(text, record, context))
    steps = tuple(parse_steps(text, record, _any_of(scopes), context))
    values = derive_values(text, record, [*scopes, (newest, mapped.domains)], context)
    isin = catalogue.counterpart(product, ISIN_LEVEL)
    wants_isin, place = text.settings.get("isin", (False, text.place))
    mappings = tuple(
        map_isin(template, request, mapped.assignments, place, context)
        for template in (isin.templates if isin and wants_isin else ())
    )
    elements = tuple(_elements(text, product.request, newest, context))
    if problems.count > before:
        return None
    return Rule(
        evidence=tuple(each.value for each in text.items("evidence")),
        request=request,
        record=record,
        attributes=mapped.assignments,
        checks=checks,
        steps=steps,
        values=values,
        derived=tuple(
            key for key in derived_section(newest).properties if key in text.section("derived")
        ),
        tables=dict(_reached_tables(context)),
        underlying=underlying,
        isin=mappings,
        elements=elements,
    )


def _is_record(template: Template) -> bool:
    root = template.root
    sections = {"TemplateVersion", "Header", "Identifier", "Derived", "Attributes"}
    return set(root.required) == sections and bool(root.properties["Derived"].properties)


def _check_envelope(record: Template, context: Context) -> None:
    version, header = (record.root.properties[key] for key in ("TemplateVersion", "Header"))
    if not permits(version, str(record.version)):
        context.fault(version.place, f"A derived record has the version {show(record.version)}.")
    if others := [key for key in header.required if key not in HEADER_KEYS]:
        context.fault(header.place, f"Rules cannot fill the header's {others[0]}.")


def _tables(text: RuleText) -> Iterator[tuple[str, Table]]:
    for name, (entries, place) in text.section("tables").items():
        results = {
            key: Unknown(each["unknown"]) if isinstance(each, dict) else each
            for key, each in entries.items()
        }
        yield name, Table(name, place, results)


def _reached_tables(context: Context) -> Iterator[tuple[str, Table]]:
    for name, table in context.tables.items():
        if (keys := context.reached.get(name)) is not None:
            entries = {key: each for key, each in table.entries.items() if key in keys}
            yield name, replace(table, entries=entries)


def _underlying(
    text: RuleText, record: Slots, catalogue: Catalogue, context: Context
) -> Underlying | None:
    if "underlying" not in text.settings:
        return None
    stated, place = text.settings["underlying"]
    fields: dict[str, Domain] = {}
    for product in catalogue.products.values():
        if product.is_upi and product.label.startswith(f"{stated['kind']}."):
            for template in filter(_is_record, product.records):
                for slot in Slots(derived_section(template)):
                    fields[slot.name] = fields.get(slot.name, Domain()) | Domain.of(slot)
    context.underlying_fields = fields
    code = context.slot(record, stated["code"], place / "code", "record")
    return Underlying(code.name, stated["kind"]) if code else None


def _scope(
    template: Template, newest: Slots, mapped: Mapped, text: RuleText, context: Context
) -> Scope:
    """What the attributes of one version of the record may hold."""
    slots = Slots(template.attributes)
    scope = {}
    for slot in newest:
        same = slots.get(slot.name)
        if same and same.path != slot.path:
            context.fault(text.place, f"{template.name} has {slot.name} in another place.")
        domain = Domain.of(same) if same else Domain(may_be_absent=True)
        scope[slot.name] = replace(domain, may_be_unknown=mapped.domains[slot.name].may_be_unknown)
    return scope


def _any_of(scopes: list[tuple[Template, Scope]]) -> Scope:
    merged: dict[str, Domain] = {}
    for _, scope in scopes:
        for name, domain in scope.items():
            merged[name] = merged.get(name, Domain()) | domain
    return merged


def _elements(
    text: RuleText, request: Template, record: Template, context: Context
) -> Iterator[Element]:
    in_request, in_record = ({slot.path[-1] for slot in Slots(t.root)} for t in (request, record))
    for name, (stated, place) in text.section("iso4914").items():
        keys = stated["attributes"]
        for key in keys:
            if key not in in_request | in_record:
                context.fault(place, f"Neither the request nor the record has {show(key)}.")
        yield Element(
            name,
            stated["mandatory"],
            tuple(key for key in keys if key in in_request),
            tuple(key for key in keys if key in in_record),
        )
