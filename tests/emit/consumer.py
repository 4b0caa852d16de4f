"""A program that has a standalone package, `acme_upi`, and no upigen. It passes mypy --strict."""

from importlib.util import find_spec

import acme_upi
from acme_upi.rates.swap import fixed_fixed


def request_in(delivery: str) -> dict[str, object]:
    header = {"AssetClass": "Rates", "InstrumentType": "Swap", "UseCase": "Fixed_Fixed"}
    attributes = {"NotionalCurrency": "EUR", "NotionalSchedule": "Constant"}
    return {
        "Header": header | {"Level": "UPI"},
        "Attributes": attributes | {"DeliveryType": delivery},
    }


def faults_of(request: dict[str, object], lookup: acme_upi.Lookup) -> tuple[acme_upi.Fault, ...]:
    try:
        acme_upi.derive(request, lookup=lookup)
    except acme_upi.RefusedError as error:
        return error.faults
    return ()


assert find_spec("upigen") is None
product: acme_upi.DerivedProduct = acme_upi.derive(request_in("PHYS"))
assert product.derived.classification_type == "SRDCSP"
typed = fixed_fixed.derive(fixed_fixed.Request.model_validate(request_in("CASH")))
assert typed.derived.classification_type == "SRDCSC"
# mypy would call this comment unused if the package were not typed.
number: int = typed.derived.short_name  # type: ignore[assignment]
assert [fault.path for fault in faults_of(request_in("POST"), lambda _: None)] == [
    "Attributes.DeliveryType"
]
record: type[acme_upi.Model] = acme_upi.model("Rates.Swap.Fixed_Fixed.UPI.V1")
assert record is fixed_fixed.V1Record
acme_upi.check_code("QZ000000001K")
