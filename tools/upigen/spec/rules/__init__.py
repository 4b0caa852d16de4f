"""Reads rule files and proves that they fit their templates.

`files` reads a product's TOML file and merges its includes into a `RuleText`. `compile` parses that
text and proves its parts in turn: the attributes, the record versions that they fit, the checks and
steps, the derived fields and the OTC ISIN mapping. To prove a part is to work out every value that
it can give, without running a request, and to report a fault wherever a value is missing or the
record template forbids it. If there is no fault, the result is a `Rule` (see `model`).

The proofs use three terms. A *slot* is one attribute of a template under the name that rules call
it, however deeply it is nested and in however many `oneOf` alternatives it appears. A *domain* is
the set of values that an attribute or field may have, with their grades and whether it may be
absent. A *scope* maps each name to its domain at one point of a rule; a condition narrows it.
"""
