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

# isort: split
# Private: for upigen's other folders.
from ._accepted_values import AcceptedValues as AcceptedValues
from ._codes import ALPHABET as ALPHABET
from ._codes import LENGTH as LENGTH
from ._codes import PREFIX as PREFIX
from ._json import as_document as as_document
from ._pipeline import Derivation as Derivation
from ._pipeline import FindRecord as FindRecord
from ._pipeline import underlying_record as underlying_record
from ._product import HEADER_KEYS as HEADER_KEYS
from ._product import ISIN_LEVEL as ISIN_LEVEL
from ._product import UPI_LEVEL as UPI_LEVEL
from ._product import Product as Product
from ._product import Rules as Rules
from ._steps import DAYS_PER_UNIT as DAYS_PER_UNIT
from ._steps import LARGER_UNITS as LARGER_UNITS
from ._steps import faults_of_code as faults_of_code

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
