"""A field that is wholly unknown gets a person's rule, as far as the records go."""

import pytest
from tests.support import request, tree, write_lines
from tests.support.learning import codes, declare_unknown, issued, product_of, products_of, stated

SWAP, COMMODITY = "Rates.Swap.Fixed_Fixed", "Commodities.Swap.Swap"
NDF = "Foreign_Exchange.Forward.NDF"
CURRENCIES, DELIVERIES = ("EUR", "GBP", "USD"), ("CASH", "PHYS")
SCHEDULES = ("Constant", "Accreting", "Amortizing", "Custom")
GOLD = {"METL": {"PRME": {"AdditionalSubProduct": "GOLD"}}}
SILVER = {"METL": {"PRME": {"AdditionalSubProduct": "SLVR"}}}
COPPER = {"METL": {"NPRM": {"AdditionalSubProduct": "COPR"}}}
COAL, MIXED = {"NRGY": {"COAL": {}}}, {"MCEX": {}}


@pytest.fixture(autouse=True)
def _unknown_short_names(shop):
    for label in (SWAP, NDF):
        declare_unknown(shop.rules, label, "ShortName")


def swaps(name, currencies=CURRENCIES, deliveries=DELIVERIES, schedules=SCHEDULES):
    made = products_of(
        SWAP, NotionalCurrency=currencies, DeliveryType=deliveries, NotionalSchedule=schedules
    )
    return [issued(sent, ShortName=name(sent["Attributes"])) for sent in made]


def plain(a):
    return f"NA/Swap {a['NotionalCurrency']}"


def by_schedule(a):
    return f"NA/{a['NotionalSchedule'][:3]} {a['NotionalCurrency']}"


def commodities(*classes):
    made = products_of(
        COMMODITY,
        BaseProduct=classes,
        UnderlierID=("GOLD-COMEX", "SILVER-COMEX"),
        DeliveryType=("CASH", "PHYS", "OPTL"),
        ReturnorPayoutTrigger=("Total Return", "Contract for Difference (CFD)"),
    )
    for sent in made:
        attributes = sent["Attributes"]
        levels = map(attributes.get, ("BaseProduct", "SubProduct", "AdditionalSubProduct"))
        word = "Tot Rtn" if attributes["ReturnorPayoutTrigger"] == "Total Return" else "CFD"
        name = f"NA/Swap {' '.join(filter(None, levels))} {word}"
        empty = {"SubProduct": attributes.get("SubProduct", "")}
        yield issued(sent, empty, ShortName=name, UnderlierName=attributes["ReferenceRate"])


def test_a_commodity_s_short_name(shop):
    records = list(commodities(GOLD, COPPER, COAL, MIXED))
    report = shop.learn(records)[COMMODITY]
    rule = stated(shop.out, COMMODITY)
    tail = " {ReturnorPayoutTrigger|returnor_payout_trigger_word}"
    assert [case.get("value") for case in rule["derived"]["ShortName"]] == [
        "NA/Swap {BaseProduct} {SubProduct} {AdditionalSubProduct}" + tail,
        "NA/Swap {BaseProduct} {SubProduct}" + tail,
        "NA/Swap {BaseProduct}" + tail,
        None,
    ]
    entry = rule["tables"]["returnor_payout_trigger_word"]["Total Return"]
    having = [record for record in records if record["Derived"]["ShortName"].endswith("Rtn")]
    assert entry == {"value": "Tot Rtn", "seen": {"records": 24, "codes": codes(having)[:3]}}
    assert {finding["field"] for finding in report["contradicted"]} == {"ShortName"}
    assert "UnderlierName" in {finding["field"] for finding in report["confirmed"]}
    asked = {"UnderlierID": "OIL-WTI-ICE", "ReturnorPayoutTrigger": "Total Return"}
    requests = [request(COMMODITY, BaseProduct=base, **asked) for base in (GOLD, SILVER)]
    assert shop.derived("ShortName", *requests) == ["NA/Swap METL PRME GOLD Tot Rtn", None]
    assert shop.derived("UnderlierName", *requests) == ["OIL-WTI-ICE"] * 2  # one is inferred


def test_a_learnt_field_makes_another_derivable(shop):
    asked = {"BaseProduct": {"OTHR": {}}, "ReturnorPayoutTrigger": "Total Return"}
    made = product_of(COMMODITY, DeliveryType="CASH", **asked)
    fields = {"ShortName": "x", "UnderlierName": "x", "ClassificationType": "STMTXC"}
    shop.learn([issued(made, UnderlyingAssetType="Other", **fields)])
    physical = request(COMMODITY, DeliveryType="PHYS", **asked)
    assert shop.derived("ClassificationType", physical) == ["STMTXP"]
    assert "inferred" in shop.messages


def test_only_values_that_records_show(shop):
    shop.learn(swaps(plain, deliveries=["CASH"]))
    requests = [
        request(SWAP, NotionalCurrency="JPY", DeliveryType=delivery) for delivery in DELIVERIES
    ]
    assert shop.derived("ShortName", *requests) == ["NA/Swap JPY", None]


def test_a_copy_that_never_varied_does_not_carry_over(shop):
    shop.learn(swaps(plain, currencies=["EUR"]))
    requests = [request(SWAP, NotionalCurrency=currency) for currency in ("EUR", "JPY")]
    assert shop.derived("ShortName", *requests) == ["NA/Swap EUR", None]


def test_fixed_text_that_is_one_record_s_currency(shop):
    shop.learn(swaps(lambda a: f"NA/CALL {a['NotionalCurrency']}", ("ALL", "EUR", "GBP")))
    assert stated(shop.out, SWAP)["derived"]["ShortName"]["value"] == "NA/CALL {NotionalCurrency}"


def test_two_currencies_that_were_always_equal(shop):
    made = [
        product_of(NDF, UnderlierID=one, OtherUnderlierID=other, SettlementCurrency=other)
        for one in ("BRL", "CLP")
        for other in ("EUR", "USD")
    ]
    shop.learn([issued(sent) for sent in made])
    requests = [
        request(NDF, UnderlierID="COP", OtherUnderlierID="USD", SettlementCurrency=currency)
        for currency in ("USD", "EUR")
    ]
    assert shop.derived("ShortName", *requests) == ["NA/Fwd NDF COP USD", None]


def test_attributes_that_always_moved_together(shop):
    pairs = [("CASH", "Constant"), ("PHYS", "Custom")]
    shop.learn([r for d, s in pairs for r in swaps(by_schedule, CURRENCIES, [d], [s])])
    asked = {"NotionalCurrency": "JPY", "NotionalSchedule": "Custom"}
    requests = [request(SWAP, DeliveryType=delivery, **asked) for delivery in DELIVERIES]
    assert shop.derived("ShortName", *requests) == [None, "NA/Cus JPY"]


def test_two_words_that_never_stood_together_have_no_order(shop):
    def name(a):
        words = " Cs" * (a["DeliveryType"] == "CASH") + " Y" * (a["NotionalSchedule"] == "Custom")
        return f"NA/Swap{words} {a['NotionalCurrency']}"

    shop.learn([record for record in swaps(name) if "Cs Y" not in record["Derived"]["ShortName"]])
    asked = {"NotionalCurrency": "JPY", "NotionalSchedule": "Custom"}
    requests = [request(SWAP, DeliveryType=delivery, **asked) for delivery in DELIVERIES]
    assert shop.derived("ShortName", *requests) == [None, "NA/Swap Y JPY"]


def test_a_word_that_one_currency_would_explain(shop):
    cash = swaps(lambda a: "NA/Cs", ["KRW"], ["CASH"])
    shop.learn(cash + swaps(lambda a: "NA/Ph", CURRENCIES, ["PHYS"]))
    asked = [("KRW", "CASH"), ("JPY", "PHYS"), ("KRW", "PHYS"), ("JPY", "CASH")]
    requests = [request(SWAP, NotionalCurrency=c, DeliveryType=d) for c, d in asked]
    assert shop.derived("ShortName", *requests) == ["NA/Cs", "NA/Ph", None, None]


def test_a_title_for_each_price_is_no_table_of_sub_products(shop):
    levels = ("AMMO", "DAPH", "PTSH", "SLPH", "UREA")
    prices = ("GOLD-COMEX", "SILVER-COMEX", "OIL-WTI-ICE", "OTHER", "COPPER-COMEX")
    records = [
        issued(
            product_of(COMMODITY, BaseProduct={"FRTL": {level: {}}}, UnderlierID=price),
            ShortName="NA/Swap",
            UnderlierName=f"The price of {price.lower()}",
        )
        for level, price in zip(levels, prices, strict=True)
    ]
    declare_unknown(shop.rules, COMMODITY, "UnderlierName")
    assert "ReferenceRate" in shop.learn(records)[COMMODITY]["unknown"][0]["message"]
    assert stated(shop.out, COMMODITY)["derived"]["UnderlierName"] == {"unknown": "not told"}


def test_nor_is_a_word_of_each_price(shop):
    def metal(level, price):
        base = {"METL": {"PRME": {"AdditionalSubProduct": level}}}
        return {"BaseProduct": base, "UnderlierID": price}

    prices = {
        "SLVR": ("SILVER-COMEX", "SILVER-FIX"),
        "PTNM": ("PLATINUM-A.M. FIX", "PLATINUM-P.M. FIX"),
    }
    shop.learn(
        [
            issued(
                product_of(COMMODITY, **metal(level, price)),
                ShortName=f"NA/Swap {price.partition('-')[0]}",
                UnderlierName=price,
            )
            for level, some in prices.items()
            for price in some
        ]
    )
    asked = [request(COMMODITY, **metal("SLVR", e)) for e in ("SILVER-COMEX", "OIL-WTI-ICE")]
    assert shop.derived("ShortName", *asked) == ["NA/Swap SILVER", None]


def test_cases_with_rules_of_their_own(shop):
    label = "Foreign_Exchange.Option.NDO"
    declare_unknown(shop.rules, label, "ShortName")

    def name(a):
        if a["OptionExerciseStyle"] == "EURO":
            return f"NA/E {a['OptionType'].lower()}"
        return f"NA/{a['ValuationMethodorTrigger'][:3]}"

    made = products_of(
        label,
        OptionExerciseStyle=("EURO", "AMER"),
        OptionType=("CALL", "PUTO", "OPTL"),
        ValuationMethodorTrigger=("Vanilla", "Asian", "Other", "Lookback"),
    )
    records = [issued(sent, ShortName=name(sent["Attributes"])) for sent in made]
    shop.learn(records[1:-1])
    assert len(stated(shop.out, label)["derived"]["ShortName"]) == 3
    verdict = shop.verify(records)
    assert (verdict["conforming"], verdict["not_compared"]) == (24, {})


def test_records_that_disagree_change_nothing(shop):
    records = swaps(plain, ("EUR", "GBP", "USD", "JPY"))
    records[5]["Derived"]["ShortName"] = "NA/Odd"
    conflict, *_ = shop.learn(records, status=1)[SWAP]["conflicts"]
    assert conflict["codes"] == codes(records[5:6])
    assert tree(shop.out) == tree(shop.rules)


def test_a_number_in_the_text_gives_no_rule(shop):
    label = "Rates.Swap.Fixed_Float"
    declare_unknown(shop.rules, label, "ShortName")
    records = [
        issued(product_of(label, DeliveryType=d, ReferenceRateTermValue=n), ShortName=f"NA/{n}")
        for d, n in (("CASH", 3), ("PHYS", 5))
    ]
    assert "cannot spell a number" in shop.learn(records)[label]["unknown"][0]["message"]
    assert tree(shop.out) == tree(shop.rules)


def test_text_stays_text(shop):
    odd = {"CASH": "{X|y}\"'\\", "PHYS": "}}\n\x7f\u202e\U000e0001#"}
    shop.learn(swaps(lambda a: f'{{a}}""" {odd[a["DeliveryType"]]} {a["NotionalCurrency"]}'))
    requests = [request(SWAP, NotionalCurrency="JPY", DeliveryType=delivery) for delivery in odd]
    assert shop.derived("ShortName", *requests) == [f'{{a}}""" {text} JPY' for text in odd.values()]


@pytest.mark.parametrize("reason", ["the security's name needs outside data", "not known"])
def test_a_security_s_name_is_never_learnt(shop, reason):
    label = "Rates.Option.Debt_Option"
    marked = '{ unknown = "{security_name}", outside_data = true }'
    shop.schemas.replace("Rates.Option.Debt_Option.toml", marked, f'{{ unknown = "{reason}" }}')
    declare_unknown(shop.rules, label, "ShortName")
    made = products_of(label, OptionType=("CALL", "PUTO"), NotionalCurrency=CURRENCIES)
    shop.learn([issued(sent, UnderlierName="ACME 5%", ShortName="NA/O ACME 5%") for sent in made])
    assert tree(shop.out) == tree(shop.rules)


@pytest.mark.parametrize(
    ("names", "short_name", "is_learnt"),
    [
        (["ACME HOLDING", "ACME HOLDING"], "NA/O Acme", False),
        (["ACME HOLDING", "ACME HOLDING"], "NA/O HOLD", False),
        (["ACME CORP", "ZENITH LTD"], "NA/O Corp", True),
        (["ACME EUR 5%", "ZENITH USD 2%"], "NA/O {NotionalCurrency}", True),
    ],
)
def test_nor_is_a_part_of_that_name(shop, names, short_name, is_learnt):
    label = "Rates.Option.Debt_Option"
    declare_unknown(shop.rules, label, "ShortName")
    made = products_of(label, NotionalCurrency=("EUR", "USD"))
    shop.learn(
        [
            issued(sent, UnderlierName=name, ShortName=short_name.format(**sent["Attributes"]))
            for sent, name in zip(made, names, strict=True)
        ]
    )
    assert (short_name in str(stated(shop.out, label)["derived"])) == is_learnt


def test_learning_again_changes_nothing(shop):
    records = [*commodities(GOLD, COAL), *swaps(by_schedule, schedules=SCHEDULES[:3])]
    shop.learn(records)
    first = shop.out
    shop.learn(records[::-1] + records[:3], rules=first)
    assert shop.report["changed"] == []
    assert tree(shop.out) == tree(first)


def by_both(a):
    return f"NA/{a['NotionalSchedule'][1]}{a['DeliveryType'][1]} {a['NotionalCurrency']}"


@pytest.mark.parametrize(("name", "latest"), [(by_schedule, "NA/Cus"), (by_both, "NA/uA")])
def test_more_records_give_what_all_would_have_given(shop, name, latest):
    records = swaps(name)
    late = [record for record in records if record["Derived"]["ShortName"].startswith(latest)]
    early = [record for record in records if record not in late]
    shop.learn(early + late)
    at_once = stated(shop.out, SWAP)
    shop.learn(early)
    shop.learn(early + late, rules=shop.out)
    assert stated(shop.out, SWAP) == at_once


def test_new_records_alone_extend_what_was_learnt(shop):
    shop.learn(swaps(plain, deliveries=["CASH"]))
    shop.learn(swaps(by_schedule, deliveries=["PHYS"]), rules=shop.out)
    asked = {"NotionalCurrency": "JPY", "NotionalSchedule": "Custom"}
    requests = [request(SWAP, DeliveryType=delivery, **asked) for delivery in DELIVERIES]
    assert shop.derived("ShortName", *requests) == ["NA/Swap JPY", "NA/Cus JPY"]


def test_nothing_is_learnt_that_an_unread_underlying_may_settle(shop):
    label = "Commodities.Option.Swaption"
    shop.schemas.replace(f"{label}.toml", "underlying = ", "# underlying = ")
    declare_unknown(shop.rules, label, "UnderlyingAssetType")
    fields = {"ShortName": "NA/O", "UnderlierName": "x", "UnderlyingAssetType": "Energy"}
    made = products_of(label, UnderlierID=codes(swaps(plain)[:3]), OptionType=["CALL"])
    shop.learn([issued(sent, ClassificationType="HTJAVP", **fields) for sent in made])
    assert "unknown" in stated(shop.out, label)["derived"]["UnderlyingAssetType"]


def test_a_swaption_goes_by_its_underlying(shop, upigen):
    label = "Commodities.Option.Swaption"
    underlyings = [next(commodities(base)) for base in (GOLD, COPPER, COAL, MIXED)]
    records, words = [], {"Metals": "Mtl", "Energy": "Nrg"}
    for swap in underlyings[:3]:
        kind = swap["Derived"]["UnderlyingAssetType"]
        for sent in products_of(label, UnderlierID=codes([swap]), OptionType=("CALL", "PUTO")):
            letters = swap["Derived"]["ClassificationType"][2] + sent["Attributes"]["OptionType"][0]
            fields = {
                "ClassificationType": f"HT{letters.replace('C', 'A').replace('P', 'D')}VP",
                "UnderlierName": swap["Derived"]["ShortName"],
            }
            name = f"NA/O {words[kind]} {sent['Attributes']['OptionType']}"
            records.append(issued(sent, UnderlyingAssetType=kind, ShortName=name, **fields))
    shop.learn(records + underlyings)
    silver, mixed = next(commodities(SILVER)), underlyings[3]
    upigen("library", "import", write_lines("swaps.jsonl", [silver, mixed]), "--library", "upi.db")
    asked = [request(label, UnderlierID=code, OptionType="PUTO") for code in codes([silver, mixed])]
    file = write_lines("asked.jsonl", asked)
    run = upigen("derive", file, "--library", "upi.db", "--products", shop.package())
    assert [line["Derived"].get("ShortName") for line in run.lines] == [None, "NA/O Mtl PUTO"]
    assert run.lines[1]["Derived"]["UnderlierName"] == silver["Derived"]["ShortName"]


def test_a_guess_for_want_of_the_underlying_record_is_never_confirmed(shop):
    made = products_of("Credit.Option.Index_Swaption", DeliveryType=("CASH", "PHYS", "OPTL"))
    shop.learn(
        [
            issued(product, UnderlierName="NA/CDS Corp Idx", UnderlyingIssuerType="Corporate")
            for product in made
        ]
    )
    assert shop.report["records"] == 3
    assert tree(shop.out) == tree(shop.rules)
