"""Private. Chooses conformance cases: few requests that together show all that a rule does."""

from .choosing import conformance_cases

__all__ = ["conformance_cases"]
