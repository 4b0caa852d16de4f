"""Decides which fields the form shows for a request template. Jinja only writes them out."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import ClassVar

from .._wording import readable
from ..tables import TemplateNode

_LONGEST_NOTE = 70
_LONGEST_MENU = 12
_VALUES_OF_TYPE: dict[str, Sequence[object]] = {"boolean": [True, False], "object": [{}]}


@dataclass(frozen=True)
class MenuOption:
    """One entry of a drop-down menu."""

    value: object
    label: str
    note: str = ""


@dataclass
class FormField:
    """What every field has. `macro` names the Jinja macro that writes it."""

    macro: ClassVar[str]
    id: str
    node: TemplateNode
    label: str


@dataclass
class GroupField(FormField):
    """An object's fields under one heading."""

    macro = "group"
    members: list[FormField]


@dataclass
class ChoiceField(FormField):
    """A menu of alternatives, which shows the fields of the selected one."""

    macro = "choice"
    prompt: str | None
    """The label of the empty first option. Without one, the first alternative is selected."""
    is_classification: bool
    alternatives: list[tuple[str, list[FormField]]]
    """The label and the fields of each."""


@dataclass
class MenuField(FormField):
    """A value that the user picks from a short list."""

    macro = "menu"
    prompt: str | None
    """The label of the empty first option. Without one, the value is fixed."""
    options: list[MenuOption]


@dataclass
class SearchField(FormField):
    """A value that the user searches for in a long list."""

    macro = "search"
    list_id: str


@dataclass
class TextField(FormField):
    """A value that the user types."""

    macro = "text"
    placeholder: str


class FormLayout:
    """The fields for one product's attributes, and the long lists that they search."""

    def __init__(self, attributes: TemplateNode) -> None:
        self._field_numbers = count()
        self._list_ids: dict[str, str] = {}
        self.lists: dict[str, list[tuple[str, str]]] = {}
        """The values and notes of each long list, by its id."""
        self.fields = [self._field(replace(attributes, is_required=True), in_row=False)]

    def _members(self, node: TemplateNode, in_row: bool) -> list[FormField]:
        return [self._field(member, in_row) for member in node.members]

    def _field(self, node: TemplateNode, in_row: bool) -> FormField:
        """Picks the kind of field. `in_row` means that it is one of several linked menus side by
        side, such as a commodity's levels."""
        field_id, label = f"field-{next(self._field_numbers)}", node.title or node.key
        if node.alternatives:
            return self._choice(field_id, node, label)
        if not node.is_value and (node.is_required or node.members):
            return GroupField(field_id, node, readable(label), self._members(node, in_row))
        values = node.values or _VALUES_OF_TYPE.get(node.type, ())
        if not values:
            return TextField(field_id, node, label, _placeholder(node))
        if len(values) > _LONGEST_MENU and not in_row:
            return SearchField(field_id, node, label, self._list_id(node))
        is_fixed = node.is_required and len(values) == 1
        names = node.plain_names()
        options = [_option(node, value, names.get(str(value), ""), in_row) for value in values]
        return MenuField(field_id, node, label, None if is_fixed else _prompt(node), options)

    def _choice(self, field_id: str, node: TemplateNode, label: str) -> ChoiceField:
        has_default = node.is_required and (len(node.alternatives) == 1 or not _is_by_key(node))
        prompt = None if has_default else _prompt(node)
        in_row = _is_classification(node)
        alternatives = [
            (readable(branch.title or f"Alternative {number}"), self._members(branch, in_row))
            for number, branch in enumerate(node.alternatives, start=1)
        ]
        return ChoiceField(field_id, node, label, prompt, in_row, alternatives)

    def _list_id(self, node: TemplateNode) -> str:
        """Registers a long list. Fields with the same values share one."""
        list_id = self._list_ids.setdefault(json.dumps(node.values), f"list-{len(self.lists)}")
        if list_id not in self.lists:
            names = node.plain_names()
            self.lists[list_id] = [
                (text, names.get(text) or _note(node, text)) for text in map(str, node.values)
            ]
        return list_id


def _is_by_key(node: TemplateNode) -> bool:
    """Whether each alternative has one key, whose name is the choice. Then none is preselected."""
    return bool(node.alternatives) and all(
        len(alternative.members) == 1 and not alternative.members[0].is_value
        for alternative in node.alternatives
    )


def _is_classification(node: TemplateNode) -> bool:
    """Whether each choice opens at most one further menu, so that the menus fit side by side."""
    return _is_by_key(node) and all(
        _is_classification(member) or (not member.alternatives and len(member.members) < 2)
        for alternative in node.alternatives
        for member in alternative.members
    )


def _prompt(node: TemplateNode) -> str:
    return "Choose…" if node.is_required else "None"


def _option(node: TemplateNode, value: object, name: str, in_row: bool) -> MenuOption:
    note = node.value_notes.get(str(value), "")
    if isinstance(value, dict):
        return MenuOption(value, "Yes", note)
    name = name or (note if in_row else "")
    return MenuOption(value, f"{name} [{value}]" if name else str(value), note)


def _placeholder(node: TemplateNode) -> str:
    if node.minimum is not None and node.maximum is not None:
        return f"{node.minimum} to {node.maximum}"
    if node.item and node.item.type == "string":
        return "Separate with commas"
    return "As JSON" if node.type in ("array", "json") else ""


def _note(node: TemplateNode, value: str) -> str:
    """The note on a value in a long list, cut short. It is empty if it only repeats the value."""
    note = node.value_notes.get(value, "")
    if note == value:
        return ""
    return note if len(note) <= _LONGEST_NOTE else note[:_LONGEST_NOTE].rpartition(" ")[0] + "…"
