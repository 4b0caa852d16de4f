"""Lines up the attributes of all versions of a record, so that each has one name."""

from collections.abc import Sequence
from dataclasses import replace

from ..model import Template
from ..nodes import Node
from .slots import Slot, Slots


class RecordVersions:
    """The templates of a record, with the slots of each version and of all versions together."""

    def __init__(self, templates: Sequence[Template]) -> None:
        """The templates must come oldest first."""
        self.templates = {str(template.version): template for template in templates}
        by_version = {
            version: Slots(template.attributes, choices=False)
            for version, template in self.templates.items()
        }
        *older, newest = by_version.values()
        sections = [_without_moved(slots, newest) for slots in reversed(older)]
        self.slots = Slots(*newest.sections, *sections, choices=False) if older else newest
        self.versions = {version: self._by_name(slots) for version, slots in by_version.items()}
        self.newest = self.versions[str(templates[-1].version)]

    def _by_name(self, version: Slots) -> dict[str, Slot]:
        names = {slot.path: slot.name for slot in self.slots}
        return {names.get(slot.path, slot.path[-1]): slot for slot in version}


def _without_moved(older: Slots, newest: Slots) -> Node:
    """Removes the attributes that the newest version has elsewhere, so that each counts once."""
    (section,) = older.sections
    for slot in older:
        key = slot.path[-1]
        if slot.name == key and (moved := newest.get(key)) and moved.path != slot.path:
            section = _without(section, slot.path) if moved.kind == slot.kind else section
    return section


def _without(node: Node, path: tuple[str, ...]) -> Node:
    """Removes the path, and any object that this leaves empty."""
    key, *rest = path
    if node.one_of:
        return replace(node, one_of=tuple(_without(branch, path) for branch in node.one_of))
    if key not in node.properties:
        return node
    properties = dict(node.properties)
    if rest:
        properties[key] = _without(properties[key], tuple(rest))
    if not rest or not any(branch.properties for branch in properties[key].alternatives):
        del properties[key]
    return replace(node, properties=properties)
