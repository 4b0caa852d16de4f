"""Plans how a generated `record_attributes` function reads values from a nested request."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from ..spec import Slot, Slots
from .expressions import lookup

KeyPath = tuple[str | None, ...]
"""The keys that lead to a value. None stands for whichever key the request has there."""


class RequestReads:
    """Writes the code that reads each slot, starting from the nearest parent with a variable."""

    def __init__(self, request: Slots, slots: Collection[Slot]) -> None:
        self._request = request
        self.parents = _shared_parents(path for slot in slots for path in _paths(slot))
        """The objects that deserve a variable, each before the objects within it."""
        self.variables: dict[KeyPath, str] = {(): "request"}
        """The variable of each parent that has been bound so far."""
        self._required: set[KeyPath] = set()
        for slot in slots:
            path = slot.general_path
            if slot.is_required and None not in path and not request.is_also_an_object(slot):
                self._required.update(path[:length] for length in range(len(path)))

    def parent_code(self, path: KeyPath) -> str:
        # Rules also read refused requests, where anything may stand in an object's place.
        # `at` copes with that, and `.get` does not.
        return lookup(*self._from_parent(path), always=path in self._required, is_dict=False)

    def slot_code(self, slot: Slot) -> str:
        if _is_object_in_several_places(slot):
            places = "".join(f"{self._code(path)}," for path in _paths(slot))
            return f"next((value for value in ({places}) if value is not None), None)"
        return self._code(
            slot.general_path, slot.is_required, self._request.is_also_an_object(slot)
        )

    def _code(self, path: KeyPath, always: bool = False, is_mixed: bool = False) -> str:
        if path in self.variables and not is_mixed:
            return self.variables[path]
        variable, keys = self._from_parent(path)
        return lookup(variable, keys, always, is_mixed, is_dict=len(path) == 1)

    def _from_parent(self, path: KeyPath) -> tuple[str, KeyPath]:
        """The variable of the nearest bound parent, and the keys that lead on from it."""
        depth = max(length for length in range(len(path)) if path[:length] in self.variables)
        return self.variables[path[:depth]], path[depth:]


def short_name(path: KeyPath, paths: Iterable[KeyPath]) -> str:
    """The last key of a path, after a key that tells it from other paths that end the same."""
    *parents, last = _words(path)
    rivals = [_words(rival) for rival in paths if rival != path and _words(rival)[-1] == last]
    if not rivals:
        return last
    distinctive = [key for key in parents if not any(key in rival for rival in rivals)]
    return " ".join([*(distinctive[:1] or parents), last])


def _words(path: KeyPath) -> list[str]:
    keys = [key for key in path if key is not None]
    return keys if path[-1] is not None else [*keys[:-1], " ".join([*keys[-1:], "key"])]


def _is_object_in_several_places(slot: Slot) -> bool:
    return slot.kind == "object" and None in slot.general_path


def _paths(slot: Slot) -> list[KeyPath]:
    if _is_object_in_several_places(slot):
        return [leaf.path for leaf in slot.leaves]
    return [slot.general_path]


def _shared_parents(paths: Iterable[KeyPath]) -> list[KeyPath]:
    """The objects at which these paths part ways."""
    next_keys: dict[KeyPath, set[KeyPath]] = defaultdict(set)
    for path in paths:
        for length in range(1, len(path) + 1):
            next_keys[path[:length]].add(path[length : length + 1])
    return [parent for parent, keys in next_keys.items() if len(keys) > 1 and None not in parent]
