"""Turns the model into files: the package, its pages, schemas and a site. Not a public API."""

from .bundle import DEFAULT_BASE_URL, published_files
from .cache import Cache
from .classes import Planner, ProductModule
from .earlier_run import EarlierRun
from .fields import ClassSpec
from .generate import GeneratedFiles, generated
from .manifest_notes import Options, installed_versions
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
    "GeneratedFiles",
    "Options",
    "OutputFolder",
    "PackageTarget",
    "Planner",
    "ProductModule",
    "generated",
    "installed_versions",
    "is_device",
    "published_files",
    "render",
    "site_files",
    "snake_case",
]
