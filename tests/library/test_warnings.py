from itertools import permutations

import pytest
from tests.support import examples, record, request, write_lines
from upigen.library import Library

CODE, OTHER = (record(number=number)["Identifier"]["UPI"] for number in (1, 2))
NDS = "Rates.Swap.Cross_Currency_Fixed_Float_NDS"


@pytest.mark.parametrize("value", [5, None, True, ["text"], {}])
def test_a_record_draws_the_same_warning_in_any_order(tmp_path, value):
    records = [record(), record(number=2, StatusReason=value), record(number=3, StatusReason="x")]
    with Library.create(tmp_path / "upi.db") as library:
        for order in permutations(records):
            ((warning, count),) = library.import_records(order).warnings.items()
            assert ("at Identifier.StatusReason" in warning, count) == (True, 1)


def test_familiar_values_do_not_hide_what_a_template_says_of_times(upigen, schemas):
    def restrict(template):
        template["properties"]["Identifier"] = {
            "type": "object",
            "properties": {"LastUpdateDateTime": {"type": "string", "pattern": "T"}},
        }

    schemas.edit("Rates.Swap.Fixed_Float.UPI.V1.json", restrict)
    upigen(
        "generate", "--schemas", schemas.folder, "--only", "Rates.Swap.Fixed_Float", "--out", "o"
    )
    records = [record(), record(number=2, LastUpdateDateTime="2025-01-02 03:04:05")]
    with Library.create("upi.db", products="o/upi_products") as library:
        (warning,) = library.import_records(records).warnings
    assert "at Identifier.LastUpdateDateTime" in warning


@pytest.mark.parametrize("status", ["New", "Deleted", "Deprecated", "DELETED"])
def test_an_underlying_product_that_is_not_live_is_pointed_out(upigen, status):
    swaption = request("Rates.Option.Swaption", UnderlierID=CODE)
    write_lines("in.jsonl", [swaption])
    expected = () if status == "New" else (f"The underlying product, {CODE}, is {status}.",)
    with Library.create("upi.db", sandbox=True) as library:
        library.import_records([record(Status=status)])
        assert library.find(swaption).warnings == library.issue(swaption).warnings == expected
    for command in (["derive"], ["library", "find"], ["library", "issue"]):
        run = upigen(*command, "in.jsonl", "--library", "upi.db")
        messages = [line for line in run.err.splitlines() if "underlying product," in line]
        assert (run.status, messages) == (
            0,
            [f"in.jsonl, line 1: {warning}" for warning in expected],
        )


def isin_record(parent):
    document = examples(NDS)[0]["isin_requests"][0]
    del document["Attributes"]["EffectiveDate"]
    document["Attributes"] |= {
        "TermofContractValue": 5,
        "TermofContractUnit": "YEAR",
        "PriceMultiplier": 1,
    }
    names = ("FullName", "ClassificationType", "ShortName", "CommodityDerivativeIndicator")
    derived = dict.fromkeys((*names, "IssuerorOperatoroftheTradingVenueIdentifier"), "x") | {
        "SingleorMultiCurrency": "Single Currency",
        "UnderlyingAssetType": "Fixed - Floating",
        "ISOReferenceRate": "CD-KSDA-Bloomberg",
    }
    isin = {"ISIN": "EZ0000000003", "Status": "New", "LastUpdateDateTime": "2025-01-02T03:04:05"}
    return document | {
        "TemplateVersion": "2M1",
        "ISIN": isin | {"Parents": {"UPI": parent}},
        "Derived": derived,
    }


def test_an_otc_isin_that_names_another_upi_is_pointed_out(upigen):
    with Library.create("upi.db") as library:
        assert library.find(isin_record(OTHER)).warnings == ()
        library.import_records([record(number=2)])
        assert "not found from these attributes" in library.find(isin_record(OTHER)).warnings[0]
        library.import_records([record(NDS)])
    write_lines("in.jsonl", [isin_record(CODE), isin_record(OTHER)])
    run = upigen("library", "find", "in.jsonl", "--library", "upi.db")
    assert (run.status, run.lines) == (0, [record(NDS)] * 2)
    warning, _ = run.err.splitlines()
    assert warning.startswith(f'in.jsonl, line 2: ISIN.Parents.UPI is "{OTHER}", but')
    assert CODE in warning


def test_a_sandbox_says_that_its_record_holds_inferred_values(upigen):
    basket = request("Equity.Option.Basket")
    write_lines("in.jsonl", [basket])
    upigen("library", "init", "--sandbox", "--library", "upi.db")
    for action in ("issue", "find"):
        run = upigen("library", action, "in.jsonl", "--library", "upi.db")
        (note,) = [line for line in run.err.splitlines() if "holds inferred values" in line]
        assert "Derived.ShortName" in note
    with Library("upi.db") as library:
        assert "Derived.ShortName" in library.find(basket).inferred
