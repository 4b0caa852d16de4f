"""Reads and checks `older_records`, the other shapes in which DSB once recorded a product."""

from collections.abc import Iterator
from contextlib import suppress

from ..._wording import show
from ...runtime import UPI_LEVEL
from ..model import CatalogueSpec, ProductSpec
from ..scalars import permits
from .context import Context, MayLackError
from .files import RuleText
from .model import OlderRecord
from .slots import Slots


def parse_older_records(
    text: RuleText, product: ProductSpec, record: Slots, catalogue: CatalogueSpec, context: Context
) -> Iterator[OlderRecord]:
    family, _, own_use_case = product.label.rpartition(".")
    for entry, place in text.items("older_records"):
        use_case, added = entry.get("use_case", own_use_case), entry.get("with", {})
        # The other product's templates may not be among those selected.
        if other_product := catalogue.products.get(f"{family}.{use_case}.{UPI_LEVEL}"):
            for key, value in added.items():
                nodes = (
                    template.attributes.properties.get(key) for template in other_product.records
                )
                if not any(node and permits(node, value) for node in nodes):
                    message = f"No record of {other_product.label} has the {key} {show(value)}."
                    context.report(place / "with" / key, message)
        with suppress(MayLackError):
            names = entry.get("without", ())
            slots = [context.find_slot(record, name, place / "without", "record") for name in names]
            removed = tuple(slot.name for slot in slots if slot)
            yield OlderRecord(
                use_case, added, removed, str(context.resolve_reason(entry["reason"], place))
            )
