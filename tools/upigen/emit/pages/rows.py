"""A part of a template as rows, each nested attribute below the one that holds it."""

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


class Row(NamedTuple):
    """An attribute, or the start of one of several forms. The texts are Markdown."""

    keys: tuple[str, ...]
    forms: tuple[str, ...]
    """The title of each form that it is in."""
    depth: int
    name: str
    permitted: str
    meaning: str = ""
    is_optional: bool = False
    values: tuple[Scalar, ...] = ()
    """Where `permitted` lists them."""
    tree: str = ""
    """The classification that it holds."""
    is_nullable: bool = False


class Rows:
    def __init__(self, top: str) -> None:
        """`top` leads from the page to the index's folder."""
        self._top = top

    def of(self, key: str, node: Node, is_required: bool) -> list[Row]:
        """An attribute and all in it."""
        return self._attribute((key,), (), 0, node, is_required)

    def within(self, node: Node) -> list[Row]:
        return self._inside((), (), 0, node)

    def _attribute(
        self, keys: _Names, forms: _Names, depth: int, node: Node, is_required: bool
    ) -> list[Row]:
        name, meaning = _wording(keys[-1], node.title, node.description)
        if node.one_of and is_classification(node):
            return [Row(keys, forms, depth, name, "", meaning, not is_required, (), tree(node))]
        values = () if node.code_set else node.enum or ()
        if values and (notes := value_notes(node)):
            meaning = _with_values(meaning, values, notes)
        allowed = permitted(node, self._top)
        row = Row(keys, forms, depth, name, allowed, meaning, not is_required, values)
        rows = [row._replace(is_nullable=node.nullable)]
        while node.items:
            node = node.items
        if node.properties or node.one_of:
            rows += self._inside(keys, forms, depth + 1, node)
        return rows

    def _inside(self, keys: _Names, forms: _Names, depth: int, node: Node) -> list[Row]:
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
            start = Row(keys, (*forms, title), depth, name, rules, markdown(branch.description))
            rows += _opened(start, self._inside(keys, start.forms, depth, branch), branch)
        return rows


def _opened(start: Row, rows: list[Row], form: Node) -> list[Row]:
    """A form that is no more than a key which holds an object shares that key's row."""
    (key, only), *others = form.properties.items() or [("", form)]
    if others or not key or start.permitted or not only.is_object:
        return [start, *rows]
    meaning = start.meaning or rows[0].meaning
    return [rows[0]._replace(name=lines(start.name, code(key)), meaning=meaning), *rows[1:]]


@lru_cache(maxsize=2048)
def _wording(key: str, title: str, description: str) -> tuple[str, str]:
    """The name, and the description unless it only repeats that."""
    is_repeated = squashed(description) in (squashed(key), squashed(title))
    name = lines(markdown(title) if title != key else "", code(key))
    return name, "" if is_repeated else markdown(description)


def _with_values(description: str, values: tuple[Scalar, ...], notes: list[str]) -> str:
    text = lines(*[f"{code(v)} {note}" for v, note in zip(values, notes, strict=True) if note])
    if len(text) > _LONGEST_OPEN_MEANINGS or len(values) > LONGEST_OPEN_LIST:
        return description + folded("What the values mean", text)
    return lines(description, text)
