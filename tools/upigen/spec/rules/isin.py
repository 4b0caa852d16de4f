"""Maps each OTC ISIN template of a product to the attributes of its UPI record.

An OTC ISIN names its attributes as the UPI record does, and nests a choice as the UPI request does.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress

from ..model import Template
from ..nodes import Scalar
from ..problems import Place
from .attributes import MappedAttribute, corresponding_slot
from .context import Context, MayLackError
from .files import RuleText
from .model import IsinField, IsinMapping, Underliers
from .record_versions import RecordVersions
from .slots import Slot, Slots, dotted_name


def parse_underliers(text: RuleText, record: Slots, context: Context) -> Underliers | None:
    if "isin_underliers" not in text.settings:
        return None
    setting, place = text.settings["isin_underliers"]

    def resolve(names: Iterable[str]) -> Iterator[tuple[str, str]]:
        for name in names:
            with suppress(MayLackError):
                if slot := context.find_slot(record, name, place, "record"):
                    yield name, slot.name

    reasons = setting.get("unknown_with_several", {})
    return Underliers(
        next((slot_name for _, slot_name in resolve([setting["attribute"]])), ""),
        setting["one"],
        setting["several"],
        tuple(slot_name for _, slot_name in resolve(setting.get("only_with_one", ()))),
        tuple(
            (slot_name, str(context.resolve_reason(reasons[name], place)))
            for name, slot_name in resolve(reasons)
        ),
    )


def map_isin(
    templates: Iterable[Template],
    request: Slots,
    record: RecordVersions,
    mapped: Mapping[str, MappedAttribute],
    underliers: Underliers | None,
    place: Place,
    context: Context,
) -> tuple[IsinMapping, ...]:
    """Returns one mapping for each group of templates that lay out their attributes alike."""
    by_fields: dict[tuple[IsinField, ...], tuple[list[str | None], list[str]]] = {}
    count_attribute = underliers and underliers.attribute
    for template in templates:
        isin, sources = Slots(template.attributes), {}
        for slot in record.slots:
            if source := _source(slot, mapped[slot.name], request, record.slots, isin):
                sources[slot.name] = source
            elif slot.is_required and template.version is None and slot.name != count_attribute:
                # Only the request template must have it. An old record is refused at run time.
                context.report(
                    place,
                    f"{template.name} has nothing that gives {slot.name}. To do without the "
                    'mapping, write isin = { unknown = "the reason" } in the product\'s file.',
                )
        fields = tuple(_field(name, source, place, context) for name, source in sources.items())
        used = {leaf.path for source in sources.values() for leaf in source.leaves}
        versions, unused = by_fields.setdefault(fields, ([], []))
        versions.append(template.version)
        unused += [slot.name for slot in isin if slot.path not in used]
    return tuple(
        IsinMapping(tuple(versions), fields, tuple(dict.fromkeys(unused)))
        for fields, (versions, unused) in by_fields.items()
    )


def _source(
    slot: Slot, mapped: MappedAttribute, request: Slots, record: Slots, isin: Slots
) -> Slot | None:
    """Finds the OTC ISIN's slot that gives this attribute of the UPI record."""
    cases = mapped.assignment.cases
    path = request[cases[0].copy].general_path if len(cases) == 1 and cases[0].copy else ()
    if None in path and (source := isin.get(dotted_name(path))):
        return source
    return corresponding_slot(slot, record, isin)


def _field(name: str, source: Slot, place: Place, context: Context) -> IsinField:
    default = None if source.is_required else _default(source, place, context)
    is_list = any(node.items for node in source.nodes)
    return IsinField(name, source.general_path, source.is_required, default, is_list)


def _default(source: Slot, place: Place, context: Context) -> Scalar | None:
    """Returns the slot's default, which applies only if every alternative may omit the slot."""
    first, *others = source.nodes
    if any(leaf.path[-1] in leaf.parent.required for leaf in source.leaves):
        return None
    for node in others:
        if node.default != first.default:
            context.report(place, f"{first.place} and {node.place} differ in their default.")
    return first.default
