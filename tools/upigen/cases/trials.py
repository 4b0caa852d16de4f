"""Follows one request through a rule, to see which parts of the rule it reaches.

This only steers the search. A case's result always comes from the generated package.
"""

from functools import cached_property, lru_cache
from typing import Any, Literal

from .. import runtime
from ..runtime import (
    Attributes,
    Derivation,
    Document,
    Fault,
    Product,
    RefusedError,
    at,
    derive,
    keys_along,
    pick,
)
from ..spec import Case, Check, DerivedFields, Reference, Rule, Slot, Step

Stage = Literal["request", "underlying", "record"] | int
"""Where a name is read. A number means the attributes just before that normalisation step."""


class Trial:
    """A request with its underlying record. Each property is worked out only if it is asked for."""

    def __init__(
        self, rule: Rule, product: Product, section: Document, underlying: Document | None
    ) -> None:
        self.rule, self._product, self.underlying = rule, product, underlying
        self.request: Document = {"Header": product.header, "Attributes": section}
        self.values_read: list[Any] = []
        """The values and faults that needs have asked for. They show if a change matters."""
        self._forms: list[Attributes] = []

    def read(self, stage: Stage, name: str) -> Any:
        value = self._value(stage, name)
        self.values_read.append(value)
        return value

    def _value(self, stage: Stage, name: str) -> Any:
        if stage == "underlying":
            return at(self.underlying, "Derived", name) or at(self.underlying, "Attributes", name)
        if stage != "request":
            return self.before(len(self.rule.steps) if stage == "record" else stage)[name]
        section, slot = self.request["Attributes"], self.rule.request[name]
        path = _general_path(slot)
        if slot.kind != "object":
            return pick(section, *path)
        keys = keys_along(section, path)
        return True if len(keys) == len(path) and at(section, *keys) is not None else None

    def before(self, number: int) -> Attributes:
        """The attributes just before the step with this index."""
        forms = self._forms
        if not forms:
            forms.append(self._product.rules.record_attributes(self.request["Attributes"]))
        for step in self.rule.steps[len(forms) - 1 : number]:
            form = forms[-1]
            applies = not step.unknown and all(
                test.holds(form[test.name]) for test in step.condition
            )
            forms.append(self.after(step, form) if applies else form)
        return forms[number]

    def after(self, step: Step, form: Attributes) -> Attributes:
        """What a step makes of the attributes, whatever its condition."""
        form = dict(form)
        if step.kind == "term":
            runtime.normalise_term(form, [], step.first[0], step.first[1], step.keep_zero)
        elif step.kind == "order_legs":
            runtime.order_legs(form, [], step.first, step.second)
        elif step.kind == "order":
            tables = {
                name: {key: entry.value for key, entry in self.rule.tables[table].entries.items()}
                for name, table in step.exchange
            }
            runtime.order(form, [], step.first, step.second, tables, step.by, step.either_case)
        return form

    def fails(self, check: Check) -> bool:
        """Whether the request fails a check, whatever the check's exception."""
        faults = getattr(runtime, check.function)
        return bool(faults(self.before(0), *check.names, *check.arguments))

    def text(self, fields: DerivedFields, piece: str | Reference) -> str | None:
        """The text of one piece of a derived value, or None if it is not known."""
        if isinstance(piece, str):
            return piece
        value: Any
        if piece.kind != "value":
            value = self.read("underlying" if piece.kind == "underlying" else "record", piece.name)
        elif (case := self._case_of(fields, piece.name)) and case.evidence.unknown is None:
            texts = [self.text(fields, part) for part in case.parts]
            value = None if None in texts else "".join(map(str, texts))
        else:
            return None
        if piece.table is None:
            return None if value is None else str(value)
        entry = self.rule.tables[piece.table].entries.get(str(value))
        return entry.value if entry and entry.evidence.unknown is None else None

    def unknown_pieces(self, fields: DerivedFields, name: str) -> int:
        """The number of pieces for which a derived value is not known."""
        case = self._case_of(fields, name)
        if case is None or case.evidence.unknown is not None:
            return int(case is not None)
        return sum(
            (piece.kind == "value" and self.unknown_pieces(fields, piece.name))
            or self.text(fields, piece) is None
            for piece in case.references
        )

    def _case_of(self, fields: DerivedFields, name: str) -> Case | None:
        for case in fields.values[name].cases:
            if all(
                test.holds(self.read("underlying" if test.of_underlying else "record", test.name))
                for test in case.condition
            ):
                return case
        return None

    @cached_property
    def outcome(self) -> Derivation | tuple[Fault, ...]:
        """What the generated package derives, or the faults for which it refuses."""
        try:
            return derive(
                self._product, self._product, self.request, lambda _: self.underlying, False
            )
        except RefusedError as error:
            return error.faults

    @cached_property
    def is_valid(self) -> bool:
        """Whether the request fits its template, so that only the rule can refuse it."""
        return not self._product.faults(self.request, None, suggests=False)

    @property
    def derivation(self) -> Derivation | None:
        self.values_read.append(self.faults)
        return self.outcome if isinstance(self.outcome, Derivation) else None

    @property
    def faults(self) -> tuple[Fault, ...]:
        return () if isinstance(self.outcome, Derivation) else self.outcome


@lru_cache(maxsize=1024)
def _general_path(slot: Slot) -> tuple[str | None, ...]:
    return slot.general_path
