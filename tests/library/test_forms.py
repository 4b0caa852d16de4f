"""Where DSB's normalisation is not established, a lookup must not rest on a guess."""

from pathlib import Path

import pytest
import upi_products
from tests.support import record, request, write_lines
from tests.support.records import flattened
from upi_products import RefusedError
from upigen.library import Library

BASIS, OPTION = "Commodities.Swap.Basis_Swap", "Other.Option.Non_Standard"
GOLD = {"METL": {"PRME": {"AdditionalSubProduct": "GOLD"}}}


@pytest.fixture
def find(tmp_path):
    """The code that a request finds among records with these attributes, numbered from 1."""

    def run(document, *stored):
        label = ".".join(list(document["Header"].values())[:3])
        records = [
            record(label, number) | {"Attributes": attributes}
            for number, attributes in enumerate(stored, 1)
        ]
        with Library.create(tmp_path / "upi.db") as library:
            library.import_records(records)
            code = library.find(document).upi
        return code and int(code[2:-1])

    return run


def recorded(document, **changes):
    return upi_products.derive(document).attributes.model_dump() | changes


def basis(first, second):
    prices = {"UnderlierID": first, "OtherUnderlierID": second}
    return request(BASIS, BaseProduct=GOLD, OtherBaseProduct=GOLD, **prices)


def pair(first, second, **changes):
    currencies = {"UnderlierID": first, "OtherUnderlierID": second}
    currencies |= {"UnderlierIDSource": "CCY", "OtherUnderlierIDSource": "CCY"}
    return request(OPTION, UnderlyingAssetClass={"Foreign_Exchange": currencies}, **changes)


def test_a_basis_swap_s_legs_are_ordered_whole():
    coal = {"NRGY": {"COAL": {}}}
    prices = {"UnderlierID": "GOLD-P.M. FIX", "OtherUnderlierID": "OTHER"}
    product = upi_products.derive(request(BASIS, BaseProduct=coal, OtherBaseProduct=GOLD, **prices))
    assert (
        product.attributes.model_dump().items()
        >= {
            "BaseProduct": "METL",
            "AdditionalSubProduct": "GOLD",
            "ReferenceRate": "OTHER",
            "OtherBaseProduct": "NRGY",
            "OtherSubProduct": "COAL",
            "OtherReferenceRate": "GOLD-P.M. FIX",
        }.items()
    )
    assert "Attributes.BaseProduct" in product.inferred


@pytest.mark.parametrize(
    "given", [("GOLD-P.M. FIX", "SILVER-FIX"), ("SILVER-FIX", "GOLD-P.M. FIX")]
)
def test_legs_are_found_in_the_order_that_was_not_inferred(find, given):
    stored = recorded(basis(*given), ReferenceRate="SILVER-FIX", OtherReferenceRate="GOLD-P.M. FIX")
    assert find(basis(*given), stored) == 1


def test_a_missing_level_is_found_absent_or_empty(find):
    document = request("Commodities.Swap.Swap", BaseProduct={"INFL": {}})
    assert "SubProduct" not in recorded(document)
    assert find(document, recorded(document, SubProduct="", AdditionalSubProduct="")) == 1


def test_the_request_s_own_form_comes_first(find):
    document = request("Commodities.Swap.Swap", BaseProduct={"NRGY": {"COAL": {}}})
    assert find(document, recorded(document, AdditionalSubProduct=""), recorded(document)) == 2


def test_a_category_is_found_by_its_title(find):
    group = {"UnderlyingAssetType": "Forward-Forward Swap", "DeliveryType": "Physical"}
    document = request("Other.Other.Undefined", Category={"Swaps": {"Foreign_Exchange": group}})
    assert recorded(document)["Group"] == "Foreign_Exchange"
    assert find(document, recorded(document, Group="Foreign Exchange")) == 1


def test_a_call_must_state_its_currencies_in_the_recorded_order():
    call = {"OptionType": "CALL", "OptionExerciseStyle": "EURO"}
    assert upi_products.derive(pair("EUR", "USD", **call)).attributes.option_type == "CALL"
    with pytest.raises(RefusedError, match='records "EUR" before "USD"') as caught:
        upi_products.derive(pair("USD", "EUR", **call))
    (fault,) = caught.value.faults
    assert fault.path == "Attributes.UnderlyingAssetClass.Foreign_Exchange.UnderlierID"


def test_a_call_is_not_found_under_the_other_order(find):
    document = pair("EUR", "USD", OptionType="CALL", OptionExerciseStyle="EURO")
    other = {"Foreign_Exchange": {"NotionalCurrency": "USD", "OtherNotionalCurrency": "EUR"}}
    assert find(document, recorded(document, UnderlyingAssetClass=other)) is None


def test_a_chooser_has_no_direction_and_is_put_in_order():
    chooser = {"OptionType": "OPTL", "OptionExerciseStyle": "EURO"}
    assert recorded(pair("USD", "EUR", **chooser)) == recorded(pair("EUR", "USD", **chooser))


def on_index(value, unit, label="Credit.Swap.Index"):
    term = {"UnderlyingInstrumentIndexTermValue": value, "UnderlyingInstrumentIndexTermUnit": unit}
    index = request("Credit.Swap.Index")["Attributes"]["Underlying"] | term
    if label == "Credit.Swap.Index":
        return request(label, Underlying=index)
    own = index | {"UnderlierIDSource": "PROP", "UnderlierID": "1-A"}
    return request(label, Underlying={"UnderlyingAssetType": {"Index": own}})


def with_term(attributes, value, unit):
    term = {"UnderlyingInstrumentIndexTermValue": value, "UnderlyingInstrumentIndexTermUnit": unit}
    return attributes | {"Underlying": attributes["Underlying"] | term}


def test_a_record_of_the_request_s_own_term_outweighs_an_inferred_step(find, upigen):
    document = on_index(60, "MNTH")
    assert find(document, recorded(document), with_term(recorded(document), 60, "MNTH")) == 2
    other = record(number=1)["Identifier"]["UPI"]
    cells = flattened(document) | {"Sent": other}
    Path("sent.csv").write_text(f"{','.join(cells)}\n{','.join(map(str, cells.values()))}\n")
    run = upigen("library", "find", "sent.csv", "--library", "upi.db", "--compare", "Sent")
    assert (run.status, f"{other} is another product" in run.err) == (1, True)


def test_a_match_through_an_inferred_step_says_so(find, upigen):
    document = on_index(60, "MNTH")
    assert find(document, recorded(document)) == 1
    for given, is_said in ((document, True), (on_index(5, "YEAR"), False)):
        run = upigen("library", "find", write_lines("one.jsonl", [given]), "--library", "upi.db")
        assert ("Found through an inferred step" in run.err) == is_said


def test_a_credit_term_of_zero_keeps_its_unit_and_is_found_in_days_too(find):
    document = on_index(0, "YEAR", "Credit.Swap.Non_Standard")
    assert recorded(document) == with_term(recorded(document), 0, "YEAR")
    assert find(document, with_term(recorded(document), 0, "DAYS")) == 1


def paired(label, rates, commodities, is_exchanged, **changes):
    """Two rates legs and two commodity legs, each class in one currency or two."""
    order = slice(None, None, -1 if is_exchanged else 1)
    names = ("NotionalCurrency", "OtherNotionalCurrency")
    rate, price = {"UnderlierIDSource": "FPML"}, {"UnderlierIDSource": "COMM"}
    rate |= {"ReferenceRateTermValue": 3, "ReferenceRateTermUnit": "MNTH"}
    first, second = [
        rate | {"UnderlierID": underlier} for underlier in ("EUR-EURIBOR", "USD-SOFR")
    ][order]
    first_price, second_price = [
        price | {"UnderlierID": underlier} for underlier in ("SILVER-FIX", "OTHER")
    ][order]
    classes = {
        "Rates": dict(zip(names, rates[order], strict=False))
        | {
            "Underlying": first,
            "OtherLegUnderlying": {f"OtherLeg{key}": value for key, value in second.items()},
        },
        "Commodities": dict(zip(names, commodities[order], strict=False))
        | {"BaseProduct": GOLD, "OtherBaseProduct": GOLD, "ReturnorPayoutTrigger": "Total Return"}
        | {"Underlying": {"UnderlierType": first_price}}
        | {"OtherUnderlying": {f"Other{key}": value for key, value in second_price.items()}},
    }
    return request(label, UnderlyingAssetClass=classes, **changes)


@pytest.mark.parametrize("rates", [["EUR"], ["EUR", "USD"]])
@pytest.mark.parametrize("commodities", [["USD"], ["USD", "EUR"]])
def test_legs_in_two_classes_are_found_exchanged_together(find, rates, commodities):
    stored, given = (
        paired("Other.Swap.Non_Standard", rates, commodities, is_exchanged)
        for is_exchanged in (False, True)
    )
    assert recorded(stored) != recorded(given)
    assert find(given, recorded(stored)) == 1


def test_a_call_with_crossed_currencies_can_be_stated_in_one_order():
    call = {
        "OptionType": "CALL",
        "OptionExerciseStyle": "EURO",
        "ValuationMethodorTrigger": "Asian",
    }
    arguments = ("Other.Other.Non_Standard", ["EUR", "USD"], ["USD", "EUR"])
    assert upi_products.derive(paired(*arguments, False, **call)).attributes.option_type == "CALL"
    with pytest.raises(RefusedError, match="State the product in that order"):
        upi_products.derive(paired(*arguments, True, **call))


@pytest.mark.parametrize("label", ["Other.Swap.Non_Standard", "Other.Other.Non_Standard"])
@pytest.mark.parametrize("currencies", [("USD", "EUR"), ("USD",)])
def test_rates_legs_beside_commodity_legs_with_an_index_are_tried_both_ways(
    find, label, currencies
):
    def multi_asset(currencies, rates):
        legs = dict(zip(("NotionalCurrency", "OtherNotionalCurrency"), currencies, strict=False))
        for prefix, rate in zip(("", "OtherLeg"), rates, strict=True):
            leg = {"UnderlierIDSource": "FPML", "UnderlierID": rate}
            leg |= {"ReferenceRateTermValue": 1, "ReferenceRateTermUnit": "DAYS"}
            legs[f"{prefix}Underlying"] = {prefix + key: value for key, value in leg.items()}
        index = {"UnderlierType": {"UnderlierIDSource": "COIDX", "UnderlierID": "OTHER"}}
        commodities = {"NotionalCurrency": "USD", "Underlying": index, "BaseProduct": GOLD}
        commodities |= {"OtherUnderlying": {"Basket": {}}, "OtherBaseProduct": GOLD}
        commodities["ReturnorPayoutTrigger"] = "Total Return"
        return request(label, UnderlyingAssetClass={"Rates": legs, "Commodities": commodities})

    rates = ("USD-SOFR", "EUR-EuroSTR")
    other_way = recorded(multi_asset(currencies[::-1], rates[::-1]))
    assert recorded(multi_asset(currencies, rates)) != other_way
    assert find(multi_asset(currencies, rates), other_way) == 1
