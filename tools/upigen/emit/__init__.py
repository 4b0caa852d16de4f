"""Turns the model into files: the package, its pages, schemas and a site. Not a public API."""

from .bundle import DEFAULT_BASE_URL, published_files
from .cache import Cache
from .classes import Planner, ProductModule
from .earlier_run import EarlierRun
from .fields import ClassSpec
from .generate import Generated, generated
from .manifest_notes import Options, versions_here
from .names import is_device, snake_case
from .output import OutputFolder
from .package import DOCS, PackageTarget
from .rendering import render
from .site import site_files

__all__ = [
    "DEFAULT_BASE_URL",
    "DOCS",
    "Cache",
    "ClassSpec",
    "EarlierRun",
    "Generated",
    "Options",
    "OutputFolder",
    "PackageTarget",
    "Planner",
    "ProductModule",
    "generated",
    "is_device",
    "published_files",
    "render",
    "site_files",
    "snake_case",
    "versions_here",
]
