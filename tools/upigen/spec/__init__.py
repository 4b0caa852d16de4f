"""Reads templates and rules into one checked model. This package is private."""

from .examples import fits
from .json_schema import DRAFT_04, code_set_names, code_set_schema, schema_of, self_contained
from .load import (
    InputDigest,
    Loader,
    Sources,
    load_both,
    load_catalogue,
    load_templates,
    with_rules,
)
from .model import CatalogueSpec, ProductSpec, Template
from .nodes import Node, Scalar
from .parts import without_wording
from .problems import COPY_FIRST, Gap, Place, Problems
from .rules.attributes import combinations
from .rules.files import RuleFolder, RuleText
from .rules.merged import merged_rule
from .rules.model import (
    Assignment,
    AttributeTest,
    Case,
    CfiEdition,
    Check,
    Condition,
    DerivedFields,
    Evidence,
    Grade,
    IsinField,
    IsinMapping,
    LookupTable,
    Reference,
    Rule,
    Step,
    TableEntry,
)
from .rules.slots import Slot, Slots
from .rules.toml_text import toml_value
from .samples import (
    array_sample,
    object_sample,
    opaque_guesses,
    padded,
    sample,
    scalar_samples,
    variants,
    with_dependencies,
)
from .scalars import limits_within, permits
from .templates import Selection, selected
from .trees import require_environment
from .validators import Validators

__all__ = [
    "COPY_FIRST",
    "DRAFT_04",
    "Assignment",
    "AttributeTest",
    "Case",
    "CatalogueSpec",
    "CfiEdition",
    "Check",
    "Condition",
    "DerivedFields",
    "Evidence",
    "Gap",
    "Grade",
    "InputDigest",
    "IsinField",
    "IsinMapping",
    "Loader",
    "LookupTable",
    "Node",
    "Place",
    "Problems",
    "ProductSpec",
    "Reference",
    "Rule",
    "RuleFolder",
    "RuleText",
    "Scalar",
    "Selection",
    "Slot",
    "Slots",
    "Sources",
    "Step",
    "TableEntry",
    "Template",
    "Validators",
    "array_sample",
    "code_set_names",
    "code_set_schema",
    "combinations",
    "fits",
    "limits_within",
    "load_both",
    "load_catalogue",
    "load_templates",
    "merged_rule",
    "object_sample",
    "opaque_guesses",
    "padded",
    "permits",
    "require_environment",
    "sample",
    "scalar_samples",
    "schema_of",
    "selected",
    "self_contained",
    "toml_value",
    "variants",
    "with_dependencies",
    "with_rules",
    "without_wording",
]
