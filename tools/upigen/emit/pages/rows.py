"""Turns part of a template into table rows, with each nested attribute below its parent."""

from functools import lru_cache
from typing import NamedTuple

from ..._wording import squashed
from ...spec import Node, Scalar
from ..rendering import code, markdown
from .classification import is_classification, tree
from .limits import LONGEST_OPEN_LIST, conditions, permitted, value_notes
from .markup import capitalised, folded, lines

_LONGEST_OPEN_MEANINGS = 300
_Names = tuple[str, ...]


class AttributeRow(NamedTuple):
    """A table row for an attribute, or for the start of a `oneOf` form. Its texts are Markdown."""

    keys: tuple[str, ...]
    forms: tuple[str, ...]
    """The titles of the forms that contain this row."""
    depth: int
    name: str
    permitted: str
    meaning: str = ""
    is_optional: bool = False
    values: tuple[Scalar, ...] = ()
    """The permitted values, if `permitted` lists them."""
    tree: str = ""
    """The attribute's classification tree, if it has one."""
    is_nullable: bool = False


class AttributeRowBuilder:
    """Builds the rows for a page. `top` is the path from that page to the index's folder."""

    def __init__(self, top: str) -> None:
        self._top = top

    def of(self, key: str, node: Node, is_required: bool) -> list[AttributeRow]:
        """Returns the rows of an attribute and of everything nested in it."""
        return self._attribute((key,), (), 0, node, is_required)

    def within(self, node: Node) -> list[AttributeRow]:
        return self._inside((), (), 0, node)

    def _attribute(
        self, keys: _Names, forms: _Names, depth: int, node: Node, is_required: bool
    ) -> list[AttributeRow]:
        name, meaning = _wording(keys[-1], node.title, node.description)
        if node.one_of and is_classification(node):
            return [
                AttributeRow(keys, forms, depth, name, "", meaning, not is_required, (), tree(node))
            ]
        values = () if node.code_set else node.enum or ()
        if values and (notes := value_notes(node)):
            meaning = _with_values(meaning, values, notes)
        allowed = permitted(node, self._top)
        row = AttributeRow(keys, forms, depth, name, allowed, meaning, not is_required, values)
        rows = [row._replace(is_nullable=node.nullable)]
        while node.items:
            node = node.items
        if node.properties or node.one_of:
            rows += self._inside(keys, forms, depth + 1, node)
        return rows

    def _inside(self, keys: _Names, forms: _Names, depth: int, node: Node) -> list[AttributeRow]:
        rows = []
        for key, child in node.properties.items():
            rows += self._attribute((*keys, key), forms, depth, child, key in node.required)
        titles = [branch.title for branch in node.one_of]
        for number, branch in enumerate(node.one_of, 1):
            is_clear = branch.title.strip() and titles.count(branch.title) == 1
            title = markdown(
                (branch.title if is_clear else f"{branch.title} form {number}").strip()
            )
            name = f"**{'Either' if number == 1 else 'Or'}: {title}**"
            rules = capitalised(", ".join(conditions(branch)))
            start = AttributeRow(
                keys, (*forms, title), depth, name, rules, markdown(branch.description)
            )
            rows += _form_rows(start, self._inside(keys, start.forms, depth, branch), branch)
        return rows


def _form_rows(start: AttributeRow, rows: list[AttributeRow], form: Node) -> list[AttributeRow]:
    """Returns a form's rows. If its only key holds an object, the form shares that key's row."""
    (key, only), *others = form.properties.items() or [("", form)]
    if others or not key or start.permitted or not only.is_object:
        return [start, *rows]
    meaning = start.meaning or rows[0].meaning
    return [rows[0]._replace(name=lines(start.name, code(key)), meaning=meaning), *rows[1:]]


@lru_cache(maxsize=2048)
def _wording(key: str, title: str, description: str) -> tuple[str, str]:
    """Returns the attribute's name, and its description unless that only repeats the name."""
    is_repeated = squashed(description) in (squashed(key), squashed(title))
    name = lines(markdown(title) if title != key else "", code(key))
    return name, "" if is_repeated else markdown(description)


def _with_values(description: str, values: tuple[Scalar, ...], notes: list[str]) -> str:
    text = lines(
        *[f"{code(value)} {note}" for value, note in zip(values, notes, strict=True) if note]
    )
    if len(text) > _LONGEST_OPEN_MEANINGS or len(values) > LONGEST_OPEN_LIST:
        return description + folded("What the values mean", text)
    return lines(description, text)
