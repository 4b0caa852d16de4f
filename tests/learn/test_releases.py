"""Rules that a new release has broken, and values that were only inferred."""

import csv
import re
from pathlib import Path

import pytest
from tests.support import request, tree, write_lines
from tests.support.documents import inlined
from tests.support.learning import codes, declare_unknown, issued, product_of, products_of, stated
from tests.support.records import flattened

SWAP, OIS = "Rates.Swap.Fixed_Float", "Rates.Swap.Fixed_Float_OIS"
NDS, CAP = "Rates.Swap.Cross_Currency_Fixed_Float_NDS", "Rates.Option.CapFloor"
EQUITY = "Equity.Swap.Price_Return_Basic_Performance_Single_Name"
GOLD = {"METL": {"PRME": {"AdditionalSubProduct": "GOLD"}}}
RATES = ("USD-SOFR", "EUR-EURIBOR")


@pytest.fixture
def bullet(shop):
    shop.schemas.replace("rates.json", '"Amortizing", "Custom"', '"Amortizing", "Custom", "Bullet"')
    shop.only = [SWAP, OIS]

    def record(label=SWAP, code="SRCBSP"):
        made = product_of(label, DeliveryType="PHYS")
        return issued(made, {"NotionalSchedule": "Bullet"}, ClassificationType=code)

    return record


def test_a_new_value_s_letter_goes_into_the_shared_table(shop, bullet):
    record, before = bullet(), tree(shop.rules)
    (learnt,) = shop.learn([record])[SWAP]["learnt"]
    assert (learnt["file"], learnt["codes"]) == ("shared/tables.toml", codes([record]))
    assert "for every product" in learnt["message"]
    line = f'Bullet = {{ value = "B", seen = {{ records = 1, codes = ["{codes([record])[0]}"] }} }}'
    old = before["shared/tables.toml"].decode()
    new = old.replace('Custom = "Y"\n', f'Custom = "Y"\n{line}\n')
    assert (shop.out / "shared/tables.toml").read_text() == new
    assert (shop.report["changed"], tree(shop.rules)) == (["shared/tables.toml"], before)
    asked = request(OIS, NotionalSchedule="Bullet", DeliveryType="CASH")
    assert shop.derived("ClassificationType", asked) == ["SRHBSC"]


def test_a_new_value_in_a_table_of_records(shop, bullet):
    row = flattened(bullet())
    with Path("records.csv").open("w", newline="") as file:
        csv.writer(file).writerows([row, row.values()])
    assert shop.learn([], "records.csv")[SWAP]["learnt"]


def test_a_new_value_without_records_is_declared_unknown(shop, bullet):
    assert "Bullet" in shop.learn([issued(product_of(SWAP))])[OIS]["unknown"][0]["message"]
    assert shop.derived("ClassificationType", request(NotionalSchedule="Bullet")) == [None]


def test_products_that_disagree_on_a_letter(shop, bullet):
    records = [bullet(), bullet(OIS, "SRHLSP")]
    report = shop.learn(records, status=1)
    assert [report[label]["conflicts"][0]["codes"][0] for label in (SWAP, OIS)] == codes(records)
    assert "unknown" in stated(shop.out, "shared/tables")["tables"]["schedule"]["Bullet"]


def test_a_text_that_another_product_forbids_stays_with_its_own(shop, bullet):
    def limit(template):
        template.update(inlined(shop.schemas.path(f"{OIS}.UPI.V1.json")))
        fields = template["properties"]["Derived"]["properties"]
        fields["ClassificationType"] = {"type": "string", "pattern": "^SRH[^B]"}

    shop.schemas.edit(f"{OIS}.UPI.V1.json", limit)
    shop.learn([bullet()])
    requests = [
        request(label, NotionalSchedule="Bullet", DeliveryType="PHYS") for label in shop.only
    ]
    assert shop.derived("ClassificationType", *requests) == ["SRCBSP", None]


def test_a_rule_that_its_own_template_forbids_is_not_written(shop):
    def limit(template):
        template.update(inlined(shop.schemas.path(f"{SWAP}.UPI.V1.json")))
        fields = template["properties"]["Derived"]["properties"]
        fields["UnderlierName"] = {"type": "string", "maxLength": 12}

    shop.schemas.edit(f"{SWAP}.UPI.V1.json", limit)
    declare_unknown(shop.rules, SWAP, "UnderlierName")
    records = [issued(sent) for sent in products_of(SWAP, UnderlierID=RATES)]
    assert "forbids" in shop.learn(records, status=1)[SWAP]["conflicts"][0]["message"]
    assert tree(shop.out) == tree(shop.rules)


def test_a_new_value_that_normalisation_might_exchange(shop, upigen):
    label = "Foreign_Exchange.Option.Vanilla_Option"
    shop.schemas.replace("options.json", '["CALL", ', '["BOTH", "CALL", ')
    styles = '"European-Both", "American-Both", "Bermudan-Both", "European-Call"'
    shop.schemas.replace("options.json", '"European-Call"', styles)
    shop.only = ["Foreign_Exchange"]
    pair = {"UnderlierID": "EUR", "OtherUnderlierID": "USD"}
    made = product_of(
        label, OptionType="CALL", OptionExerciseStyle="EURO", DeliveryType="CASH", **pair
    )
    derived = {"ShortName": "NA/O Van B EUR USD", "CFIOptionStyleandType": "European-Both"}
    shop.learn([issued(made, {"OptionType": "BOTH"}, ClassificationType="HFTJVC", **derived)])
    asked = request(
        label, OptionType="BOTH", OptionExerciseStyle="EURO", DeliveryType="PHYS", **pair
    )
    assert shop.derived("ClassificationType", asked) == ["HFTJVP"]
    asked["Attributes"] |= {"UnderlierID": "USD", "OtherUnderlierID": "EUR"}
    run = upigen("derive", write_lines("other.jsonl", [asked]), "--products", shop.package())
    assert "is not known" in run.lines[0]["Errors"][0]["message"]


def test_a_record_against_an_established_rule(shop):
    record = issued(product_of(SWAP), ShortName="NA/Swap Other")
    (conflict,) = shop.learn([record], status=1)[SWAP]["conflicts"]
    assert (conflict["field"], conflict["codes"]) == ("ShortName", codes([record]))
    assert tree(shop.out) == tree(shop.rules)


def test_a_missing_case(shop):
    text = '"NA/Swap Fxd Flt {NotionalCurrency} {OtherNotionalCurrency}"'
    case = f'{{ when.DeliveryType = "PHYS", value = {text} }},'
    shop.schemas.replace(f"{NDS}.toml", case, "# Physical delivery is to come.")
    made = products_of(
        NDS,
        DeliveryType=["PHYS"],
        NotionalCurrency=("BRL", "CLP"),
        OtherNotionalCurrency=("EUR", "USD"),
        UnderlierID=RATES,
    )
    shop.learn([issued(sent) for sent in made])
    assert "# Physical delivery is to come." in (shop.out / f"{NDS}.toml").read_text()
    asked = request(NDS, DeliveryType="PHYS", NotionalCurrency="COP", OtherNotionalCurrency="JPY")
    assert shop.derived("ShortName", asked) == ["NA/Swap Fxd Flt COP JPY"]


def test_a_new_required_field_and_attribute(shop):
    def add(template):
        template.update(inlined(shop.schemas.path(f"{SWAP}.UPI.V1.json")))
        for section, name in (("Derived", "Style"), ("Attributes", "Venue")):
            template["properties"][section]["properties"][name] = {"type": "string"}
        template["properties"]["Derived"]["required"].append("Style")

    shop.schemas.edit(f"{SWAP}.UPI.V1.json", add)
    made = products_of(SWAP, NotionalCurrency=("EUR", "USD"), UnderlierID=RATES)
    shop.learn([issued(sent, Style="Plain") for sent in made])
    rule = stated(shop.out, SWAP)
    assert rule["derived"]["Style"][0]["value"] == "Plain"
    assert "unknown" in rule["attributes"]["Venue"]
    assert shop.package().is_dir()


def test_a_fault_that_no_unknown_mends_stops_the_run(shop, upigen):
    shop.schemas.replace(f"{SWAP}.toml", "{NotionalCurrency}", "{Notional}")
    run = upigen("learn", "none", "--schemas", shop.schemas.folder, "--only", SWAP, "--out", "out")
    assert run.status == 2
    assert f"{shop.rules / SWAP}.toml#/derived/ShortName" in run.err


@pytest.mark.parametrize("has_section", [True, False])
def test_a_new_version_of_the_record(shop, dsb, has_section):
    if not has_section:
        text = (shop.rules / f"{CAP}.toml").read_text()
        (shop.rules / f"{CAP}.toml").write_text(re.sub(r"(?s)# Version 2.*?(?=\[tables)", "", text))
    shop.schemas.folder = dsb.parent / "next"
    records, kind = [], {"UnderlyingAssetType": "Interest Rate Index"}
    for sent in products_of(CAP, NotionalCurrency=("EUR", "USD"), UnderlierID=RATES):
        name = f"NA/O Cap {sent['Attributes']['NotionalCurrency']}"
        records.append(issued(sent | {"TemplateVersion": "2"}, kind, ShortName=name))
        del records[-1]["Derived"]["UnderlyingAssetType"]
    shop.learn(records)
    old = request(CAP, NotionalCurrency="JPY", OptionType="CALL")
    new = request(CAP, NotionalCurrency="JPY", **kind)
    assert shop.derived("ShortName", old, new) == ["NA/O Call Epn JPY", "NA/O Cap JPY"]


def equities(**derived):
    made = products_of(EQUITY, ReturnorPayoutTrigger=["Price"], DeliveryType=("CASH", "PHYS"))
    return [issued(sent, UnderlierName="ACME", **derived) for sent in made]


def test_an_inferred_value_is_confirmed_as_far_as_the_records_go(shop):
    confirmed = shop.learn(equities())[EQUITY]["confirmed"]
    fields = {"ShortName", "ClassificationType", "UnderlyingAssetType"}
    assert {finding["field"] for finding in confirmed} == fields
    assert shop.report["changed"] == [f"{EQUITY}.toml"]
    for delivery, is_inferred in (("PHYS", False), ("OPTL", True)):
        asked = request(EQUITY, ReturnorPayoutTrigger="Price", DeliveryType=delivery)
        assert shop.derived("ShortName", asked) == ["NA/Swaps Sgle Stk Pr"]
        assert ("inferred" in shop.messages) == is_inferred


def test_an_inferred_value_that_records_contradict_is_replaced(shop):
    (found,) = shop.learn(equities(ShortName="NA/Swaps Stock"))[EQUITY]["contradicted"]
    assert "NA/Swaps Sgle Stk Pr" in found["message"]
    requests = [
        request(EQUITY, ReturnorPayoutTrigger=trigger, DeliveryType=delivery)
        for trigger, delivery in (("Price", "CASH"), ("Price", "OPTL"), ("Other", "OPTL"))
    ]
    names = ["NA/Swaps Stock", None, "NA/Swaps Sgle Stk Oth"]
    assert shop.derived("ShortName", *requests) == names


def test_a_refuted_value_goes_even_if_no_rule_takes_its_place(shop):
    (found,) = shop.learn(equities(ShortName="NA/Swaps ACME"))[EQUITY]["contradicted"]
    assert "now unknown" in found["message"]
    assert shop.derived("ShortName", request(EQUITY, ReturnorPayoutTrigger="Price")) == [None]


def test_an_inferred_entry_changes_for_the_product_of_the_records_alone(shop):
    shop.only = swap, forward = "Commodities.Swap.Swap", "Commodities.Forward.Forward"
    made = product_of(swap, BaseProduct=GOLD)
    code = made["Derived"]["ClassificationType"].replace("K", "M")
    names = {"ShortName": "x", "UnderlierName": "x"}
    shop.learn([issued(made, UnderlyingAssetType="Other", ClassificationType=code, **names)])
    requests = [request(label, BaseProduct=GOLD) for label in shop.only]
    assert shop.derived("UnderlyingAssetType", *requests) == ["Other", "Metals"]
    assert shop.report["products"][forward]["contradicted"] == []


def test_the_cfi_array_s_wording(shop, record_files):
    file = record_files[0].parents[1] / "evidence/records" / f"{SWAP}.csv"
    shop.only = [SWAP]
    shop.schemas.replace("cfi-array-swaps.toml", 'C = "Constant"\n', "")
    assert shop.learn([], file)[SWAP]["learnt"][0]["field"] == "CFI"
    tables = stated(shop.out, "shared/cfi-array-swaps")["tables"]
    assert tables["cfi_notional"]["C"]["value"] == "Constant"
