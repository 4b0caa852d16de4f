"""Turns pydantic's errors into faults that use the document's own terms."""

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from .._suggestions import suggest_value
from .._wording import did_you_mean, printable, show
from ._errors import Fault

REQUIRED = "This key is required."
_MESSAGES = {
    "missing": REQUIRED,
    "dependency": "This key is required with {key}.",
    "null": "null is not permitted; leave the key out instead.",
    "literal_error": "{found} is not permitted; expected {expected}.",
    "excluded": "{found} is not permitted.",
    "int_type": "{found} is not an integer.",
    "string_type": "{found} is not a string.",
    "bool_type": "{found} is not true or false.",
    "list_type": "{found} is not an array.",
    "model_type": "{found} is not an object.",
    "json_type": "{found} is not {wanted}.",
    "greater_than": "{found} is not above {gt}.",
    "greater_than_equal": "{found} is below the minimum, {ge}.",
    "less_than": "{found} is not below {lt}.",
    "less_than_equal": "{found} is above the maximum, {le}.",
    "string_pattern_mismatch": "{found} does not match the pattern {pattern}",
    "multiple_of": "{found} is not a multiple of {multiple_of}.",
    "json_schema": "{found} does not fit {rule}.",
    "one_of_values": "{found} must fit exactly one alternative, but fits {count}.{reasons}",
    "unique_items": "{found} holds an item twice.",
    "key_count": "{found} must have {limit}.",
    "one_of_many": "{found} must fit one alternative, but fits {names}.",
    "one_of_none": "{found} fits no alternative; expected an object with the keys {shapes}.",
}
_MISSING_KEY_ERRORS = {"missing", "dependency"}
# Each suggestion searches a code set, and a document with more faults has more than typos.
_MOST_SUGGESTIONS = 20


def faults_of(error: ValidationError, suggests: bool = True) -> list[Fault]:
    errors = error.errors(include_url=False)
    missing = [detail["loc"] for detail in errors if detail["type"] == "missing"]
    faults = []
    for index, detail in enumerate(errors):
        message = _message(detail)
        if suggests and index < _MOST_SUGGESTIONS:
            message += _suggestion(detail, missing)
        path = printable(".".join(map(str, detail["loc"])))
        faults.append(
            Fault(path, message, None if detail["type"] in _MISSING_KEY_ERRORS else detail["input"])
        )
    return faults


def _message(error: ErrorDetails) -> str:
    value, context = show(error["input"]), error.get("ctx", {})
    if error["type"] == "code_set":
        return f"{value} is not in the code set {context['choices']}."
    if error["type"] == "extra_forbidden":
        return f"The template has no such key (found {value})."
    if error["type"] in _MESSAGES:
        return _MESSAGES[error["type"]].format(found=value, **context)
    return f"{error['msg']}; found {value}."


def _suggestion(error: ErrorDetails, missing: list[tuple[int | str, ...]]) -> str:
    if error["type"] == "code_set":
        return suggest_value(error["input"], error["ctx"]["choices"].values)
    if error["type"] == "extra_forbidden":
        *parent, key = error["loc"]
        return did_you_mean(
            key, [str(location[-1]) for location in missing if list(location[:-1]) == parent]
        )
    return ""
