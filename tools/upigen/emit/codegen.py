"""Has datamodel-code-generator write the model classes."""

import gc
import json
import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict

from .. import _resources
from .._parallel import cores, process_pool
from .fields import ClassSpec

# Its time grows faster than its input, so it is given a little at a time.
_BATCH = 40
# A field of one of these names would hide the type from the fields after it.
_TYPE_NAMES = ("bool", "float", "int", "list", "str")
_ALIASES = {key: f"{name}_" for name in _TYPE_NAMES for key in (name, name.title(), name.upper())}


@contextmanager
def writing_classes(
    specs: Iterable[ClassSpec], progress: Callable[[str], None]
) -> Iterator[Callable[[], dict[ClassSpec, str]]]:
    """Starts on the classes in other processes, and gives a function that waits for them."""
    distinct = list(dict.fromkeys(specs))
    batches = [distinct[start : start + _BATCH] for start in range(0, len(distinct), _BATCH)]
    pool = process_pool() if len(batches) > 1 and cores() > 1 else None
    results = pool.map(_write_in_worker, batches) if pool else map(_write, batches)

    def wait() -> dict[ClassSpec, str]:
        written: dict[ClassSpec, str] = {}
        for batch, texts in zip(batches, results, strict=True):
            written.update(zip(batch, texts, strict=True))
            progress(f"Writing models: {len(written)} of {len(distinct)}")
        return written

    try:
        yield wait
    finally:
        if pool:
            pool.shutdown(wait=False, cancel_futures=True)


def _write_in_worker(specs: list[ClassSpec]) -> list[str]:
    gc.disable()  # collecting between batches, not within them, saves a quarter of the time
    texts = _write(specs)
    gc.collect(0)
    return texts


def _write(specs: list[ClassSpec]) -> list[str]:
    from datamodel_code_generator import DataModelType, InputFileType, LiteralType, generate

    keys = [f"UpigenClass{index}" for index in range(len(specs))]
    extra = {key: {"key": key, "spec": asdict(spec)} for key, spec in zip(keys, specs, strict=True)}
    with warnings.catch_warnings(action="ignore"):
        module = generate(
            {
                "definitions": {
                    k: json.loads(spec.schema) for k, spec in zip(keys, specs, strict=True)
                }
            },
            input_file_type=InputFileType.JsonSchema,
            output_model_type=DataModelType.PydanticV2BaseModel,
            custom_template_dir=_resources.TEMPLATES / "python" / "classes",
            extra_template_data=defaultdict(dict, extra),
            aliases=_ALIASES,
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
    texts = dict(re.findall(r"^# begin (\w+)\n(.*?)^# end$", str(module), re.DOTALL | re.MULTILINE))
    return [texts[key] for key in keys]
