"""Records that today's requests do not reach, but that trade reports still cite."""

import json
from pathlib import Path

import pytest
import upi_products
from tests.support import examples, record, request, write_lines
from tests.support.serving import upigen_serving
from tests.support.tables import cells, written
from upi_products import RefusedError
from upigen.library import Library

PRICE_RETURN = "Equity.Swap.Price_Return_Basic_Performance_"
SHAPES = ("Single_Name", "Single_Index", "Basket")
TOTAL_RETURN = {"ReturnorPayoutTrigger": "Total Return"}
CODE = record()["Identifier"]["UPI"]


def stored(label, example=0, **attributes):
    issued = record(label, example=example)
    return issued | {"TemplateVersion": "1", "Attributes": issued["Attributes"] | attributes}


@pytest.fixture
def library(upigen):
    with Library.create("upi.db", sandbox=True) as opened:
        yield opened


@pytest.mark.parametrize(
    ("label", "withdrawn"),
    [
        *((PRICE_RETURN + shape, TOTAL_RETURN) for shape in SHAPES),
        ("Foreign_Exchange.Swap.FX_Swap", {"DeliveryType": "OPTL"}),
        ("Rates.Swap.Fixed_Fixed", {"NotionalCurrency": "XEU"}),
    ],
)
def test_a_withdrawn_value_finds_its_record_and_nothing_else(library, label, withdrawn):
    asked = request(label, **withdrawn)
    with pytest.raises(RefusedError) as by_derive:
        upi_products.derive(asked)
    library.import_records([record(label, number=2)])
    for method in (library.find, library.issue):
        with pytest.raises(RefusedError) as refusal:
            method(asked)
        assert refusal.value.faults == by_derive.value.faults
    library.import_records([stored(label, **withdrawn)])
    for match in (library.find(asked), library.issue(asked)):
        assert (match.upi, match.is_new) == (CODE, False)
        assert "DSB no longer takes" in match.warnings[0]


@pytest.mark.parametrize(
    "fault", [{"UnderlierIDSource": "TICKER"}, {"Desk": "A"}, {"DeliveryType": ...}]
)
def test_any_other_fault_beside_it_is_still_refused(library, fault):
    label = PRICE_RETURN + "Single_Name"
    library.import_records([stored(label, **TOTAL_RETURN)])
    with pytest.raises(RefusedError):
        library.find(request(label, **TOTAL_RETURN, **fault))


def test_the_command_and_the_service_answer_too(upigen, library):
    label = PRICE_RETURN + "Basket"
    library.import_records([stored(label, DeliveryType="CASH", **TOTAL_RETURN)])
    written(
        f"Sent,ReturnorPayoutTrigger,DeliveryType\n{CODE},Total Return,CASH\n,Total Return,PHYS\n"
    )
    options = ("--product", label, "--compare", "Sent", "--format", "csv", "--missing", "ask.jsonl")
    run = upigen("library", "find", "trades.csv", "--library", "upi.db", *options)
    found, refused = cells(run)
    assert (found["UPI"], found["Comparison"], refused["UPI"]) == (CODE, "agrees", "")
    assert "is not permitted" in refused["Error"] and Path("ask.jsonl").read_text() == ""
    assert "row 2: DSB no longer takes" in run.err
    with upigen_serving("--library", Path("upi.db").resolve()) as server, server.client() as client:
        answers = [
            client.post(
                "/api/records?explain=true&cfi=true",
                json={"record": request(label, DeliveryType=delivery, **TOTAL_RETURN)},
            )
            for delivery in ("CASH", "PHYS")
        ]
    assert [answer.status_code for answer in answers] == [200, 400]
    assert "DSB no longer takes" in answers[0].json()["message"]


@pytest.mark.parametrize("shape", SHAPES)
def test_a_total_return_swap_misses_and_names_the_older_record(library, shape):
    label = f"Equity.Swap.Total_Return_Swap_{shape}"
    assert library.find(request(label)).warnings == ()
    attributes = record(label)["Attributes"] | TOTAL_RETURN
    library.import_records([record(PRICE_RETURN + shape) | {"Attributes": attributes}])
    match = library.find(request(label))
    assert match.upi is None and CODE in match.warnings[0]
    library.import_records([record(label, number=2)])
    assert library.find(request(label)).warnings == ()


def test_a_credit_index_misses_and_names_the_record_without_its_series(library):
    label = "Credit.Swap.Non_Standard"
    bare = {"UnderlierCharacteristic": "Single", "UnderlyingInstrumentIndex": "CDX.NA.IG"}
    library.import_records([stored(label, 2, Underlying=bare)])
    match = library.find(examples(label)[2]["request"])
    assert match.upi is None and CODE in match.warnings[0] and "series" in match.warnings[0]


def otc_isin(label, parent):
    header = request(label)["Header"] | {"Level": "InstRefDataReporting"}
    identifier = {"ISIN": "EZ0000000001", "Status": "New", "Parents": {"UPI": parent}}
    return {"TemplateVersion": "2", "Header": header, "ISIN": identifier, "Attributes": {}}


@pytest.mark.parametrize("label", ["Rates.Option.Swaption", "Rates.Swap.Non_Standard"])
def test_an_otc_isin_without_a_mapping_is_found_by_its_parent(upigen, library, label):
    other_product, absent = (record(number=number)["Identifier"]["UPI"] for number in (2, 3))
    library.import_records([record(label), record(number=2)])
    write_lines("isins.jsonl", [otc_isin(label, code) for code in (CODE, other_product, absent)])
    run = upigen("library", "find", "isins.jsonl", "--library", "upi.db")
    assert run.lines[0] == record(label)
    assert ["Errors" in line for line in run.lines] == [False, True, True]
    assert "line 1: Found by ISIN.Parents.UPI. The attributes were not compared" in run.err


def test_a_faulty_otc_isin_with_a_mapping_is_not_found_by_its_parent(library):
    library.import_records([record()])
    with pytest.raises(RefusedError):
        library.find(json.dumps(otc_isin("Rates.Swap.Fixed_Float", CODE)))
