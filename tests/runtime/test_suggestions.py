"""A refusal never leads the user to a valid value that belongs to another product."""

import json
import random
import re

import pytest
import upi_products
from tests.support import SCHEMAS, request

RATES, PRICES = "FpmlRatesReferenceRate", "CommoditiesReferenceRate"


def code_set(name):
    return json.loads((SCHEMAS / "codesets" / f"{name}.json").read_bytes())["enum"]


def advice(document):
    with pytest.raises(upi_products.RefusedError) as refusal:
        upi_products.derive(document)
    (fault,) = refusal.value.faults
    return fault.message.partition(" Did you mean ")[2]


def suggested(text, name=RATES):
    if name == RATES:
        document = request(UnderlierID=text)
    else:
        underlying = {"UnderlierID": text, "UnderlierIDSource": "COMM"}
        document = request("Commodities.Swap.Swap", **underlying)
    return [json.loads(value) for value in re.findall(r'"[^"]*"', advice(document))]


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("EURIBOR", "EUR-EURIBOR"),
        ("EURIBOR 6M", "EUR-EURIBOR"),
        ("Euribor3m", "EUR-EURIBOR"),
        ("euribro", "EUR-EURIBOR"),
        ("ESTR", "EUR-EuroSTR"),
        ("€STR", "EUR-EuroSTR"),
        ("sonia", "GBP-SONIA"),
        ("EuroSTR Average 3M", "EUR-EuroSTR Average 3M"),
    ],
)
def test_values_with_the_user_s_words_are_offered_the_plainest_first(text, first):
    values = suggested(text)
    assert values[0] == first
    assert all(first.split("-")[1].split()[0] in value for value in values)


def test_a_few_are_shown_with_the_number_of_others():
    count = sum("EURIBOR" in value for value in code_set(RATES))
    assert advice(request(UnderlierID="EURIBOR")).endswith(f" or one of {count - 3} others?")


@pytest.mark.parametrize("text", ["Brent", "OIL-BRENT-ICE"])
def test_brent_is_never_another_commodity(text):
    values = suggested(text, PRICES)
    assert "BRENT/BFOEOIL-BRENT/BFOE-ICE" in values
    assert all("BRENT" in value for value in values)


@pytest.mark.parametrize(
    "text", ["EUR-EURIBRO", "EUREURIBRO", "EUR-URIBOR", "EURO-EURIBOR", "EUT-EURIBOR"]
)
def test_a_slip_gets_its_one_answer(text):
    assert suggested(text) == ["EUR-EURIBOR"]


@pytest.mark.parametrize("text", ["USD-EURIBOR", "XIBOR", "floating", "-", "", "x" * 5000])
def test_nothing_is_offered_where_nothing_is_close(text):
    assert suggested(text) == []


@pytest.mark.parametrize(
    ("text", "expected"), [("RMB", ""), ("YEN", ""), ("UDS", '"USD"?'), ("EURO", '"EUR"?')]
)
def test_one_other_letter_makes_another_currency(text, expected):
    assert advice(request(NotionalCurrency=text)) == expected


def test_a_product_s_name_is_treated_alike(upigen):
    assert "Did you mean" not in upigen("derive", "-", "--product", "IRS").err
    assert '"Vanilla_Option"' in upigen("derive", "-", "--product", "vanilla").err


@pytest.mark.parametrize("name", [RATES, PRICES])
def test_any_word_of_a_value_draws_only_values_that_have_it(name):
    values = code_set(name)
    words = sorted({word for value in values for word in re.findall(r"\b[A-Z]{4,}\b", value)})
    for word in random.Random(1).sample(sorted(set(words) - set(values)), 60):
        offered = suggested(word, name)
        assert offered and all(word in value.upper() for value in offered), word
