"""What is inferred is given and said to be; what is unknown is left out."""

import json

import pytest
import upi_products
from tests.support import examples, record, request, write_lines

INDEX, SWAPTION = "Credit.Swap.Index", "Credit.Option.Index_Swaption"


def altered(label, **derived):
    given = record(label)
    return given | {"Derived": given["Derived"] | derived}


def verified(upigen, *records):
    run = upigen("verify", write_lines("records.jsonl", records), "--json")
    return run.status, json.loads(run.out)


def test_a_product_names_its_inferred_fields_with_their_source():
    product = upi_products.derive(request(INDEX))
    fields = {"ClassificationType", "UnderlyingAssetType", "ReturnorPayoutTrigger"}
    assert {p for p in product.inferred if p.startswith("Derived")} == {
        f"Derived.{f}" for f in fields
    }
    assert "OTC ISIN" in product.inferred["Derived.ClassificationType"]
    assert type(product.derived.classification_type) is str
    assert upi_products.derive(request()).inferred == {}


@pytest.mark.parametrize(("valuation", "is_inferred"), [("Vanilla", False), ("Lookback", True)])
def test_one_inferred_letter_makes_the_code_inferred(valuation, is_inferred):
    changes = {"OptionType": "CALL", "OptionExerciseStyle": "EURO"}
    given = request(SWAPTION, ValuationMethodorTrigger=valuation, **changes)
    product = upi_products.derive(given, lookup=lambda _: record(INDEX))
    assert product.derived.classification_type[:5] == f"HCIA{valuation[0]}"
    assert ("Derived.ClassificationType" in product.inferred) == is_inferred


def test_a_term_that_an_inferred_step_changes_is_inferred():
    given = request(INDEX)
    path = "Attributes.Underlying.UnderlyingInstrumentIndexTermValue"
    for value, unit, is_inferred in ((60, "MNTH", True), (5, "YEAR", False)):
        given["Attributes"]["Underlying"] |= {
            "UnderlyingInstrumentIndexTermValue": value,
            "UnderlyingInstrumentIndexTermUnit": unit,
        }
        assert (path in upi_products.derive(given).inferred) == is_inferred


def test_a_swaption_on_a_tranche_is_not_taken_for_one_on_an_index():
    product = upi_products.derive(request(SWAPTION), lookup=lambda _: record(f"{INDEX}_Tranche"))
    assert product.derived.classification_type[:3] == "HCV"
    assert "Derived.ClassificationType" in product.inferred
    assert "Derived.ShortName" in product.not_derived


@pytest.mark.parametrize(
    ("label", "swap", "letters"),
    [
        (SWAPTION, INDEX, "HCI"),
        ("Credit.Option.Single_Name_Swaption", "Credit.Swap.Corporate", "HCU"),
    ],
)
def test_a_credit_swaption_is_inferred_while_its_swap_is_not_at_hand(label, swap, letters):
    paths = {
        f"Derived.{name}" for name in ("ClassificationType", "ShortName", "UnderlyingAssetType")
    }
    alone = upi_products.derive(request(label))
    assert (alone.derived.classification_type[:3], set(alone.inferred)) == (letters, paths)
    assert upi_products.derive(request(label), lookup=lambda _: record(swap)).inferred == {}


@pytest.mark.parametrize(
    "label",
    [SWAPTION, "Credit.Option.Single_Name_Swaption", "Commodities.Option.Swaption"],
)
def test_a_swaption_on_a_swap_of_another_asset_class_has_no_code(label):
    product = upi_products.derive(request(label), lookup=lambda _: record())
    assert (product.derived.classification_type, product.derived.underlying_asset_type) == (
        None,
    ) * 2
    assert "Rates.Swap" in product.not_derived["Derived.ClassificationType"]
    assert label.startswith("Commodities") or product.derived.short_name is None


def test_the_command_says_once_what_is_inferred(upigen):
    run = upigen("derive", write_lines("requests.jsonl", [request(INDEX)] * 3))
    (line,) = [line for line in run.err.splitlines() if "Derived.ClassificationType" in line]
    assert run.status == 0
    assert "inferred" in line and "3 rows" in line


def test_contradicting_an_inferred_rule_is_a_doubt_about_the_rule(upigen):
    status, report = verified(upigen, altered(INDEX, ClassificationType="SCICCX"))
    assert (status, report["conforming"], report["failing"], report["failures"]) == (1, 1, 0, [])
    (doubt,) = report["doubts"]
    assert (doubt["path"], doubt["found"]) == ("Derived.ClassificationType", "SCICCX")
    assert doubt["expected"] == examples(INDEX)[0]["product"]["Derived"]["ClassificationType"]


def test_contradicting_an_established_piece_beside_an_inferred_one_fails(upigen):
    lookback = {"ValuationMethodorTrigger": "Lookback"}
    for code, kind in (("HCI{}M{}", "doubts"), ("HCU{}L{}", "failures")):
        given = record(SWAPTION)
        letters = given["Derived"]["ClassificationType"]
        given["Derived"]["ClassificationType"] = code.format(letters[3], letters[5])
        given["Attributes"] |= lookback
        _, report = verified(upigen, given)
        assert [name for name in ("failures", "doubts") if report[name]] == [kind]


def test_the_cfi_array_comes_only_on_request():
    assert upi_products.derive(request()).derived.cfi is None
    physical = request(DeliveryType="PHYS", NotionalSchedule="Constant")
    product = upi_products.derive(physical, cfi=True)
    assert [(entry.version, entry.value) for entry in product.derived.cfi] == [
        ("2021", "SRCCSD"),
        ("2015", "SRCCSP"),
    ]
    assert product.inferred == {}


def test_the_2021_code_of_a_swap_that_no_record_shows_is_inferred():
    product = upi_products.derive(request("Rates.Swap.Fixed_Float_OIS"), cfi=True)
    assert product.derived.cfi and list(product.inferred) == ["Derived.CFI"]


@pytest.mark.parametrize(
    ("label", "changes"),
    [
        ("Rates.Swap.Fixed_Fixed", {}),
        ("Rates.Option.Inflation_CapFloor", {}),
        ("Rates.Option.Debt_Option", {"ValuationMethodorTrigger": "Lookback"}),
        ("Foreign_Exchange.Forward.Forward", {}),
    ],
)
def test_the_cfi_array_is_given_whole_or_not_at_all(label, changes):
    product = upi_products.derive(request(label, **changes), cfi=True)
    assert product.derived.cfi is None
    assert product.not_derived["Derived.CFI"]


def test_verify_compares_what_is_known_of_the_cfi_array(upigen):
    array = upi_products.derive(request(), cfi=True).derived.model_dump()["CFI"]
    assert verified(upigen, altered("Rates.Swap.Fixed_Float", CFI=array[::-1]))[0] == 0
    # The wording of this product's third letter is unknown, but the letter is not.
    _, report = verified(upigen, altered("Rates.Swap.Fixed_Fixed", CFI=array))
    paths = {failure["path"] for failure in report["failures"]}
    assert "Derived.CFI.1.Attributes.0.Code" in paths
    assert "Derived.CFI.1.Attributes.0.Value" not in paths


def test_products_are_listed_with_their_grades(upigen):
    rows = {line.split()[0]: line.split()[-3:] for line in upigen("products").out.splitlines()}
    assert rows["Rates.Swap.Fixed_Float"] == ["established"] * 3
    assert rows["Equity.Swap.Total_Return_Swap_Basket"] == ["established", "inferred", "unknown"]
    assert rows["Credit.Swap.ABS"] == ["established", "inferred", "established/unknown"]


@pytest.mark.parametrize(
    ("swaption", "swap"),
    [(SWAPTION, "Credit.Swap.Corporate"), ("Credit.Option.Single_Name_Swaption", INDEX)],
)
def test_a_swaption_on_another_kind_of_swap_is_not_guessed(swaption, swap):
    product = upi_products.derive(request(swaption), lookup=lambda _: record(swap))
    assert {"Derived.ClassificationType", "Derived.ShortName"} <= product.not_derived.keys()


def test_a_record_of_a_swaption_on_a_tranche_conforms_without_its_swap(upigen):
    code = record(SWAPTION)["Derived"]["ClassificationType"]
    tranche = {
        "ClassificationType": f"HCV{code[3:]}",
        "UnderlyingAssetType": "CDS on Index Tranche",
    }
    assert verified(upigen, altered(SWAPTION, ShortName="NA/Unseen", **tranche))[0] == 0
    assert verified(upigen, altered(SWAPTION, ShortName="NA/Unseen"))[1]["failing"] == 1
    assert (
        verified(upigen, altered(SWAPTION, ClassificationType=f"HCV{code[3:]}"))[1]["failing"] == 1
    )


def test_each_class_that_is_present_has_a_name_and_no_other(upigen):
    given = record("Other.Option.Non_Standard")
    pair = {"NotionalCurrency": "EUR", "OtherNotionalCurrency": "USD"}
    given["Attributes"]["UnderlyingAssetClass"] = {"Foreign_Exchange": pair}
    given["Derived"]["UnderlyingAssetClass"] = {"Rates": {"UnderlierName": "EUR USD"}}
    failures = verified(upigen, given)[1]["failures"]
    assert {
        (failure["path"].split(".")[2], failure["expected"], failure["found"])
        for failure in failures
    } == {
        ("Foreign_Exchange", "EUR USD", None),
        ("Rates", None, "EUR USD"),
    }


def test_the_2015_entry_has_the_record_s_code_in_any_product(upigen):
    array = upi_products.derive(request(), cfi=True).derived.model_dump()["CFI"]
    _, report = verified(upigen, altered("Foreign_Exchange.Forward.Forward", CFI=array))
    assert [failure["path"] for failure in report["failures"]] == ["Derived.CFI.1.Value"]
