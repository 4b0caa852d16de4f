"""Generates typed models, derivations and docs for ISO 4914 Unique Product Identifiers.

The public interface is the `upigen` command, a generated package, and the names in the `__all__`
of `upigen.runtime` and `upigen.library`. Every other module is private.
"""

__version__ = "0.1.0"
