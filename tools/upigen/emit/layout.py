"""A product's templates as Markdown tables. A part that recurs is shown once and linked to."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field

from .._wording import counted, listing, squashed
from ..spec import Node, Template, schema_of, without_wording
from . import names
from .rendering import code, markdown

_LONGEST_INLINE_ENUM = 30
_LARGEST_INLINE_OBJECT = 4
_TYPE_NAMES = {"string": "text", "boolean": "true or false"}
_LIMITS = {
    "minimum": "at least {}",
    "maximum": "at most {}",
    "exclusiveMinimum": "above {}",
    "exclusiveMaximum": "below {}",
    "multipleOf": "a multiple of {}",
    "minLength": "{} or more characters",
    "maxLength": "{} or fewer characters",
    "pattern": "matching {}",
    "minItems": "{} or more items",
    "maxItems": "{} or fewer items",
    "uniqueItems": "no item twice",
    "minProperties": "{} or more keys",
    "maxProperties": "{} or fewer keys",
}


@dataclass(frozen=True)
class Row:
    """Markdown for each cell."""

    attribute: str
    permitted: str
    description: str


@dataclass
class Section:
    title: str
    anchor: str
    rows: list[Row] = field(default_factory=list)
    notes: str = ""
    same_as: "Section | None" = None
    context: str = ""


class Layout:
    def __init__(self, code_set_folder: str) -> None:
        self._code_set_folder = code_set_folder
        self._shown: dict[str, Section] = {}
        self._anchors: set[str] = set()
        self._new: list[Section] = []
        self._context = ""

    def sections(self, template: Template) -> list[Section]:
        self._new = []
        self._context = f"version {template.version}" if template.version else "the request"
        scalars = Section("Top level", self._anchor("top level"))
        for key, node in template.root.properties.items():
            if node.is_object:
                section = self._section(markdown(key), key, node)
                if section.context != self._context:
                    self._new.append(Section(markdown(key), self._anchor(key), same_as=section))
            else:
                scalars.rows += self._rows(key, node, key in template.root.required)
        return [scalars, *self._new] if scalars.rows else self._new

    def _anchor(self, name: str) -> str:
        words = names.snake_case(f"{self._context.removeprefix('the')} {name}")
        anchor = words.replace("_", "-")
        while anchor in self._anchors:
            anchor += "-x"
        self._anchors.add(anchor)
        return anchor

    def _section(self, title: str, key: str, node: Node) -> Section:
        identity = json.dumps([key, schema_of(node)])
        if identity not in self._shown:
            section = self._shown[identity] = Section(
                title, self._anchor(key), context=self._context
            )
            self._new.append(section)
            if node.one_of:
                section.notes = f"Exactly one of these {len(node.one_of)} alternatives must fit."
                for number, branch in enumerate(node.one_of, 1):
                    section.rows += self._alternative(number, branch)
            elif node.enum:
                section.notes = ", ".join(map(code, node.enum))
            else:
                section.notes = "".join(f"{each[0].upper()}{each[1:]}. " for each in _rules(node))
                section.rows += self._members("", node)
        return self._shown[identity]

    def _alternative(self, number: int, branch: Node) -> Iterator[Row]:
        title = f"**Alternative {number}{': ' if branch.title else ''}{markdown(branch.title)}**"
        yield Row(title, "; ".join(_rules(branch)), markdown(branch.description))
        yield from self._members("", branch)

    def _members(self, prefix: str, node: Node) -> Iterator[Row]:
        for key, child in node.properties.items():
            yield from self._rows(prefix + key, child, key in node.required)

    def _rows(self, path: str, node: Node, is_required: bool) -> Iterator[Row]:
        name = f"{markdown(node.title)}<br>" if node.title else ""
        meanings = [] if self._is_listed_elsewhere(node) else list(value_notes(node))
        yield Row(
            f"{name}{code(path)}{'' if is_required else ' *optional*'}",
            self._permitted(path.rpartition(".")[2], node),
            "<br>".join(filter(None, [markdown(node.description), *meanings])),
        )
        if not _has_own_section(node):
            yield from self._members(f"{path}.", node)

    def _is_listed_elsewhere(self, node: Node) -> bool:
        return bool(node.code_set) or len(node.enum or ()) > _LONGEST_INLINE_ENUM

    def _link(self, text: str, heading: str, key: str, node: Node) -> str:
        name = node.title if squashed(node.title) == squashed(key) else f"{node.title} ({key})"
        title = f"{markdown(name if node.title else key)}: {heading}"
        return f"[{text}](#{self._section(title, key, node).anchor})"

    def _permitted(self, key: str, node: Node) -> str:
        return self._unless_null(key, node) + ", or `null`" * node.nullable

    def _unless_null(self, key: str, node: Node) -> str:
        if node.is_opaque:
            return ", ".join(["any JSON value", *_rules(node)])
        if node.choices:
            return f"exactly one of: {'; '.join(self._permitted(key, n) for n in node.choices)}"
        if node.code_set:
            return f"[{markdown(node.code_set)}]({self._code_set_folder}/{node.code_set}.md)"
        if node.one_of:
            text = f"one of {counted(len(node.one_of), 'alternative')}"
            return self._link(text, "alternatives", key, node)
        if _has_own_section(node):
            return self._link(
                f"an object of {counted(len(node.properties), 'attribute')}",
                "attributes",
                key,
                node,
            )
        if node.enum and self._is_listed_elsewhere(node):
            return self._link(f"one of {len(node.enum)} values", "values", key, node)
        if node.enum:
            return ", ".join(map(code, node.enum))
        if node.items and node.items.is_object:
            kind = f"array of {self._link('objects', 'each item', key, node.items)}"
        elif node.items:
            kind = f"array of {self._permitted(key, node.items)}"
        elif node.is_object and node.closed and not node.properties:
            kind = "the empty object `{}`"
        else:
            kind = listing(_TYPE_NAMES.get(each, each) for each in node.types)
        return ", ".join([kind, *_rules(node)])


def _has_own_section(node: Node) -> bool:
    """A small flat object is shown in place; in a larger one the paths would crowd the table."""
    children = node.properties.values()
    return len(children) > _LARGEST_INLINE_OBJECT or any(each.is_object for each in children)


def _rules(node: Node) -> Iterator[str]:
    for name, limit in node.limits.items():
        yield _LIMITS[name].format(code(limit) if name == "pattern" else limit)
    if node.excluded:
        yield f"not {listing(map(code, node.excluded))}"
    for key, needs in node.dependencies.items():
        if needs:
            yield f"{code(key)} needs {listing(map(code, needs), 'and')}"
    if schema := without_wording(node.schema or {}):
        yield f"fitting {code(json.dumps(schema, ensure_ascii=False))}"
    elif node.is_object and not node.closed:
        yield "other keys are permitted"


def value_note(node: Node, value: str | float) -> str:
    """A value's display name and meaning, as far as the template gives them."""
    return markdown(": ".join(filter(None, (node.labels.get(value), node.meanings.get(value)))))


def value_notes(node: Node) -> Iterator[str]:
    for value in node.enum or ():
        if note := value_note(node, value):
            yield f"{code(value)} {note}"
