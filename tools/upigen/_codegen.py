"""Has datamodel-code-generator declare the models' fields.

It takes about a millisecond for a field, and DSB's templates repeat each field many times over. So
it is given each distinct field once, in another process, while this one does other work.
This stands outside `emit` so that the process can start before all of that is imported.
"""

import json
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from typing import NamedTuple
from unicodedata import normalize

from . import _resources
from ._parallel import cores
from ._wording import squashed
from ._worker import Worker

OWN_TYPE = "x-type"
"""In a field's schema: its Python type, where the generator is only to name the field."""


class FieldKey(NamedTuple):
    """All that datamodel-code-generator is told of a field."""

    key: str
    schema: str
    """JSON in which objects and code sets are only named."""
    is_required: bool


class Declaration(NamedTuple):
    name: str
    type: str
    field: str
    """The call of pydantic's `Field`, if one is needed."""


Declarations = dict[FieldKey, Declaration]
Declare = Callable[[Iterable[FieldKey]], Callable[[], Declarations]]
"""Starts on the fields, and gives a function that waits for their declarations."""


@contextmanager
def declaring() -> Iterator[Declare]:
    """Enter it early: loading the generator takes as long as reading all the templates."""
    if cores() == 1:
        yield lambda fields: lambda: _declared(list(fields))
        return
    with closing(Worker(_declared)) as worker:
        worker.send([FieldKey("Key", '{"type": "string"}', True)])

        def wait() -> Declarations:
            worker.receive()  # of the field that got it started
            return worker.receive()

        def declare(fields: Iterable[FieldKey]) -> Callable[[], Declarations]:
            worker.send(list(dict.fromkeys(fields)))
            return wait

        yield declare


def _declared(fields: list[FieldKey]) -> Declarations:
    from datamodel_code_generator import DataModelType, InputFileType, LiteralType, generate

    groups = {f"UpigenFields{index}": each for index, each in enumerate(_groups(fields))}
    definitions = {
        name: {
            "type": "object",
            "properties": {_normal(each.key): json.loads(each.schema) for each in group},
            "required": [_normal(each.key) for each in group if each.is_required],
        }
        for name, group in groups.items()
    }
    with warnings.catch_warnings(action="ignore"):
        module = generate(
            {"definitions": definitions},
            input_file_type=InputFileType.JsonSchema,
            output_model_type=DataModelType.PydanticV2BaseModel,
            custom_template_dir=_resources.TEMPLATES / "python" / "fields",
            enum_field_as_literal=LiteralType.All,
            collapse_root_models=True,
            collapse_constrained_root_models_as_annotated=True,
            field_constraints=True,
            skip_root_model=True,
            snake_case_field=True,
            use_annotated=True,
            use_standard_collections=True,
            use_union_operator=True,
            formatters=[],
        )
    lines = (line[1:] for line in str(module).split("\n") if line.startswith('#["Upigen'))
    return {
        field: _corrected(field, Declaration(*declared))
        for name, *declarations in map(json.loads, lines)
        for field, declared in zip(groups[name], declarations, strict=True)
    }


def _normal(name: str) -> str:
    """As Python reads a name, so that two fields cannot turn out to be one."""
    return normalize("NFKC", name)


def _corrected(field: FieldKey, declared: Declaration) -> Declaration:
    name, stated, call = declared
    if _normal(field.key) != field.key:
        call = ", ".join(filter(None, [call, f"Field(alias={field.key!r})"]))  # the last one counts
    return Declaration(_normal(name), json.loads(field.schema).get(OWN_TYPE, stated), call)


def _groups(fields: list[FieldKey]) -> list[list[FieldKey]]:
    """Classes in which no two keys are alike, so that no field's name depends on another's."""
    groups: dict[int, list[FieldKey]] = {}
    seen: Counter[str] = Counter()
    for field in dict.fromkeys(fields):
        likeness = squashed(field.key).removeprefix("field")
        groups.setdefault(seen[likeness], []).append(field)
        seen[likeness] += 1
    return list(groups.values())
