"""Seeded requests that DSB would take: valid by the template, with real check digits."""

from random import Random

from stdnum import isin
from stdnum.iso7064 import mod_97_10

from tests.support import with_check_character
from tests.support.documents import inlined, valid

ISIN = "GB000000001" + isin.calc_check_digit("GB000000001")
LEI = "ABCDEFGHIJ12345678" + mod_97_10.calc_check_digits("ABCDEFGHIJ12345678")
_BY_SOURCE = {"ISIN": ISIN, "LEI": LEI, "UPI": with_check_character("QZ123456789"), "PROP": "1-A"}
_OTHER_CODES = ("FIGI", "CUSIP", "SEDOL", "RIC")
_PAIRS = (("NotionalCurrency", "OtherNotionalCurrency"), ("UnderlierID", "OtherUnderlierID"))


def seeded_requests(path, count):
    random, schema = Random(path.name), inlined(path)
    return [made_real(valid(schema, random)) for _ in range(count)]


def made_real(value):
    """With ISINs for other codes, and two currencies that differ and stand in order."""
    if isinstance(value, list):
        return [made_real(member) for member in value]
    if not isinstance(value, dict):
        return value
    value = {key: made_real(member) for key, member in value.items()}
    if value.get("UnderlierIDSource") in _OTHER_CODES:
        value["UnderlierIDSource"] = "ISIN"
    if value.get("UnderlierIDSource") in _BY_SOURCE:
        value["UnderlierID"] = _BY_SOURCE[value["UnderlierIDSource"]]
    for key, member in value.items():
        for code, real in (("InstrumentISIN", ISIN), ("InstrumentLEI", LEI)):
            if key.endswith(code):
                value[key] = [real] * len(member) if isinstance(member, list) else real
    for first, second in _PAIRS[: 1 + (value.get("UnderlierIDSource") == "CCY")]:
        if second in value:
            pair = {value[first], value[second]}
            value[first], value[second] = sorted(pair if len(pair) > 1 else ("EUR", "USD"))
    return value


def names_no_underlier(value):
    """Two templates let an underlier be `{}`; what DSB makes of that is not known."""
    return isinstance(value, dict) and any(
        (key in ("Underlying", "UnderlyingAssetType") and member == {})
        or names_no_underlier(member)
        for key, member in value.items()
    )
