"""ISIN and LEI check digits, against python-stdnum."""

import json
import string
from random import Random

import pytest
import upi_products
from stdnum import isin, lei
from tests.support import SCHEMAS, request, write_lines
from tests.support.documents import inlined
from tests.support.seeded import seeded_requests
from upi_products import RefusedError

CHARACTERS = string.ascii_uppercase + string.digits


def faults(label, **changes):
    try:
        upi_products.derive(request(label, **changes))
    except RefusedError as error:
        return error.faults
    return ()


def credit_faults(source, code):
    underlying = {"UnderlierIDSource": source, "UnderlierID": code}
    return faults("Credit.Swap.Corporate", Underlying=underlying)


def test_an_isin_is_refused_as_stdnum_does():
    random = Random(1)
    for _ in range(100):
        body = random.choice(["US", "XS", "DE"]) + "".join(random.choices(CHARACTERS, k=9))
        for code in (body + digit for digit in string.digits):
            assert (not credit_faults("ISIN", code)) == isin.is_valid(code), code


def test_an_lei_is_refused_as_stdnum_does():
    random = Random(2)
    for _ in range(20):
        body = "".join(random.choices(CHARACTERS, k=18))
        for code in (f"{body}{number:02}" for number in range(100)):
            assert (not credit_faults("LEI", code)) == lei.is_valid(code), code


@pytest.mark.parametrize(
    "label", ["Rates.Option.Debt_Option", "Rates.Forward.FRA_Other", "Equity.Option.Single_Name"]
)
def test_the_refusal_names_the_request_s_key_and_the_right_digit(label):
    (fault,) = faults(label, UnderlierIDSource="ISIN", UnderlierID="US0378331006")
    assert (fault.path, fault.found) == ("Attributes.UnderlierID", "US0378331006")
    assert fault.message.endswith(f"give {isin.calc_check_digit('US037833100')}.")


def test_a_fault_under_a_chosen_key_has_that_key_in_its_path():
    single = {"UnderlierIDSource": "ISIN", "UnderlierID": "US0378331006"}
    underlying = {"UnderlyingAssetType": {"SingleStock": single}}
    (fault,) = faults("Equity.Swap.Non_Standard", Underlying=underlying)
    assert fault.path == "Attributes.Underlying.UnderlyingAssetType.SingleStock.UnderlierID"


@pytest.mark.parametrize(("source", "code"), [("ISIN", "XSSNRREFOBL0"), ("LEI", "OTHER")])
def test_placeholders_pass(source, code):
    assert credit_faults(source, code) == ()


def test_other_is_an_isin_only_where_the_record_has_it():
    assert not faults("Equity.Option.Single_Name", UnderlierIDSource="ISIN", UnderlierID="OTHER")
    assert credit_faults("ISIN", "OTHER")
    (fault,) = faults("Equity.Option.Single_Name", UnderlierIDSource="ISIN", UnderlierID="AAPL")
    assert fault.path == "Attributes.UnderlierID"


def test_an_otc_isin_as_underlier_needs_outside_data():
    code = "EZ123456789" + isin.calc_check_digit("EZ123456789")
    (fault,) = credit_faults("ISIN", code)
    assert "parent UPI needs outside data" in fault.message


def as_proprietary_index(value, name):
    """A copy of a request with this name for each proprietary index."""
    if not isinstance(value, dict):
        return value
    if value.get("UnderlierIDSource") == "PROP":
        return value | {"UnderlierID": name}
    return {key: as_proprietary_index(member, name) for key, member in value.items()}


def test_an_isin_as_the_name_of_a_proprietary_index_draws_a_warning(upigen):
    requests = []
    for path in sorted(SCHEMAS.glob("UPI/*/Request.*.json")):
        seeded = seeded_requests(path, 60) if '"PROP"' in json.dumps(inlined(path)) else ()
        requests += [one for one in seeded if '"PROP"' in json.dumps(one)][:1]
    assert len(requests) == 28
    for given in requests:
        assert upi_products.derive(as_proprietary_index(given, "US0378331006")).warnings == ()
        warnings = upi_products.derive(as_proprietary_index(given, "US0378331005")).warnings
        assert warnings and all('"US0378331005" is an ISIN' in warning for warning in warnings)
    write_lines("in.jsonl", [as_proprietary_index(requests[0], "US0378331005")])
    upigen("library", "init", "--library", "upi.db")
    for command in ([], ["--library", "upi.db"]):
        run = upigen("derive", "in.jsonl", *command)
        assert (run.status, run.err.count('line 1: "US0378331005" is an ISIN')) == (0, 1)
    assert "is an ISIN" in upigen("library", "find", "in.jsonl", "--library", "upi.db").err
