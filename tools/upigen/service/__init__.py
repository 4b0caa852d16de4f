"""Private. The REST API and the request form, over a generated package and a library."""

from .app import create_app, run
from .guard import Access

__all__ = ["Access", "create_app", "run"]
