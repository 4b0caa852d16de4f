"""Rows as the tables of one page, which says nothing long twice."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import takewhile

from ...spec import Node
from ..rendering import code, markdown
from .limits import conditions
from .markup import lines, paragraphs, readable, table
from .rows import Row, Rows

Sources = Mapping[tuple[str, ...], str]
"""Where each attribute of a record comes from, by its keys."""

_MOST_IN_GROUPS = 10
_FEWEST_LEFT_OUT = 3
_LONGEST_REPEATED = 80


class Layout:
    def __init__(self, top: str) -> None:
        self.rows = Rows(top)
        self._said: set[str] = set()
        self._forms: dict[tuple[str, ...], object] = {}
        self._trees: dict[str, str] = {}
        self._pending: list[str] = []

    def section(self, node: Node, level: int, sources: Sources | None = None) -> str:
        """One table, and one more for each of several large groups that stand side by side.

        `level` is that of the groups' headings.
        """
        rows = self.rows.within(node)
        groups = list(_large_groups(node))
        tables: dict[tuple[str, ...], list[Row]] = {(): []} | {keys: [] for keys, _ in groups}
        for row in rows:
            if len(row.keys) > 2 and row.keys[:2] in tables:
                tables[row.keys[:2]].append(row._replace(depth=row.depth - 2))
            else:
                tables[()].append(row)
        parts = [_rules(node), self.table(tables[()], sources)]
        for keys, title in groups:
            heading = f"{'#' * level} {markdown(title)}\n\nIn {code('.'.join(keys))}:"
            parts += [heading, self.table(tables[keys], sources)]
        return paragraphs(*parts, self.trees())

    def table(self, rows: Sequence[Row], sources: Sources | None = None) -> str:
        if not rows:
            return "No attributes."
        cells = (
            (_name(row), self.permitted(row), self._meaning(row, (sources or {}).get(row.keys, "")))
            for row in (rows if sources else self._without_repeats(rows))
        )
        heads = ("Attribute", "Permitted", "Source and meaning" if sources else "Meaning")
        return f'<div class="attributes" markdown>\n\n{table(heads, cells)}\n\n</div>'

    def _without_repeats(self, rows: Sequence[Row]) -> Iterator[Row]:
        """A form that is like the last one of its title is not spelt out again."""
        at = 0
        while at < len(rows):
            row, at = rows[at], at + 1
            if row.forms and row.forms != rows[at - 2].forms[: len(row.forms)]:
                inside = list(takewhile(partial(_is_in, row), rows[at:]))
                title, content = row.forms[-1:], [_content(row, each) for each in inside]
                if len(inside) >= _FEWEST_LEFT_OUT and self._forms.get(title) == content:
                    at += len(inside)
                    same = f"The same attributes as {title[0]} above"
                    row = row._replace(permitted=lines(row.permitted, same))
                self._forms[title] = content
            yield row

    def permitted(self, row: Row) -> str:
        if not row.tree:
            return row.permitted
        if row.tree not in self._trees:
            number = f" {len(self._trees) + 1}" if self._trees else ""
            self._trees[row.tree] = f"classification{number.replace(' ', '-')}"
            self._pending += [f"### Classification{number}", row.tree]
        return f"One path through the [classification](#{self._trees[row.tree]})"

    def trees(self) -> str:
        """Those that have been linked to since the last call."""
        pending, self._pending = self._pending, []
        return paragraphs(*pending)

    def _meaning(self, row: Row, source: str) -> str:
        new = self.once(row.meaning)
        if source or new:
            return lines(source, new)
        return row.meaning if len(row.meaning) <= _LONGEST_REPEATED else "*As above*"

    def once(self, text: str) -> str:
        """Nothing if the page has it already."""
        is_new = text not in self._said
        self._said.add(text)
        return text if is_new else ""


def _is_in(form: Row, row: Row) -> bool:
    return row.forms[: len(form.forms)] == form.forms and row.depth >= form.depth


def _content(form: Row, row: Row) -> object:
    return row.depth - form.depth, row.name, row.permitted, row.is_optional, row.tree


def _large_groups(node: Node) -> Iterator[tuple[tuple[str, str], str]]:
    for key, holder in node.properties.items():
        groups = holder.properties
        is_holder = len(groups) > 1 and all(each.properties for each in groups.values())
        if is_holder and sum(len(each.properties) for each in groups.values()) > _MOST_IN_GROUPS:
            yield from (((key, name), readable(name)) for name in groups)


def _rules(node: Node) -> str:
    forms = ["exactly one of the forms below"] if node.one_of else []
    rules = [*forms, *conditions(node), *["may be `null`"] * node.nullable]
    return f"Limits: {'; '.join(rules)}." if rules else ""


def _name(row: Row) -> str:
    indent = f'<span class="in-{row.depth}">{"&emsp;" * row.depth}</span>' if row.depth else ""
    name = indent + row.name.replace("<br>", f"<br>{indent}")
    return f"{name} *optional*" if row.is_optional else name
