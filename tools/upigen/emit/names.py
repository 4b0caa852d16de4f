"""Makes Python names from titles and keys, so that any text gives a safe identifier."""

import builtins
import keyword
import re
from collections.abc import Container

from .. import runtime
from ..spec import ProductSpec

_WORD = re.compile(r"[A-Z]+(?![a-z])\d*|[A-Z]?[a-z]+\d*|\d+")
_LONGEST_SUBJECT = 60
_TOP_LEVEL = {"check_character", "check_code", "codesets", "derive", "isin", "model"}
_DEVICE = re.compile(r"(aux|con|nul|prn|com[1-9]|lpt[1-9])(?=\.|$)", re.IGNORECASE)

RESERVED = frozenset(
    [
        *keyword.kwlist,
        *dir(builtins),
        *runtime.__all__,
        "Annotated",
        "Field",
        "JsonValue",
        "Literal",
        "StringConstraints",
        "TypeAlias",
    ]
)
"""Names that generated modules import or rely on."""


def pascal_case(text: str) -> str:
    """The text in PascalCase, or an empty string if it has no letter to start a name with."""
    return "".join(word.capitalize() for word in _WORD.findall(text)).lstrip("0123456789")


def snake_case(text: str) -> str:
    return "_".join(_WORD.findall(text)).lower().lstrip("0123456789_")


def unused(name: str, taken: Container[str] = ()) -> str:
    """The name, with underscores added until it is neither taken nor reserved."""
    while name in taken or name in RESERVED:
        name += "_"
    return name


def is_device(name: str) -> bool:
    """Whether Windows takes a file or folder of this name for a device, whatever its suffix."""
    return bool(_DEVICE.match(name))


def file_name(name: str) -> str:
    """The name, or one that Windows permits: `aux_` for `aux`, `Con_.Swap` for `Con.Swap`."""
    return _DEVICE.sub(r"\1_", name, count=1) if is_device(name) else name


def product_module(product: ProductSpec) -> str:
    """The module's name within the package, such as `rates.swap.fixed_float`."""
    asset_class, instrument_type, use_case = (
        file_name(name) + "_" * keyword.iskeyword(name)
        for name in product.label.lower().replace("-", "_").split(".")
    )
    asset_class += "_" * (asset_class in _TOP_LEVEL)
    return f"{'' if product.is_upi else 'isin.'}{asset_class}.{instrument_type}.{use_case}"


def code_set_module(name: str) -> str:
    return f"codesets.{file_name(unused(snake_case(name)))}"


def subject_module(key: str) -> str:
    """The name of a key's shared module, or an empty string if the key has no letter."""
    name = snake_case(key)[:_LONGEST_SUBJECT]
    return file_name(name) + "_" * keyword.iskeyword(name)


def code_set_type(name: str) -> str:
    return unused(name[0].upper() + name[1:].replace("-", "_"))


def relative(module: str, importer: str) -> str:
    """How `importer` names `module` in a relative import."""
    target, package = module.split("."), importer.split(".")[:-1]
    while package and target and package[0] == target[0]:
        del package[0], target[0]
    return "." * (len(package) + 1) + ".".join(target)
