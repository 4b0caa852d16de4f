"""Private. Turns the model into files."""

from .bundle import DEFAULT_BASE_URL, published_files
from .classes import Planner, ProductModule
from .codegen import declaring
from .fields import ClassSpec
from .generate import DOCS, generated_files
from .names import snake_case
from .output import Output
from .rendering import render
from .site import site_files
from .versions import versions_here

__all__ = [
    "DEFAULT_BASE_URL",
    "DOCS",
    "ClassSpec",
    "Output",
    "Planner",
    "ProductModule",
    "declaring",
    "generated_files",
    "published_files",
    "render",
    "site_files",
    "snake_case",
    "versions_here",
]
