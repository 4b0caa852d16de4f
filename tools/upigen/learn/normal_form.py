"""Checks whether our normalisation would change a record, which DSB has already normalised."""

from ..runtime import Attributes, normalise_term, order, order_legs
from ..spec import Condition, Rule
from .features import feature_name


def meets_condition(condition: Condition, values: Attributes) -> bool:
    return all(test.holds(values.get(feature_name(test))) for test in condition)


def changes_to(values: Attributes, rule: Rule) -> str | None:
    """Describes what the first step that changes the values would change, or returns None."""
    normal = dict(values)
    changes: list[str] = []
    for step in rule.steps:
        if step.unknown or (step.condition and not meets_condition(step.condition, normal)):
            continue
        if step.kind == "term":
            normalise_term(normal, changes, step.first[0], step.first[1], step.keep_zero)
        elif step.kind == "order":
            order(normal, changes, step.first, step.second, None, step.by, step.either_case)
        elif step.kind == "order_legs":
            order_legs(normal, changes, step.first, step.second)
        if changes and step.second:
            return f"the order of {step.first[0]} and {step.second[0]}"
        if changes:
            return " and ".join(step.first)
    return None
