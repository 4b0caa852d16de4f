"""The code that generated packages run on. It needs only pydantic.

Programs use the errors, `Fault`, `Model`, `DerivedProduct`, `Lookup`, `check_character` and
`check_code`. The other names are for generated packages, which keep working with later releases.
"""

from ._catalogue import Catalogue, Entry, Lookup
from ._checks import code_faults, distinct_faults, pattern_faults
from ._codes import check_character, check_code
from ._documents import Attributes, Document, at
from ._errors import (
    Fault,
    InvalidCodeError,
    NoRulesError,
    RefusedError,
    UnknownTemplateError,
)
from ._json_schema import JsonSchema
from ._keywords import (
    NOT_NULL,
    OMIT_NONE,
    UNIQUE,
    Among,
    CodeSet,
    Excluding,
    JsonType,
    MultipleOf,
    code_set_values,
    key_rules,
)
from ._model import KEEP_NULL, DerivedProduct, Model, OpenModel
from ._one_of import ONE_OF, ExactlyOne
from ._steps import normalise_term, order, order_legs
from ._texts import Unknown, join, translate, underlying_field

# isort: split
# Private: for upigen's other folders, and for generated code.
from ._accepted_values import AcceptedValues as AcceptedValues
from ._cfi import CFI_FIELD as CFI_FIELD
from ._cfi import cfi_entry as cfi_entry
from ._checks import faults_of_code as faults_of_code
from ._checks import isin_faults as isin_faults
from ._checks import lei_faults as lei_faults
from ._checks import not_isin_faults as not_isin_faults
from ._checks import prefix_faults as prefix_faults
from ._codes import ALPHABET as ALPHABET
from ._codes import LENGTH as LENGTH
from ._codes import PREFIX as PREFIX
from ._derivation import Derivation as Derivation
from ._documents import ANY as ANY
from ._documents import keys_along as keys_along
from ._documents import nested as nested
from ._documents import pick as pick
from ._faults import REQUIRED as REQUIRED
from ._isin import count_items as count_items
from ._isin import only as only
from ._json import as_document as as_document
from ._other_forms import exchanged as exchanged
from ._other_forms import respelt as respelt
from ._other_forms import with_empty_texts as with_empty_texts
from ._patterns import matches as matches
from ._patterns import translated as translated
from ._pipeline import FindRecord as FindRecord
from ._pipeline import derive as derive
from ._pipeline import derive_again as derive_again
from ._pipeline import underlying_record as underlying_record
from ._product import HEADER_KEYS as HEADER_KEYS
from ._product import ISIN_LEVEL as ISIN_LEVEL
from ._product import UPI_LEVEL as UPI_LEVEL
from ._product import Grades as Grades
from ._product import Product as Product
from ._rules import Rules as Rules
from ._steps import DAYS_PER_UNIT as DAYS_PER_UNIT
from ._steps import LARGER_UNITS as LARGER_UNITS
from ._steps import ZERO_UNIT as ZERO_UNIT
from ._steps import DoubtfulChange as DoubtfulChange
from ._steps import swap as swap
from ._texts import Derived as Derived
from ._texts import Inferred as Inferred
from ._texts import Text as Text
from ._texts import could_be as could_be
from ._texts import inferred as inferred
from ._texts import outline as outline
from ._values import as_written as as_written
from ._values import comparable as comparable
from ._values import is_multiple as is_multiple

__all__ = [
    "KEEP_NULL",
    "NOT_NULL",
    "OMIT_NONE",
    "ONE_OF",
    "UNIQUE",
    "Among",
    "Attributes",
    "Catalogue",
    "CodeSet",
    "DerivedProduct",
    "Document",
    "Entry",
    "ExactlyOne",
    "Excluding",
    "Fault",
    "InvalidCodeError",
    "JsonSchema",
    "JsonType",
    "Lookup",
    "Model",
    "MultipleOf",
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
