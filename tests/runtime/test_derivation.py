import json
import subprocess
import sys

import pytest
import upi_products
from pydantic import ValidationError
from tests.support import examples, record, request
from upi_products.foreign_exchange.option import non_standard
from upi_products.foreign_exchange.swap import fx_swap
from upi_products.rates.swap import fixed_float, fixed_float_ois, inflation_basis
from upigen._packages import open_package
from upigen.runtime import NoRulesError, RefusedError, UnknownTemplateError

SWAPTION = "Rates.Option.Swaption"


def test_a_request_is_built_from_python_names():
    built = inflation_basis.Request(
        header=inflation_basis.Header(
            asset_class="Rates", instrument_type="Swap", use_case="Inflation_Basis", level="UPI"
        ),
        attributes=inflation_basis.RequestAttributes(
            notional_currency="EUR",
            underlier_id="EUR-AI-CPI",
            underlier_id_source="FPML",
            reference_rate_term_value=3,
            reference_rate_term_unit="MNTH",
            other_leg_underlier_type=inflation_basis.FloatingRate(
                other_leg_underlier_id="AUD-LIBOR-BBA", other_leg_underlier_id_source="FPML"
            ),
            other_leg_reference_rate_term_value=3,
            other_leg_reference_rate_term_unit="MNTH",
            notional_schedule="Constant",
            delivery_type="PHYS",
        ),
    )
    example = examples("Rates.Swap.Inflation_Basis")[0]
    assert built.model_dump() == example["request"]
    assert inflation_basis.derive(built).model_dump() == example["product"]
    with pytest.raises(ValidationError, match="frozen"):
        built.attributes.delivery_type = "CASH"


def test_none_in_a_constructor_is_absence():
    given = request("Foreign_Exchange.Option.Non_Standard")["Attributes"]
    attributes = non_standard.RequestAttributes(**given, option_type=None)
    assert attributes.option_type is None
    assert json.loads(attributes.model_dump_json()) == given


def test_a_part_built_for_one_product_serves_another_of_its_shape():
    stored = fixed_float.Record.model_validate(record())
    header = fixed_float_ois.Header(**stored.header.model_dump() | {"UseCase": "Fixed_Float_OIS"})
    parts = dict(stored) | {"header": header}
    assert fixed_float_ois.Record(**parts).attributes.model_dump() == record()["Attributes"]
    with pytest.raises(ValidationError, match="UseCase"):
        fixed_float_ois.Record(**dict(stored))


def test_record_is_the_newest_version():
    assert fx_swap.Record is upi_products.model("Foreign_Exchange.Swap.FX_Swap.UPI.V1M2")
    assert fx_swap.V1Record is upi_products.model("Foreign_Exchange.Swap.FX_Swap.UPI.V1")
    with pytest.raises(UnknownTemplateError, match=r"Did you mean .Rates.Swap.Basis.UPI.V1"):
        upi_products.model("Rates.Swap.Basis.UPI.V7")


def test_importing_the_package_loads_no_product_and_no_generator():
    script = (
        "import sys, upi_products\n"
        "before = set(sys.modules)\n"
        f"upi_products.derive({request()!r})\n"
        "print(*before); print(*set(sys.modules) - before)"
    )
    result = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    before, after = (line.split() for line in result.stdout.splitlines())
    assert {module for module in before if module.startswith("upi_products.")} == {
        "upi_products._index"
    }
    assert [module for module in after if module.startswith("upi_products.rates.swap.")] == [
        "upi_products.rates.swap.fixed_float"
    ]
    assert not {"jinja2", "jsonschema", "orjson", "upigen.spec"} & {*before, *after}


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ((-14, "DAYS"), (-2, "WEEK")),
        ((84, "MNTH"), (7, "YEAR")),
        ((84, "DAYS"), (12, "WEEK")),
        ((30, "DAYS"), (30, "DAYS")),
        ((365, "DAYS"), (365, "DAYS")),
        ((52, "WEEK"), (52, "WEEK")),
    ],
)
def test_terms(given, expected):
    document = request(ReferenceRateTermValue=given[0], ReferenceRateTermUnit=given[1])
    attributes = upi_products.derive(document).attributes
    assert (attributes.reference_rate_term_value, attributes.reference_rate_term_unit) == expected


@pytest.mark.parametrize("label", ["Rates.Swap.Non_Standard", "Rates.Option.Non_Standard"])
@pytest.mark.parametrize("unit", ["DAYS", "WEEK", "MNTH", "YEAR"])
def test_a_term_of_zero_is_zero_days(label, unit):
    leg = {"UnderlierID": "EUR-EURIBOR", "UnderlierIDSource": "FPML"}
    term = {"ReferenceRateTermValue": 0, "ReferenceRateTermUnit": unit}
    document = request(
        label, Underlying=leg | term, OtherLegUnderlying=..., OtherNotionalCurrency=...
    )
    attributes = upi_products.derive(document).attributes.model_dump()
    recorded = attributes.get("Underlying", attributes)
    assert recorded.items() >= (term | {"ReferenceRateTermUnit": "DAYS"}).items()


@pytest.mark.parametrize("terms", [[(30, "DAYS"), (1, "MNTH")], [(1, "MNTH"), (30, "DAYS")]])
def test_legs_of_equal_length_stay_as_given(terms):
    keys = [
        f"{leg}ReferenceRateTerm{part}" for leg in ("", "OtherLeg") for part in ("Value", "Unit")
    ]
    given = dict(zip(keys, (*terms[0], *terms[1]), strict=True))
    attributes = upi_products.derive(request("Rates.Swap.Basis", **given)).attributes
    assert given.items() <= attributes.model_dump().items()


@pytest.mark.parametrize(
    ("label", "changes", "left_out"),
    [
        ("Rates.Option.Non_Standard", {"ValuationMethodorTrigger": "Cap"}, {"ClassificationType"}),
        (
            "Rates.Option.Non_Standard",
            {"UnderlyingAssetType": "Forwards"},
            {"ClassificationType", "ShortName"},
        ),
        (
            "Foreign_Exchange.Forward.Non_Standard",
            {"ReturnorPayoutTrigger": "Rolling spot"},
            {"ClassificationType"},
        ),
        (
            "Foreign_Exchange.Option.Non_Standard",
            {"UnderlyingAssetType": "Futures"},
            {"ClassificationType"},
        ),
        (
            "Rates.Forward.FRA_Other",
            {"UnderlyingAssetType": "Options"},
            {"ClassificationType", "ShortName", "UnderlierName"},
        ),
        (
            "Rates.Option.Debt_Option",
            {"UnderlierIDSource": "FIGI"},
            {"UnderlyingInstrumentISIN", "UnderlierName"},
        ),
        (SWAPTION, {}, {"ClassificationType", "ShortName", "UnderlierName", "UnderlyingAssetType"}),
    ],
)
def test_what_has_no_evidence_is_left_out_with_a_reason(label, changes, left_out):
    product = upi_products.derive(request(label, **changes))
    assert {
        path.partition(".")[2] for path, reason in product.not_derived.items() if reason
    } == left_out
    assert not left_out & {*product.derived.model_dump(), *product.attributes.model_dump()}


def test_a_swaption_on_something_other_than_a_swap_is_not_guessed():
    product = upi_products.derive(
        request(SWAPTION), lookup=lambda _: record("Rates.Option.CapFloor")
    )
    assert product.derived.classification_type is None
    assert "Rates.Option" in product.not_derived["Derived.ClassificationType"]


def test_a_lookup_may_give_a_model():
    swap = upi_products.model("Rates.Swap.Fixed_Float_Zero_Coupon.UPI.V1").model_validate(
        record("Rates.Swap.Fixed_Float_Zero_Coupon")
    )
    derived = upi_products.derive(request(SWAPTION), lookup=lambda _: swap).derived
    assert (derived.short_name, derived.underlier_name) == (
        "NA/O P Brm Oth USD",
        "NA/Swap Zero Cpn BRL",
    )


def test_a_product_without_rules_says_so(upigen, tmp_path):
    (tmp_path / "none").mkdir()
    assert upigen("generate", "--rules", "none", "--only", "TARF").status == 0
    with pytest.raises(NoRulesError, match=r"Foreign_Exchange\.Forward\.TARF has no rules"):
        open_package(tmp_path / "generated/upi_products").derive(
            request("Foreign_Exchange.Forward.TARF")
        )


@pytest.mark.parametrize(
    ("name", "attributes", "path"),
    [
        (
            "Credit.Swap.Corporate",
            {"Underlying": {"UnderlierIDSource": "LEI", "UnderlierID": "GB0000000001"}},
            "Underlying.UnderlierID",
        ),
        (
            "Commodities.Swap.Swap",
            {"BaseProduct": {"METL": {"PRME": {"AdditionalSubProduct": "GOLF"}}}},
            "BaseProduct.METL.PRME.AdditionalSubProduct",
        ),
    ],
)
def test_a_deep_or_tagged_alternative_is_the_one_reported(dsb_package, name, attributes, path):
    header = dict(
        zip(
            ("AssetClass", "InstrumentType", "UseCase", "Level"),
            [*name.split("."), "UPI"],
            strict=True,
        )
    )
    with pytest.raises(RefusedError) as caught:
        open_package(dsb_package).derive({"Header": header, "Attributes": attributes})
    within = f"Attributes.{path.partition('.')[0]}."
    paths = [
        fault.path for fault in caught.value.faults if fault.path.startswith(within) and fault.found
    ]
    assert paths == [f"Attributes.{path}"]


def test_a_product_s_own_derive_takes_no_other_product():
    with pytest.raises(RefusedError, match="not for Rates"):
        inflation_basis.derive(request())
