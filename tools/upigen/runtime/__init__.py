"""All that generated code imports. It needs pydantic alone.

Programs use the errors, `Fault`, `Model`, `DerivedProduct`, `Lookup`, `check_character` and
`check_code`. The other names serve generated packages, which keep working with later releases.
"""

from ._catalogue import Catalogue, Entry, Lookup
from ._codes import check_character, check_code
from ._errors import Fault, InvalidCodeError, NoRulesError, RefusedError, UnknownTemplateError
from ._keywords import (
    NOT_NULL,
    OMIT_NONE,
    UNIQUE,
    CodeSet,
    Excluding,
    JsonType,
    code_set_values,
    key_rules,
)
from ._model import DerivedProduct, Model, OpenModel
from ._one_of import ONE_OF
from ._steps import (
    Attributes,
    Document,
    Unknown,
    at,
    code_faults,
    distinct_faults,
    join,
    normalise_term,
    order,
    order_legs,
    pattern_faults,
    translate,
    underlying_field,
)

__all__ = [
    "NOT_NULL",
    "OMIT_NONE",
    "ONE_OF",
    "UNIQUE",
    "Attributes",
    "Catalogue",
    "CodeSet",
    "DerivedProduct",
    "Document",
    "Entry",
    "Excluding",
    "Fault",
    "InvalidCodeError",
    "JsonType",
    "Lookup",
    "Model",
    "NoRulesError",
    "OpenModel",
    "RefusedError",
    "Unknown",
    "UnknownTemplateError",
    "at",
    "check_character",
    "check_code",
    "code_faults",
    "code_set_values",
    "distinct_faults",
    "join",
    "key_rules",
    "normalise_term",
    "order",
    "order_legs",
    "pattern_faults",
    "translate",
    "underlying_field",
]
