"""Tells whether a set of documents takes every way through a template."""

import json

from tests.support.documents import Judge


def unreached(schema, values, path=()):
    """The path and title of each alternative that none of the valid `values` takes."""
    values = list({json.dumps(value): value for value in values}.values())
    for branch in schema.get("oneOf", ()):
        fitting = list(filter(Judge(branch).is_valid, values))
        if not fitting:
            yield path, branch.get("title")
        yield from unreached(branch, fitting, path)
    for key, child in schema.get("properties", {}).items():
        if child.get("type") == "object":
            yield from unreached(
                child, [value[key] for value in values if key in value], (*path, key)
            )
