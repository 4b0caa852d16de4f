import json
import pickle

import pytest
import upi_products
from tests.support import examples, record, request
from upigen.runtime import RefusedError

NDS = "Rates.Swap.Cross_Currency_Fixed_Float_NDS"
INFLATION_BASIS = "Rates.Swap.Inflation_Basis"


def faults(document):
    with pytest.raises(RefusedError) as caught:
        upi_products.derive(document)
    return {fault.path: fault.message for fault in caught.value.faults}


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("ReferenceRateTermValue", 0, "0 is not permitted."),
        ("ReferenceRateTermValue", "3", '"3" is not an integer.'),
        ("ReferenceRateTermValue", 3.0, "3.0 is not an integer."),
        ("ReferenceRateTermValue", True, "true is not an integer."),
        ("ReferenceRateTermValue", 1000, "1000 is above the maximum, 999."),
        ("DeliveryType", ..., 'This key is required. Expected "CASH" or "PHYS".'),
        ("DeliveryType", "cash", "\"cash\" is not permitted; expected 'CASH' or 'PHYS'."),
        ("Colour", "red", 'The template has no such key (found "red").'),
    ],
)
def test_a_fault_has_its_path_and_value(key, value, message):
    assert faults(request(**{key: value})) == {f"Attributes.{key}": message}


def test_null_is_not_absence():
    document = request("Foreign_Exchange.Option.Non_Standard", SettlementCurrency=None)
    assert "leave the key out" in faults(document)["Attributes.SettlementCurrency"]


def test_a_code_set_offers_the_nearest_value_and_no_other():
    assert faults(request(UnderlierID="USD-SOFR-OIS-Compound")) == {
        "Attributes.UnderlierID": '"USD-SOFR-OIS-Compound" is not in the code set FpML floating '
        'rate. Did you mean "USD-SOFR-OIS Compound"?'
    }


def test_a_python_field_name_is_refused_and_the_key_offered():
    found = faults(request(DeliveryType=..., delivery_type="CASH"))
    assert 'Did you mean "DeliveryType"?' in found["Attributes.delivery_type"]


def test_faults_of_the_header_the_template_and_the_rules_come_together():
    document = request(NDS, NotionalCurrency="USD", ReferenceRateTermValue=0, DeliveryType=...)
    del document["Header"]["Level"]
    assert set(faults(document)) == {
        "Header.Level",
        "Attributes.ReferenceRateTermValue",
        "Attributes.DeliveryType",
        "Attributes.OtherNotionalCurrency",
    }


def test_a_dependency_is_reported_along_with_other_faults():
    document = request("Rates.Option.Non_Standard", OptionType="CALL", NotionalCurrency="EURO")
    found = faults(document)
    assert found["Attributes.OptionExerciseStyle"] == "This key is required with OptionType."
    assert 'Did you mean "EUR"?' in found["Attributes.NotionalCurrency"]


@pytest.mark.parametrize(("typed", "meant"), [("UK-RPY", "UK-RPI"), ("GBP-SONYA", "GBP-SONIA")])
def test_a_one_of_speaks_of_the_alternative_that_was_meant(typed, meant):
    leg = {"OtherLegUnderlierID": typed, "OtherLegUnderlierIDSource": "FPML"}
    ((path, message),) = faults(request(INFLATION_BASIS, OtherLegUnderlierType=leg)).items()
    assert path == "Attributes.OtherLegUnderlierType.OtherLegUnderlierID"
    assert message.endswith(f'Did you mean "{meant}"?')


def test_a_one_of_with_nothing_to_go_by_lists_the_alternatives():
    found = faults(request("Rates.Swap.Non_Standard", Underlying={}))
    assert "ReferenceRateTermUnit} or {Basket}" in found["Attributes.Underlying"]


@pytest.mark.parametrize(
    ("changes", "is_refused"),
    [
        ({}, False),
        ({"PlaceofSettlement": "China"}, True),
        ({"PlaceofSettlement": ...}, True),
        ({"UnderlierID": "USD", "OtherUnderlierID": "USD"}, True),
    ],
)
def test_equal_currencies_are_only_for_cny_in_hong_kong(changes, is_refused):
    document = request("Foreign_Exchange.Forward.Non_Standard", **changes)
    if is_refused:
        assert list(faults(document)) == ["Attributes.OtherUnderlierID"]
    else:
        assert upi_products.derive(document).derived.underlier_name == "CNY CNY"


def test_an_underlying_code_and_an_isin_are_checked():
    swaption = faults(request("Rates.Option.Swaption", UnderlierID="QZT5HBBVHW02"))
    assert "wrong check character" in swaption["Attributes.UnderlierID"]
    option = faults(request("Rates.Option.Debt_Option", UnderlierID="912828"))
    assert (
        '"912828" cannot be the record\'s UnderlyingInstrumentISIN'
        in option["Attributes.UnderlierID"]
    )


def test_a_fault_in_an_otc_isin_has_the_otc_isin_s_path():
    isin = examples(NDS)[0]["isin_requests"][1]
    isin["Attributes"] |= {"ReferenceRate": "KRW-CD-KSDA", "TermofContractValue": 0}
    assert set(faults(isin)) == {"Attributes.ReferenceRate", "Attributes.TermofContractValue"}


@pytest.mark.parametrize(
    ("document", "path", "words"),
    [
        ("{", "", "not JSON"),
        ("[NaN]", "", "not JSON"),
        ("[" * 100_000, "", "nested too deeply"),
        ([1], "", "is not an object"),
        ({}, "Header", "It is missing"),
        (
            {"Header": {"AssetClass": ["Rates"]}},
            "Header.AssetClass",
            '"Foreign_Exchange", "Other" or "Rates"',
        ),
        (
            json.dumps(request()).replace("Fixed_Float", "Fixed_Flaot"),
            "Header.UseCase",
            '"Fixed_Float"?',
        ),
        (record(), "Identifier", "an issued record"),
    ],
    ids=range(8),
)
def test_input_that_is_no_request(document, path, words):
    assert words in faults(document)[path]


def test_a_refusal_crosses_processes():
    with pytest.raises(RefusedError) as caught:
        upi_products.derive(request(DeliveryType="cash"))
    (fault,) = pickle.loads(pickle.dumps(caught.value)).faults
    assert (fault.path, fault.found) == ("Attributes.DeliveryType", "cash")
