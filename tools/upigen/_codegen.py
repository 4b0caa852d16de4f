"""Runs datamodel-code-generator to declare the models' fields.

It takes about a millisecond per field, and DSB's templates repeat each field many times. So it gets
each distinct field once, and runs in a worker while this process does other work. This module is
outside `emit` so that the worker can start before `emit` is imported.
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
"""A schema keyword that gives a field's Python type, so that the generator only names the field."""


class FieldKey(NamedTuple):
    """Everything that datamodel-code-generator is told about a field."""

    key: str
    schema: str
    """The field's schema as JSON, with objects and code sets replaced by their names."""
    is_required: bool


class Declaration(NamedTuple):
    """A field's Python source, as datamodel-code-generator wrote it."""

    name: str
    type: str
    field: str
    """The call of pydantic's `Field`, if one is needed."""


Declarations = dict[FieldKey, Declaration]
Declare = Callable[[Iterable[FieldKey]], Callable[[], Declarations]]
"""Starts declaring the fields, and returns a function that waits for the declarations."""


@contextmanager
def declaring() -> Iterator[Declare]:
    """Yields a `Declare` function.

    Enter this early: loading the generator takes as long as reading all the templates.
    """
    if cores() == 1:
        yield lambda fields: lambda: _declare_fields(list(fields))
        return
    with closing(Worker(_declare_fields)) as worker:
        worker.send([FieldKey("Key", '{"type": "string"}', True)])

        def wait() -> Declarations:
            worker.receive()  # the dummy field above, which only made the worker load the generator
            return worker.receive()

        def declare(fields: Iterable[FieldKey]) -> Callable[[], Declarations]:
            worker.send(list(dict.fromkeys(fields)))
            return wait

        yield declare


def _declare_fields(fields: list[FieldKey]) -> Declarations:
    from datamodel_code_generator import DataModelType, InputFileType, LiteralType, generate

    groups = {
        f"UpigenFields{index}": group for index, group in enumerate(_split_into_classes(fields))
    }
    definitions = {
        name: {
            "type": "object",
            "properties": {_normalised(field.key): json.loads(field.schema) for field in group},
            "required": [_normalised(field.key) for field in group if field.is_required],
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
        field: _with_overrides(field, Declaration(*declared))
        for name, *declarations in map(json.loads, lines)
        for field, declared in zip(groups[name], declarations, strict=True)
    }


def _normalised(name: str) -> str:
    """Normalises a name as Python does, so that two fields cannot turn out to be one."""
    return normalize("NFKC", name)


def _with_overrides(field: FieldKey, declared: Declaration) -> Declaration:
    name, declared_type, call = declared
    if _normalised(field.key) != field.key:
        call = ", ".join(filter(None, [call, f"Field(alias={field.key!r})"]))  # the last one counts
    python_type = json.loads(field.schema).get(OWN_TYPE, declared_type)
    return Declaration(_normalised(name), python_type, call)


def _split_into_classes(fields: list[FieldKey]) -> list[list[FieldKey]]:
    """Puts similar keys in separate classes, so that no field's name depends on another's."""
    groups: dict[int, list[FieldKey]] = {}
    seen: Counter[str] = Counter()
    for field in dict.fromkeys(fields):
        base_name = squashed(field.key).removeprefix("field")
        groups.setdefault(seen[base_name], []).append(field)
        seen[base_name] += 1
    return list(groups.values())
