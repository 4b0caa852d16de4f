"""The state that the passes share while they compile one product's rule."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..._wording import did_you_mean, first_few, show
from ..nodes import Node
from ..problems import Gap, Place, Problems
from .advice import IF_LACKING
from .domains import Domain
from .model import Case, LookupTable
from .slots import Slot, Slots


class MayLackError(Exception):
    """Skips the case, check or step that uses a `may_lack` name which these templates lack."""


@dataclass
class Context:
    """Looks up the names that one product's rule uses, and records its faults and what it uses.

    A method that returns None for a name has already reported the fault.
    """

    product: str
    problems: Problems
    code_sets: Mapping[str, Node]
    may_lack: frozenset[str]
    reasons: Mapping[str, str]
    tables: dict[str, LookupTable] = field(default_factory=dict)
    underlying_fields: Mapping[str, Domain] | None = None
    """The domains of the underlying product's fields, or None if the rule names no such product."""
    used_keys: dict[str, set[str]] = field(default_factory=dict)
    """The keys of each table that this product can look up."""
    live_cases: set[Case] = field(default_factory=set)
    """The cases that can hold. A rule may keep others for other releases of the templates."""

    def report(self, place: Place, message: str, gap: Gap | None = None) -> None:
        self.problems.add(place, message, self.product)
        if gap:
            self.problems.gaps.append((self.product, place, gap))

    def skip_if_may_lack(self, name: str) -> None:
        if name in self.may_lack or name.rpartition(".")[2] in self.may_lack:
            raise MayLackError

    def find_slot(self, slots: Slots, name: str, place: Place, template: str) -> Slot | None:
        """Returns the one slot with this name. Messages call its template `template`."""
        matches = slots.matches(name)
        if len(matches) == 1:
            return matches[0]
        if matches:
            names = first_few((show(slot.name) for slot in matches), word="or")
            self.report(place, f"The {template} has more than one {show(name)}; write {names}.")
            return None
        self.skip_if_may_lack(name)
        advice = did_you_mean(name, [slot.name for slot in slots]) or f" {IF_LACKING}"
        self.report(place, f"The {template} has no attribute {show(name)}.{advice}")
        return None

    def find_readable(self, slots: Slots, name: str, place: Place, template: str) -> Slot | None:
        """Like `find_slot`, for a slot whose value the rule reads."""
        slot = self.find_slot(slots, name, place, template)
        return slot if slot and self.check_readable(slot, place) else None

    def check_readable(self, slot: Slot, place: Place) -> bool:
        for node in slot.nodes:
            if node.is_opaque or node.is_object:
                self.report_unreadable(slot.name, node, place)
                return False
        return True

    def report_unreadable(self, name: str, node: Node, place: Place) -> None:
        kind = "an object" if node.is_object else "a part without a typed model"
        self.report(place, f"A rule cannot read {name}: {node.place} is {kind}.")

    def find_table(self, name: str, place: Place) -> LookupTable | None:
        if name not in self.tables:
            advice = did_you_mean(name, list(self.tables))
            self.report(place, f"There is no table {show(name)}.{advice}")
        return self.tables.get(name)

    def resolve_reason(self, text: str | None, place: Place) -> str | None:
        """Returns the named reason for `{name}`, and any other text as it is."""
        if not (self.reasons and text and text[0] == "{" and text[-1] == "}"):
            return text
        if text[1:-1] not in self.reasons:
            advice = did_you_mean(text[1:-1], list(self.reasons))
            self.report(place, f"There is no reason {show(text[1:-1])}.{advice}")
        return self.reasons.get(text[1:-1], text)
