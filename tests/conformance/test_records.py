"""The rules against records that DSB issued."""

import json
from collections import Counter

import pytest
import upi_products
from tests.support import LABELS, SCHEMAS, record, write_lines
from tests.support.records import is_expressible, restated

INFLATION = json.loads((SCHEMAS / "codesets/FpmlRatesInflationRate.json").read_bytes())["enum"]


@pytest.mark.parametrize("package", ["bundled", "dsb_package"])
def test_every_record_conforms(upigen, request, record_files, records, package):
    products = [] if package == "bundled" else ["--products", request.getfixturevalue(package)]
    run = upigen("verify", *record_files, "--json", *products)
    report = json.loads(run.out)
    assert (run.status, report["failures"]) == (0, [])
    assert report["records"] == report["conforming"] == len(records)

    codes = {issued["Identifier"]["UPI"] for issued in records}
    expected = Counter()
    for issued in records:
        attributes = issued["Attributes"]
        expected["Derived.UnderlierName"] += "UnderlyingInstrumentISIN" in attributes
        if (
            "UnderlyingInstrumentUPI" in attributes
            and attributes["UnderlyingInstrumentUPI"] not in codes
        ):
            fields = ("ClassificationType", "ShortName", "UnderlierName", "UnderlyingAssetType")
            expected.update(f"Derived.{field}" for field in fields)
    assert report["not_compared"] == +expected


def test_each_record_stated_the_other_way_derives_back_to_itself(records):
    by_code = {issued["Identifier"]["UPI"]: issued for issued in records}
    for issued in filter(is_expressible, records):
        product = upi_products.derive(restated(issued, INFLATION), lookup=by_code.get)
        left_out = {"CFI", *(path.removeprefix("Derived.") for path in product.not_derived)}
        result = product.model_dump()
        assert result["Attributes"] == issued["Attributes"]
        assert result["Derived"] == {
            k: v for k, v in issued["Derived"].items() if k not in left_out
        }


def test_dsb_s_templates_give_the_same_results(upigen, records, dsb_package):
    requests = [restated(issued, INFLATION) for issued in records[::7] if is_expressible(issued)]
    write_lines("requests.jsonl", requests)
    bundled = upigen("derive", "requests.jsonl")
    assert (bundled.status, len(bundled.lines)) == (0, len(requests))
    assert upigen("derive", "requests.jsonl", "--products", dsb_package).lines == bundled.lines


def test_an_altered_derived_field_is_named(upigen, records):
    one_of_each = {tuple(issued["Header"].values()): issued for issued in records}.values()
    altered = [
        (
            f"Derived.{field}",
            issued | {"Derived": issued["Derived"] | {field: "Z" + issued["Derived"][field]}},
        )
        for issued in one_of_each
        for field in ("ClassificationType", "ShortName", "CFIDeliveryType")
    ]
    run = upigen(
        "verify", write_lines("altered.jsonl", [issued for _, issued in altered]), "--json"
    )
    failures = sorted(json.loads(run.out)["failures"], key=lambda failure: failure["line"])
    assert run.status == 1
    assert [(failure["path"], failure["upi"]) for failure in failures] == [
        (path, issued["Identifier"]["UPI"]) for path, issued in altered
    ]


def test_no_real_product_is_taken_for_a_misspelt_one(upigen, tmp_path):
    assert (
        upigen("generate", "--only", "Rates", "--only", "Foreign_Exchange", "--level", "UPI").status
        == 0
    )
    keys = ("AssetClass", "InstrumentType", "UseCase", "Level")
    others = [
        record() | {"Header": dict(zip(keys, [*label.split("."), "UPI"], strict=True))}
        for label in LABELS
        if not label.startswith(("Rates", "Foreign_Exchange"))
    ]
    path = write_lines("others.jsonl", others)
    report = json.loads(
        upigen("verify", path, "--json", "--products", "generated/upi_products").out
    )
    assert report["without_rules"] == len(others) > 0
