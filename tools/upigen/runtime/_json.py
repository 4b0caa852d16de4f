"""Turns a caller's input into a plain document."""

import json
from collections.abc import Mapping
from typing import Any, NoReturn

from pydantic import BaseModel

from ._errors import Fault, RefusedError


def as_document(given: object) -> Any:
    """Returns JSON text, a model or a mapping as dicts and lists, without converting any value."""
    try:
        if isinstance(given, str | bytes):
            text = given.removeprefix("\ufeff") if isinstance(given, str) else given
            return json.loads(text, parse_constant=_refuse_constant)
        return _plain(given)
    except RecursionError:
        raise RefusedError([Fault("", "The document is nested too deeply.")]) from None
    except ValueError as error:
        raise RefusedError([Fault("", f"This is not JSON: {error}.")]) from None


def _refuse_constant(name: str) -> NoReturn:
    raise ValueError(f"{name} is not a JSON value")


def _plain(value: object) -> object:
    if isinstance(value, BaseModel):
        return value.model_dump()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return value
