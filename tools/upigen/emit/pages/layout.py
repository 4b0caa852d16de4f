"""Lays attribute rows out as the tables of one page."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import takewhile

from ..._wording import readable
from ...spec import Node
from ..rendering import code, markdown
from .limits import conditions
from .markup import lines, paragraphs, table
from .rows import AttributeRow, AttributeRowBuilder

AttributeSources = Mapping[tuple[str, ...], str]
"""Where each attribute of a record comes from, by its keys."""

_MOST_IN_GROUPS = 10
_FEWEST_LEFT_OUT = 3
_LONGEST_REPEATED = 80


class PageTables:
    """Writes the attribute tables of one page, and avoids repeating long text on it."""

    def __init__(self, top: str) -> None:
        self.rows = AttributeRowBuilder(top)
        self._shown: set[str] = set()
        self._forms: dict[tuple[str, ...], object] = {}
        self._trees: dict[str, str] = {}
        self._pending_trees: list[str] = []

    def section(self, node: Node, level: int, sources: AttributeSources | None = None) -> str:
        """Writes an object as a table. Large groups that are siblings get a table each.

        `level` is the level of those groups' headings.
        """
        rows = self.rows.within(node)
        groups = list(_large_groups(node))
        tables: dict[tuple[str, ...], list[AttributeRow]] = {(): []} | {
            keys: [] for keys, _ in groups
        }
        for row in rows:
            if len(row.keys) > 2 and row.keys[:2] in tables:
                tables[row.keys[:2]].append(row._replace(depth=row.depth - 2))
            else:
                tables[()].append(row)
        parts = [_limits_sentence(node), self.table(tables[()], sources)]
        for keys, title in groups:
            heading = f"{'#' * level} {markdown(title)}\n\nIn {code('.'.join(keys))}:"
            parts += [heading, self.table(tables[keys], sources)]
        return paragraphs(*parts, self.trees())

    def table(self, rows: Sequence[AttributeRow], sources: AttributeSources | None = None) -> str:
        if not rows:
            return "No attributes."
        cells = (
            (_name(row), self.permitted(row), self._meaning(row, (sources or {}).get(row.keys, "")))
            for row in (rows if sources else self._without_repeats(rows))
        )
        headings = ("Attribute", "Permitted", "Source and meaning" if sources else "Meaning")
        return f'<div class="attributes" markdown>\n\n{table(headings, cells)}\n\n</div>'

    def _without_repeats(self, rows: Sequence[AttributeRow]) -> Iterator[AttributeRow]:
        """Replaces a form's rows with a reference if they repeat the last form with its title."""
        index = 0
        while index < len(rows):
            row, index = rows[index], index + 1
            if row.forms and row.forms != rows[index - 2].forms[: len(row.forms)]:
                inside = list(takewhile(partial(_is_in, row), rows[index:]))
                title, content = row.forms[-1:], [_content(row, inner) for inner in inside]
                if len(inside) >= _FEWEST_LEFT_OUT and self._forms.get(title) == content:
                    index += len(inside)
                    same = f"The same attributes as {title[0]} above"
                    row = row._replace(permitted=lines(row.permitted, same))
                self._forms[title] = content
            yield row

    def permitted(self, row: AttributeRow) -> str:
        if not row.tree:
            return row.permitted
        if row.tree not in self._trees:
            number = f" {len(self._trees) + 1}" if self._trees else ""
            self._trees[row.tree] = f"classification{number.replace(' ', '-')}"
            self._pending_trees += [f"### Classification{number}", row.tree]
        return f"One path through the [classification](#{self._trees[row.tree]})"

    def trees(self) -> str:
        """Returns the classification trees that have been linked to since the last call."""
        pending, self._pending_trees = self._pending_trees, []
        return paragraphs(*pending)

    def _meaning(self, row: AttributeRow, source: str) -> str:
        new = self.once(row.meaning)
        if source or new:
            return lines(source, new)
        return row.meaning if len(row.meaning) <= _LONGEST_REPEATED else "*As above*"

    def once(self, text: str) -> str:
        """Returns the text the first time that it is passed, and "" after that."""
        is_new = text not in self._shown
        self._shown.add(text)
        return text if is_new else ""


def _is_in(form: AttributeRow, row: AttributeRow) -> bool:
    return row.forms[: len(form.forms)] == form.forms and row.depth >= form.depth


def _content(form: AttributeRow, row: AttributeRow) -> object:
    return row.depth - form.depth, row.name, row.permitted, row.is_optional, row.tree


def _large_groups(node: Node) -> Iterator[tuple[tuple[str, str], str]]:
    for key, parent in node.properties.items():
        groups = parent.properties
        has_only_groups = len(groups) > 1 and all(group.properties for group in groups.values())
        if (
            has_only_groups
            and sum(len(group.properties) for group in groups.values()) > _MOST_IN_GROUPS
        ):
            yield from (((key, name), readable(name)) for name in groups)


def _limits_sentence(node: Node) -> str:
    forms = ["exactly one of the forms below"] if node.one_of else []
    rules = [*forms, *conditions(node), *["may be `null`"] * node.nullable]
    return f"Limits: {'; '.join(rules)}." if rules else ""


def _name(row: AttributeRow) -> str:
    indent = f'<span class="in-{row.depth}">{"&emsp;" * row.depth}</span>' if row.depth else ""
    name = indent + row.name.replace("<br>", f"<br>{indent}")
    return f"{name} *optional*" if row.is_optional else name
