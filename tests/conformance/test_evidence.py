"""The rules against the further records, OTC ISINs and trade reports beside DSB's records."""

import csv
import json
from collections import defaultdict
from itertools import product

import pytest
import upi_products
from tests.support import LABELS, SCHEMAS, request
from tests.support.documents import inlined
from tests.support.records import flattened, read_records, request_of
from tests.support.seeded import seeded_requests
from upigen._packages import open_package
from upigen.library import Library

# One name differs between the two services, as the full one would be too long for an OTC ISIN.
DIFFERENT_IN_OTC_ISINS = {"NA/Swaps Tot Rtn"}


@pytest.fixture(scope="module")
def evidence(record_files):
    return record_files[0].parent.parent / "evidence"


@pytest.fixture(scope="module")
def files(evidence):
    return sorted(evidence.glob("records/*.csv"))


@pytest.fixture(scope="module")
def further(files):
    return [issued for path in files for issued in read_records(path)]


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_every_record_conforms(upigen, files, further):
    run = upigen("verify", *files, "--json")
    report = json.loads(run.out)
    assert (run.status, report["failures"], report["doubts"]) == (0, [], [])
    assert report["conforming"] == len(further) > 0


def test_each_record_is_found_from_its_request(files, further, tmp_path):
    by_name = [issued for issued in further if request_of(issued) is None]
    assert {issued["TemplateVersion"] for issued in by_name} == {
        "1"
    }  # an index by name, until 2026
    with Library.create(tmp_path / "upi.db") as library:
        library.import_files(*files)
        for issued in (issued for issued in further if issued not in by_name):
            assert library.find(request_of(issued)).upi == issued["Identifier"]["UPI"]


def test_the_cfi_array_is_as_issued(further, records):
    by_code = {issued["Identifier"]["UPI"]: issued for issued in records}
    compared = set()
    for issued in filter(request_of, further):
        result = upi_products.derive(request_of(issued), lookup=by_code.get, cfi=True)
        if "Derived.CFI" not in result.not_derived and "CFI" in issued["Derived"]:
            assert result.derived.model_dump()["CFI"] == issued["Derived"]["CFI"]
            reasons = [why for path, why in result.inferred.items() if path.startswith("Derived")]
            assert all("record was not found" in why for why in reasons)
            compared.add(issued["Derived"]["ClassificationType"][:2])
    assert compared == {"SR", "HR", "HC", "HM"}


def every_combination(path):
    """Of the short lists of values at the top, with each kind of underlier that seeding finds."""
    properties = inlined(path)["properties"]["Attributes"]["properties"]
    lists = {k: v["enum"] for k, v in properties.items() if 1 < len(v.get("enum", ())) < 10}
    lists.pop("UnderlierIDSource", None)
    kinds = {}
    for seeded in seeded_requests(path, 300):
        flat = flattened({k: v for k, v in seeded["Attributes"].items() if k not in lists}).items()
        kinds[
            frozenset((k, str(v) if k.endswith(("Type", "Seniority")) else 0) for k, v in flat)
        ] = seeded
    for kind, values in product(kinds.values(), product(*lists.values())):
        yield kind | {"Attributes": kind["Attributes"] | dict(zip(lists, values, strict=True))}


@pytest.fixture(scope="module")
def given():
    """For each product, each CFI code that the rules give with each short name."""
    pairs = defaultdict(set)
    for label in (
        name for name in LABELS if name.startswith(("Credit", "Equity", "Commodities.F"))
    ):
        (path,) = SCHEMAS.glob(f"UPI/*/Request.{label}.UPI.json")
        requests = list(every_combination(path))
        if label == "Commodities.Forward.Forward":  # seeding does not reach every commodity
            power = {"BaseProduct": {"NRGY": {"ELEC": {"AdditionalSubProduct": "BSLD"}}}}
            requests += [one | {"Attributes": one["Attributes"] | power} for one in requests]
        for derived in (upi_products.derive(one).derived for one in requests):
            pairs[label].add((derived.classification_type, derived.short_name))
    return pairs


@pytest.fixture(scope="module")
def total_return():
    """Requests lost this trigger in March 2026, but records and OTC ISINs still have it."""
    pairs = defaultdict(set)
    for shape in ("Single_Name", "Single_Index", "Basket"):
        label = f"Equity.Swap.Price_Return_Basic_Performance_{shape}"
        rules = open_package(None).product(*label.split("."), "UPI").rules
        for delivery in ("CASH", "PHYS"):
            section = {"ReturnorPayoutTrigger": "Total Return", "DeliveryType": delivery}
            derived = rules.derived("1", rules.recorded("1", section), None)
            pairs[label].add((derived["ClassificationType"], derived["ShortName"]))
    return pairs


def test_the_rules_give_each_otc_isin_s_code_and_name(evidence, given, total_return):
    exceptions = set()
    for row in rows(evidence / "otc-isins.csv"):
        label, name = row["Product"], row["ShortNameWithoutCurrencyAndDate"]
        names = {n for code, n in given[label] | total_return[label] if code == row["CFI"]}
        assert names, row
        if name not in names:
            exceptions.add(name)
    assert exceptions == DIFFERENT_IN_OTC_ISINS


def test_the_rules_give_each_reported_short_name(evidence, given, total_return):
    names = {name for pairs in (*given.values(), *total_return.values()) for _, name in pairs}
    reported = {row["ShortName"] for row in rows(evidence / "reports.csv")}
    assert reported and reported <= names


def test_some_request_derives_each_short_name_of_the_credit_reports(evidence, given):
    names = {name for pairs in given.values() for _, name in pairs}
    others = [request(), request("Rates.Forward.Debt", NotionalCurrency="EUR")]
    (path,) = SCHEMAS.glob("UPI/*/Request.Other.Other.Undefined.UPI.json")
    others += seeded_requests(path, 100)
    swap = request("Other.Other.Undefined")
    choices = {
        "UnderlyingAssetType": ("Single Name", "Basket", "Other"),
        "ReturnorPayoutTrigger": ("Credit Default", "Total Return", "Other"),
        "UnderlyingIssuerType": ("Corporate", "Sovereign"),
        "DeliveryType": ("Cash", "Physical", "Auction"),
    }
    for values in product(*choices.values()):
        credit = {"Credit": dict(zip(choices, values, strict=True))}
        others.append(swap | {"Attributes": {"Category": {"Swaps": credit}}})
    names |= {upi_products.derive(other).derived.short_name for other in others}
    reported = {row["ShortName"] for row in rows(evidence / "short-names.csv")}
    assert reported and reported - names == set()
