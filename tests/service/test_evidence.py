"""What an answer says of inferred fields, of the CFI array and of other records."""

import pytest
from tests.support import record, request
from tests.support.serving import upigen_serving
from upigen.library import Library

CAP, BASKET = "Rates.Option.CapFloor", "Equity.Option.Basket"
OWN_ARRAY = [{"Version": "2021", "Value": "HRZZZZ"}]


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    path = tmp_path_factory.mktemp("evidence") / "upi.db"
    records = [record("Credit.Swap.Index", 1), record(number=2, Status="Deleted")]
    records += [record("Rates.Swap.Basis", 3), record("Rates.Swap.Basis_OIS", 4)]
    records[2]["Derived"]["CFI"] = OWN_ARRAY
    records[3]["Derived"]["ClassificationType"] = "SRMCSC"
    with Library.create(path, sandbox=True) as library:
        library.import_records(records)
    with upigen_serving("--library", path) as server, server.client() as client:
        yield client


def post(client, document, query=""):
    return client.post(f"/api/records?{query}", json={"record": document}).json()


def get(client, code, query=""):
    code = code if isinstance(code, str) else record(number=code)["Identifier"]["UPI"]
    return client.get(f"/api/records/{code}?{query}").json()


def test_inferred_fields_are_told_of_until_dsb_has_issued_the_record(client):
    miss = post(client, request(BASKET), "create=false")
    assert miss["inferred"]["Derived.ShortName"]
    assert "ShortName" in miss["record"]["Derived"]
    created = post(client, request(BASKET))
    assert (created["inferred"], "Derived.ShortName" in created["message"]) == (
        miss["inferred"],
        True,
    )
    assert get(client, created["record"]["Identifier"]["UPI"]) == created
    assert "inferred" not in post(client, request("Credit.Swap.Index"))
    assert "inferred" not in post(client, request("Rates.Swap.Fixed_Fixed"), "create=false")


def test_the_cfi_array_is_given_on_request_and_never_stored(client):
    cap = request(CAP, OptionType="CALL")
    assert "CFI" not in post(client, cap, "create=false")["record"]["Derived"]
    array = post(client, cap, "create=false&cfi=true")["record"]["Derived"]["CFI"]
    assert [(edition["Version"], edition["Value"]) for edition in array] == [
        ("2021", "HREACC"),
        ("2015", "HRMAMC"),
    ]
    created = post(client, cap, "cfi=true")
    assert (created["cfiEditions"], "CFI" in created["record"]["Derived"]) == (array, False)
    assert get(client, created["record"]["Identifier"]["UPI"], "cfi=true") == created


def test_an_unknown_array_is_named_and_stops_no_code(client):
    forward = request("Foreign_Exchange.Forward.NDF")
    assert list(post(client, forward, "create=false&cfi=true")["notDerived"]) == ["Derived.CFI"]
    created = post(client, forward, "cfi=true")
    assert (created["local"], bool(created["cfiUnknown"])) == (True, True)


def test_a_record_s_own_array_counts_and_a_derived_one_must_agree_with_its_code(client):
    assert get(client, 3, "cfi=true")["cfiEditions"] == OWN_ARRAY
    assert "not the one that the rules give" in get(client, 4, "cfi=true")["cfiUnknown"]


def test_a_deleted_underlying_product_is_in_the_message(client):
    code = record(number=2)["Identifier"]["UPI"]
    reply = post(client, request("Rates.Option.Swaption", UnderlierID=code), "create=false")
    assert reply["message"].endswith(f"The underlying product, {code}, is Deleted.")
