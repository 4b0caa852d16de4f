import pytest
from tests.support import record
from tests.support.serving import upigen_serving
from upigen.library import Library

ODD_NAMES = ["ACME ?PCT 2031", "BOND/2021~22/02/2031", "NOB_2)-DAY AHEAD", r"TCB\REGISTERED\24"]
RECORDS = [
    ("Swap", "Fixed_Float", {"ReferenceRate": "EUR-EURIBOR-Reuters", "Term": 3, "Ccy": "EUR"}),
    ("Swap", "Fixed_Float_OIS", {"ReferenceRate": "USD-SOFR", "Term": -3, "Ccy": "EUR"}),
    ("Option", "CapFloor", {"Leg": {"Rate": "EUR-EURIBOR-11:00"}, "Ccy": "USD"}),
    ("Swap", "Odd", {"Names": ODD_NAMES[:1], **dict(enumerate(ODD_NAMES))}),
]


@pytest.fixture(scope="module")
def search(tmp_path_factory):
    path = tmp_path_factory.mktemp("search") / "upi.db"
    records = [record(number=number) for number in range(len(RECORDS))]
    for issued, (instrument, use_case, attributes) in zip(records, RECORDS, strict=True):
        issued["Header"] |= {"InstrumentType": instrument, "UseCase": use_case}
        issued |= {"Attributes": attributes, "Derived": {"ShortName": f"NA/{instrument} Flt"}}
    records[2]["Derived"]["CFI"] = [{"Version": "2021", "Value": "HRMAMC"}]
    records[3]["Identifier"]["StatusReason"] = "Made up"
    with Library.create(path) as library:
        library.import_records(records)
    with upigen_serving("--library", path) as server, server.client() as client:
        yield lambda query, **more: client.get(
            "/api/search", params={"query": query, **more}
        ).json()


def numbers(reply):
    assert reply["responseCode"] == 200, reply
    return [int(match["Identifier"]["UPI"][2:11]) for match in reply["records"]]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("EURIBOR AND Rates", [0, 2]),
        ("euribor&&swap", [0]),
        (
            "/Header/Level:UPI && ((/Header/AssetClass: Rates) && (/Header/InstrumentType: Swap))",
            [0, 1, 3],
        ),
        ("sofr OR capfloor", [1, 2]),
        ("sofr OR euribor AND option", [1, 2]),
        ("(sofr OR euribor) swap", [0, 1]),
        ("euribor NOT reuters", [2]),
        ("NOT euribor", [1, 3]),
        ("NOT (euribor OR sofr) OR NOT NOT option", [2, 3]),
        ('"euribor reuters"', [0]),
        ('"reuters euribor"', []),
        ('"sofr OR euribor"', []),
        ('"Rates.Swap.Fixed_Float"', [0, 1]),
        ("/Attributes/Ccy:USD", [2]),
        ("/attributes/ccy:eur", [0, 1]),
        (r"\/Attributes\/ReferenceRate:USD\-SOFR", [1]),
        ("/Attributes/ReferenceRate:EURIBOR", [0]),
        ("/Attributes/Leg/Rate:EUR-EURIBOR-11:00", [2]),
        ("/Attributes:EURIBOR", [0, 2]),
        ("/Attributes/Term:3", [0]),
        ("/Attributes/Term:-3", [1]),
        ("/Attributes/Names:ACME", [3]),
        ("/Header/UseCase:Fixed_Float", [0]),
        ("/Header/UseCase:(Fixed_Float OR CapFloor)", [0, 2]),
        ('/Derived/ShortName:"NA/Option Flt"', [2]),
        ("/Derived/CFI/Value:HRMAMC AND /Derived/CFI/0/Version:2021", [2]),
        ('/Identifier/StatusReason:""', [0, 1, 2]),
        ("/Identifier/StatusReason:made OR sofr", [1, 3]),
        ("NOT /Attributes/Ccy:EUR", [2, 3]),
        ("EUR-EURIBOR-11:00", [2]),
        ("fixed - float -3", [0, 1]),
        ("NA/Swap (Flt) & sofr", [1]),
        ("", [0, 1, 2, 3]),
        ("(a OR b " * 10 + "sofr" + ")" * 10, []),
        ('(/a:b OR "c d" ' * 10 + "sofr" + ")" * 10, []),
        *((name, [3]) for name in ODD_NAMES),
    ],
)
def test_a_query_finds_its_records(search, query, expected):
    reply = search(query)
    assert (numbers(reply), reply["totalResults"]) == (expected, len(expected))


def test_a_misspelt_path_is_told_from_a_product_that_is_not_there(search):
    assert 'mean "/Header/AssetClass"' in search("/Header/AssetClas:Rates")["message"]
    assert search("/header/assetclass:Credit OR /Derived/CFI/0/Value:X")["message"] == "Success"


def test_a_query_with_fields_has_pages(search):
    pages = [search("/Header/InstrumentType:Swap", pageSize=2, pageNum=n) for n in (1, 2, 3)]
    assert [(numbers(page), page["totalResults"]) for page in pages] == [
        ([0, 1], 3),
        ([3], 3),
        ([], 3),
    ]


@pytest.mark.parametrize(
    ("query", "named"),
    [
        ("EURI*", "wildcard"),
        ("*", "wildcard"),
        ("/Attributes/Ccy:E?R", "wildcard"),
        ("EURIBOR~2", "Fuzzy"),
        ('"eur euribor"~3', "proximity"),
        ("EURIBOR^2", "Boosting"),
        ("/Attributes/Term:[1 TO 5]", "range"),
        ("/Attributes/Term:>=3", "range"),
        ("/EUR.+/", "regular expression"),
        ("swap -EURIBOR", "write AND or NOT"),
        ('swap +"sofr"', "write AND or NOT"),
        ("swap -/Attributes/Ccy:EUR", "write AND or NOT"),
        ("sofr || euribor", "write OR"),
        ("!sofr", "write NOT"),
        ("AssetClass:Rates", "whole path"),
        ("/Header/AssetClass Rates", "whole path"),
        ('"sofr', "quotation mark"),
        ("(sofr", "not closed"),
        ("sofr)", "no opening"),
        ("sofr AND", "ends where"),
        ("/Header/Level:", "ends where"),
        ("OR sofr", 'before "OR"'),
        ("(" * 200, "nests deeper"),
    ],
)
def test_other_syntax_is_refused_by_name(search, query, named):
    reply = search(query)
    assert (reply["responseCode"], named in reply["message"]) == (400, True), reply
