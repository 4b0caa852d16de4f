"""Maps each OTC ISIN template of a product to its UPI request.

An OTC ISIN names its attributes as the UPI record does, so the mapping is the rule's own
`attributes` read backwards.
"""

from collections.abc import Iterable

from ..model import Template
from ..problems import Place
from .expressions import Context
from .model import Assignment, IsinField, IsinMapping
from .slots import Slot, Slots


def map_isin(
    template: Template,
    request: Slots,
    assignments: Iterable[Assignment],
    place: Place,
    context: Context,
) -> IsinMapping:
    isin = Slots(template.attributes)
    recorded_as = {case.copy: each.name for each in assignments for case in each.cases}
    fields = []
    for slot in request:
        source = isin.get(recorded_as.get(slot.name, slot.name))
        if source:
            default = None if source.always else _default(source, place, context)
            fields.append(IsinField(slot.path, source.path, default, source.always))
        elif slot.values and len(slot.values) == 1:
            fields.append(IsinField(slot.path, None, slot.values[0]))
        elif slot.always:
            context.fault(place, f"{template.name} has nothing that gives {slot.name}.")
    used = {each.source for each in fields}
    unused = tuple(slot.name for slot in isin if slot.path not in used)
    return IsinMapping(template.version, tuple(fields), unused)


def _default(source: Slot, place: Place, context: Context) -> str | int | float | None:
    first, *others = source.nodes
    for other in others:
        if other.default != first.default:
            context.fault(place, f"{first.place} and {other.place} differ in their default.")
    return first.default
