"""DSB's next release gives two products an optional input, and a record version that has it."""

import json

import pytest
from tests.support import write_lines
from tests.support.records import request_of
from upigen._packages import open_package
from upigen.cli.main import main

NEW_INPUTS = {
    "CapFloor": {"UnderlyingAssetType": "Interest Rate Index"},
    "Rolling_Spot": {"ReturnorPayoutTrigger": "Rolling spot"},
}


@pytest.fixture(scope="module")
def package(dsb, tmp_path_factory):
    out, only = tmp_path_factory.mktemp("next"), [f"--only={new_input}" for new_input in NEW_INPUTS]
    assert main(["generate", "--schemas", str(dsb.parent / "next"), "--out", str(out), *only]) == 0
    return out / "upi_products"


@pytest.fixture(params=NEW_INPUTS)
def issued(request, upigen, records, package):
    found = [original for original in records if original["Header"]["UseCase"] == request.param]
    run = upigen("library", "import", write_lines("issued.jsonl", found), "--library", "upi.db")
    assert run.status == 0
    return found


def find(upigen, requests, package):
    path = write_lines("requests.jsonl", requests)
    return upigen("library", "find", path, "--library", "upi.db", "--products", package)


def with_new_input(record):
    request = request_of(record)
    request["Attributes"] |= NEW_INPUTS[record["Header"]["UseCase"]]
    return request


def test_without_the_input_each_record_is_found_and_conforms(upigen, issued, package):
    run = find(upigen, map(request_of, issued), package)
    assert [result["Identifier"]["UPI"] for result in run.lines] == [
        original["Identifier"]["UPI"] for original in issued
    ]
    report = json.loads(upigen("verify", "issued.jsonl", "--products", package, "--json").out)
    assert report["conforming"] == len(issued)


def test_without_the_input_the_result_is_version_1_as_today(issued, package):
    product = open_package(package).derive(request_of(issued[0]))
    assert (product.template_version, product.not_derived, product.inferred) == ("1", {}, {})
    assert product.derived.model_dump() == {
        key: value for key, value in issued[0]["Derived"].items() if key != "CFI"
    }


def test_with_the_input_it_is_version_2_and_has_no_upi(upigen, issued, package):
    run = find(upigen, map(with_new_input, issued), package)
    assert run.status == 1
    assert {(result["TemplateVersion"], "Identifier" in result) for result in run.lines} == {
        ("2", False)
    }


def test_version_2_leaves_out_what_is_unknown_and_infers_the_rest(issued, package):
    product = open_package(package).derive(with_new_input(issued[0]))
    new_input, recorded = NEW_INPUTS[issued[0]["Header"]["UseCase"]], issued[0]["Derived"]
    unknown = {"ClassificationType", "ShortName", "ValuationMethodorTrigger"} & recorded.keys()
    others = {k: v for k, v in recorded.items() if k not in {*unknown, *new_input, "CFI"}}
    assert product.attributes.model_dump() == issued[0]["Attributes"] | new_input
    assert set(product.not_derived) == {f"Derived.{name}" for name in unknown}
    assert product.derived.model_dump() == others
    assert set(product.inferred) == {f"Derived.{name}" for name in others}
