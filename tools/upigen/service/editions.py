"""Gives a reply both editions of a record's CFI code."""

from typing import Any

from ..runtime import CFI_FIELD, Derivation, Document, at

_CFI_PATH = f"Derived.{CFI_FIELD}"


def cfi_editions(record: Document, derivation: Derivation | None) -> dict[str, Any]:
    """The record's own CFI array, or else a derived one that agrees with the record's code."""
    if isinstance(recorded := at(record, "Derived", CFI_FIELD), list):
        return {"cfiEditions": recorded}
    if derivation is None or derivation.refusal:
        return {"cfiUnknown": "the record has none, and no rule here gives it"}
    derived = derivation.result["Derived"]
    if CFI_FIELD not in derived:
        return {"cfiUnknown": derivation.not_derived[_CFI_PATH]}
    if derived.get("ClassificationType") != at(record, "Derived", "ClassificationType"):
        return {
            "cfiUnknown": "the record has none, and its code is not the one that the rules give"
        }
    inferred_reasons = {
        path: reason for path, reason in derivation.inferred.items() if path == _CFI_PATH
    }
    return {"cfiEditions": derived[CFI_FIELD], "inferred": inferred_reasons}
