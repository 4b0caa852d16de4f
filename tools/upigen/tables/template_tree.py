"""A generated package's templates as trees of plain nodes, which tables and the service read.

`generate` has already simplified the JSON Schema in `_schemas/`. An object has either `properties`
or a `oneOf` of objects, `$ref` points to a code set, and `anyOf` only adds null.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise, zip_longest
from typing import Any

from .._wording import squashed
from .._words import plain_name
from ..runtime import Document, Product


@dataclass(eq=False, slots=True)
class TemplateNode:
    """A value, an object, a choice (`oneOf`) or one alternative of a choice."""

    path: tuple[str, ...]
    """The keys that lead here. An alternative has its choice's path, and an item its array's."""
    type: str
    """The JSON type, leaving null aside, or `json` for a value that has no single shape."""
    title: str
    description: str
    column_title: str
    """The title by which a table's column can name it."""

    values: Sequence[Any]
    """The permitted values, if the template lists them. Nodes of one code set share the list."""
    value_notes: Mapping[str, str]
    value_titles: Sequence[str]
    """The template's own title for each value, if it has titles."""
    code_set: str | None
    """The title of the code set that lists the values."""
    minimum: float | None
    maximum: float | None
    is_date: bool
    has_pattern: bool
    json_schema: Document
    """The schema that validates a value. Only that of the type `json` has its definitions."""

    members: list["TemplateNode"] = field(default_factory=list)
    alternatives: list["TemplateNode"] = field(default_factory=list)
    item: "TemplateNode | None" = None

    is_required: bool = False
    is_sole_member: bool = False
    """Whether its alternative holds nothing else, so that its key also names the alternative."""
    has_parts: bool = False
    """Whether its members are all optional objects, such as one for each asset class."""
    part: str | None = None
    """The key of the part that it is in."""
    choices_made: Mapping["TemplateNode", "TemplateNode"] = field(default_factory=dict)
    """For each choice above it, the alternative that leads here."""

    @property
    def key(self) -> str:
        return self.path[-1]

    @property
    def is_value(self) -> bool:
        return self.type != "object"

    def plain_names(self) -> dict[str, str]:
        """The plain name of each code among the values, such as `Put` for `PUTO`."""
        titles = () if self.code_set else zip_longest(self.values, self.value_titles)
        return {value: name for value, title in titles if (name := plain_name(value, title))}

    def descendants(self) -> Iterator["TemplateNode"]:
        """The members at any depth and of every alternative, but not those within an array."""
        for member in self.members:
            yield member
            yield from member.descendants()
        for alternative in self.alternatives:
            yield from alternative.descendants()


@cache
def template_root(product: Product, version: str | None) -> TemplateNode:
    """The root of a record template, or of the request template if `version` is None."""
    schema = product.schema(version)
    definitions = schema.pop("definitions", {})
    root = _node((), schema, definitions)
    _add_children(root, schema, definitions)
    if version is None and product.versions:
        _title_choices_from_record(root, product)
    return root


def attributes_of(product: Product, version: str | None = None) -> TemplateNode:
    return members_by_key([template_root(product, version)])["Attributes"][0]


def members_by_key(objects: Sequence[TemplateNode]) -> dict[str, list[TemplateNode]]:
    """The members of some objects. A key has one node for each alternative that has it."""
    members: dict[str, list[TemplateNode]] = {}
    for node in objects:
        for alternative in node.alternatives or [node]:
            for member in alternative.members:
                members.setdefault(member.key, []).append(member)
    return members


def _resolved(schema: Document, definitions: Document) -> Document:
    """The schema without its alternative of null, and with its code set in place."""
    if "anyOf" in schema:
        wording = {key: schema[key] for key in ("title", "description") if key in schema}
        schema = wording | schema["anyOf"][0]
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]] | schema
    return schema


def _node(path: tuple[str, ...], schema: Document, definitions: Document) -> TemplateNode:
    json_type = schema.get("type", "json")
    return TemplateNode(
        path=path,
        type=json_type if isinstance(json_type, str) else " or ".join(json_type),
        title=schema.get("title", ""),
        description=schema.get("description", ""),
        column_title=schema.get("title", ""),
        values=schema.get("enum", ()),
        value_notes=schema.get("elaboration", {}),
        value_titles=schema.get("options", {}).get("enum_titles", ()),
        code_set=_code_set_title(schema, definitions),
        minimum=schema.get("minimum"),
        maximum=schema.get("maximum"),
        is_date=schema.get("format") == "date",
        has_pattern="pattern" in schema,
        json_schema=schema | {"definitions": definitions} if json_type == "json" else schema,
    )


def _code_set_title(schema: Document, definitions: Document) -> str | None:
    name = schema.get("$ref", "").rpartition("/")[2]
    return definitions[name].get("title", name) if name and "enum" in schema else None


def _add_children(node: TemplateNode, schema: Document, definitions: Document) -> None:
    if "items" in schema:
        item_schema = _resolved(schema["items"], definitions)
        node.item = _node(node.path, item_schema, definitions)
        _add_children(node.item, item_schema, definitions)
    if node.is_value:
        return
    for branch in schema.get("oneOf", ()):
        alternative = _node(node.path, branch, definitions)
        alternative.part = node.part
        alternative.choices_made = {**node.choices_made, node: alternative}
        node.alternatives.append(alternative)
        _add_members(alternative, branch, definitions, is_alternative=True)
    _add_members(node, schema, definitions, is_alternative=False)


def _add_members(
    parent: TemplateNode, schema: Document, definitions: Document, is_alternative: bool
) -> None:
    properties = schema.get("properties", {})
    schemas = {key: _resolved(properties[key], definitions) for key in properties}
    required = schema.get("required", ())
    parent.members = [_node((*parent.path, key), schemas[key], definitions) for key in schemas]
    if parent.path and len(schemas) > 1 and not required:
        parent.has_parts = not any(member.is_value for member in parent.members)
    for member in parent.members:
        member.is_required = member.key in required
        member.is_sole_member = is_alternative and len(schemas) == 1
        member.part = member.key if parent.has_parts else parent.part
        member.choices_made = parent.choices_made
        is_sole_object = member.is_sole_member and not member.is_value
        if is_sole_object and squashed(member.title) == squashed(parent.title):
            member.column_title = ""  # this title names the alternative, and not a column
        _add_children(member, schemas[member.key], definitions)


def _title_choices_from_record(request: TemplateNode, product: Product) -> None:
    """Names each untitled choice within a choice after the record's next attribute.

    For example, the choice within `Category` becomes `Group`.
    """
    nodes = list(request.descendants())
    untitled = [
        node
        for node in nodes
        if node.alternatives and not node.column_title
        if node.is_sole_member or node.key == node.part
    ]
    if not untitled:
        return
    next_key = dict(pairwise(members_by_key([attributes_of(product, product.versions[-1])])))
    request_keys = {node.key for node in nodes}
    for choice in untitled:
        title = next_key.get(choice.path[-2])
        if title and title not in request_keys:
            choice.column_title = title
