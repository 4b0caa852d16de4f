"""Flat columns for requests that nest their values."""

from collections import Counter
from random import Random

import pytest
from tests.support import SCHEMAS
from tests.support.documents import inlined, judge, valid
from tests.support.records import flattened, read_records
from tests.support.tables import is_whole, plain_cells, table_of, written
from upigen.inputs import ReadOptions
from upigen.tables import open_inputs

REQUESTS = sorted(SCHEMAS.glob("UPI/*/Request.*.json"))


@pytest.fixture
def read(tmp_path):
    def rows(text, product=None, **options):
        reading = ReadOptions(defaults=(f"{product}.UPI",) if product else (), **options)
        inputs = open_inputs([str(written(text, tmp_path / "in.csv"))], reading, Counter())
        return [
            row for opened in inputs for batch in opened.batches for row in batch.rows(Counter())
        ]

    return rows


@pytest.mark.parametrize("path", REQUESTS, ids=lambda path: path.stem[8:-4])
def test_any_request_can_be_written_flat_or_with_its_paths(read, path):
    schema, random = inlined(path), Random(0)
    count = 40 if "Non_Standard" in path.name or "Undefined" in path.name else 8
    requests = [request for _ in range(count) if is_whole(request := valid(schema, random))]
    plain = [request["Header"] | plain_cells(request["Attributes"]) for request in requests]
    for table in (plain, requests):
        rows = read(table_of(table))
        assert [(row.document, row.faults) for row in rows] == [
            (request, ()) for request in requests
        ]


def test_issued_records_of_the_nested_products(read, record_files):
    paths = sorted((record_files[0].parents[1] / "evidence" / "records").glob("*.csv"))
    assert paths
    for path in paths:
        rows = read(path.read_bytes(), holds_records=True)
        for row, record in zip(rows, read_records(path), strict=True):
            assert flattened(row.document["Attributes"]) == flattened(record["Attributes"])
            name = ".".join(record["Header"].values())
            (template,) = SCHEMAS.glob(f"UPI/*/{name}.V{record['TemplateVersion']}.json")
            judge(template).validate(row.document)


BRENT = {"NRGY": {"OILP": {"AdditionalSubProduct": "BRNT"}}}
INDEX = {"UnderlierIDSource": "PROP", "UnderlierID": "MyIndex"}
NO_TERM = {
    "UnderlyingInstrumentIndexTermValue": 0,
    "UnderlyingInstrumentIndexTermUnit": "DAYS",
    "UnderlyingCreditIndexSeries": 0,
    "UnderlyingCreditIndexVersion": 0,
}


@pytest.mark.parametrize(
    ("product", "text", "key", "wanted"),
    [
        *(
            (
                "Commodities.Swap.Swap",
                f"Base Product,Sub Product,AdditionalSubProduct\n{cells}",
                "BaseProduct",
                BRENT,
            )
            for cells in ("nrgy,oilp,brnt", "Energy,Oil,BRNT", ",,BRNT")
        ),
        (
            "Credit.Swap.Index",
            "Underlier ID,Underlier ID Source\nMyIndex,prop",
            "Underlying",
            INDEX | NO_TERM,
        ),
        (
            "Equity.Swap.Non_Standard",
            "Index,Other,UnderlyingAssetType,UnderlierID,UnderlierIDSource\n7,x,index,MyIndex,PROP",
            "Underlying",
            {"UnderlyingAssetType": {"Index": INDEX}},
        ),
        (
            "Equity.Swap.Non_Standard",
            "UnderlyingAssetType,UnderlierID\nbasket,",
            "Underlying",
            {"UnderlyingAssetType": "Basket"},
        ),
        (
            "Other.Option.Non_Standard",
            "UnderlyingAssetClass,UnderlierID,UnderlierIDSource\nequity,MyIndex,PROP",
            "UnderlyingAssetClass",
            {"Equity": {"Underlying": {"UnderlierType": INDEX}}},
        ),
        (
            "Equity.Swap.Total_Return_Swap_Basket",
            "Deal,DeliveryType\nA,cash",
            "DeliveryType",
            "CASH",
        ),
        (
            "Other.Other.Undefined",
            "Category,Group\nSwaps,Foreign Exchange",
            "Category",
            {"Swaps": {"Foreign_Exchange": {"UnderlyingAssetType": "Forward-Forward Swap"}}},
        ),
    ],
)
def test_what_a_row_may_leave_out_or_spell_otherwise(read, product, text, key, wanted):
    (row,) = read(text + "\n", product)
    assert row.document["Attributes"][key] == wanted


@pytest.mark.parametrize(
    ("product", "text", "words"),
    [
        ("Commodities.Swap.Swap", "BaseProduct,SubProduct\nNRGY,", "SubProduct is required"),
        ("Commodities.Swap.Swap", "BaseProduct,SubProduct\nNRGY,GROS", '"GROS" is not an alt'),
        ("Commodities.Swap.Swap", "BaseProduct,SubProduct\nMCEX,COAL", '"COAL" in the column'),
        ("Other.Other.Undefined", "Category,DeliveryType\nSwaps,Cash", "a column Group"),
        (
            "Equity.Option.Non_Standard",
            "UnderlyingAssetType,UnderlierID\nOptions,",
            "column Underlying.",
        ),
        (
            "Equity.Option.Non_Standard",
            "UnderlierID,UnderlierIDSource\nGB0000000009,ISIN",
            "column UnderlyingAssetType",
        ),
        (
            "Other.Option.Non_Standard",
            "Equity_Underlying,NotionalCurrency,OptionType\nBasket,EUR,CALL",
            "as in Rates_NotionalCurrency",
        ),
        (
            "Other.Option.Non_Standard",
            "Credit_Underlying,Equity_UnderlyingInstrumentISIN,OptionType\nBasket,GB0000000009,CALL",
            "the record's name",
        ),
    ],
)
def test_a_row_that_leaves_a_doubt_is_refused(read, product, text, words):
    (row,) = read(text + "\n", product)
    assert words in row.faults[0].message


def test_a_name_in_no_list_is_not_taken_for_a_proprietary_index(read):
    (row,) = read("UnderlierID,DeliveryType\nCDX.NA.GI,CASH\n", "Credit.Swap.Index")
    assert row.document["Attributes"]["Underlying"] == {"UnderlierID": "CDX.NA.GI"}


@pytest.mark.parametrize(
    ("product", "cells", "message"),
    [
        *(
            (
                "Credit.Swap.Non_Standard",
                cells,
                '"SNDB" in the column "DebtSeniority" has no place where Underlying is "Basket".',
            )
            for cells in ("Basket,Basket,SNDB", "Basket,Other,SNDB", ",Basket,SNDB")
        ),
        (
            "Credit.Swap.Non_Standard",
            ",Index,SNDB",
            'has no place where UnderlyingAssetType is "Index".',
        ),
        (
            "Credit.Swap.Non_Standard",
            "Basket,Index,",
            '"Index" is not permitted where Underlying is "Basket"; expected "Other" or "Basket".',
        ),
        (
            "Equity.Option.Non_Standard",
            "Basket,,",
            'UnderlyingAssetType is required where Underlying is "Basket"; expected "Basket", ',
        ),
    ],
)
def test_a_fault_is_told_of_the_alternative_that_the_row_names(read, product, cells, message):
    rest = "Corporate,CDX.NA.IG" if "Index,S" in cells else "Corporate,"
    header = "Underlying,UnderlyingAssetType,DebtSeniority,UnderlyingIssuerType,UnderlierID"
    (row,) = read(f"{header}\n{cells},{rest}\n", product)
    assert [message in fault.message for fault in row.faults] == [True]
