"""Writes a request as Python that builds it from the product's typed classes."""

import re
from keyword import iskeyword
from typing import Any

from ..runtime import Model
from ..spec import Node, fits
from .classes import Planner, ProductModule
from .names import snake_case

_INDENT = " " * 4
_PLAIN_KEY = re.compile(r"[A-Za-z][A-Za-z0-9_-]*")


class TypedExample:
    """Builds the source of one product's requests, and notes the classes that it uses."""

    def __init__(self, planner: Planner, module: ProductModule) -> None:
        self._planner, self._module = planner, module
        self.classes: set[str] = set()

    def request(self, root: Node, document: Any) -> str:
        return self._call("Request", root, document, "")

    def _call(self, name: str, node: Node, value: Any, margin: str) -> str:
        self.classes.add(name)
        if not all(map(_has_plain_name, value)):
            return f"{name}.model_validate({_literal(value)})"
        inner = margin + _INDENT
        arguments = [
            f"{inner}{snake_case(key)}={self._value(node.properties[key], key, member, inner)},\n"
            for key, member in value.items()
        ]
        return f"{name}(\n{''.join(arguments)}{margin})" if arguments else f"{name}()"

    def _value(self, node: Node, key: str, value: Any, margin: str) -> str:
        if node.items and isinstance(value, list):
            return f"[{', '.join(self._value(node.items, key, item, margin) for item in value)}]"
        if node.is_object and isinstance(value, dict):
            for branch in node.alternatives:
                is_section = margin == _INDENT and branch is node
                name = self._planner.class_name(self._module, branch, key, is_section)
                if name and fits(branch, value):
                    return self._call(name, branch, value, margin)
        return _literal(value)


def _has_plain_name(key: str) -> bool:
    """Whether the key's field is sure to be named by its snake case, with nothing added."""
    name = snake_case(key)
    return bool(_PLAIN_KEY.fullmatch(key)) and not (iskeyword(name) or hasattr(Model, name))


def _literal(value: Any) -> str:
    """The value as Python on one line, with the double quotes that formatters prefer."""
    text = ascii(value)
    return f'"{text[1:-1]}"' if text.startswith("'") and '"' not in text else text
