"""DSB's flattened records, and the requests that must lead back to them."""

import csv
import re

_SMALLER = {"WEEK": (7, "DAYS"), "YEAR": (12, "MNTH")}
_DAYS = {"DAYS": 1, "WEEK": 7, "MNTH": 30, "YEAR": 365}
_OPPOSITE = {"CALL": "PUTO", "PUTO": "CALL"}
_LEG = ("ReferenceRate", "ReferenceRateTermValue", "ReferenceRateTermUnit")


def read_records(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file):
            record = {}
            for column, cell in row.items():
                if cell:
                    *parents, key = re.split(r"(?<!Foreign)_", column)
                    place = record
                    for parent in parents:
                        place = place.setdefault(parent, {})
                    place[key] = _value(key, cell)
            yield _with_arrays(record)


def _value(key, cell):
    if key.endswith(("TermValue", "IndexSeries", "IndexVersion")):
        return int(float(cell))
    return cell.replace(" ", "T") if key == "LastUpdateDateTime" else cell


def _with_arrays(value):
    if not isinstance(value, dict):
        return value
    members = {key: _with_arrays(member) for key, member in value.items()}
    return list(members.values()) if all(key.isdigit() for key in members) else members


def flattened(value, prefix=""):
    if not isinstance(value, dict) or not value:
        return {prefix[:-1]: value}
    return {
        k: v
        for key, member in value.items()
        for k, v in flattened(member, f"{prefix}{key}_").items()
    }


def is_expressible(record):
    """Today's FX swap request has no OPTL."""
    is_swap = record["Header"]["InstrumentType"] == "Swap"
    return not (is_swap and record["Attributes"].get("DeliveryType") == "OPTL")


def restated(record, inflation_rates):
    """A request with legs and currencies the other way round, and terms in smaller units."""
    header = record["Header"]
    a = {key.rpartition("_")[2]: value for key, value in flattened(record["Attributes"]).items()}
    if "OtherNotionalCurrency" in a and a["NotionalCurrency"] != a["OtherNotionalCurrency"]:
        a["NotionalCurrency"], a["OtherNotionalCurrency"] = (
            a["OtherNotionalCurrency"],
            a["NotionalCurrency"],
        )
        if "OptionType" in a:
            a["OptionType"] = _OPPOSITE.get(a["OptionType"], "OPTL")
        _exchange_legs(a)
    elif not _is_tie(a) and (
        header["UseCase"] != "Inflation_Basis" or a["OtherLegReferenceRate"] in inflation_rates
    ):
        _exchange_legs(a)
    for unit in [key for key in a if key.endswith("TermUnit") and a[key] in _SMALLER]:
        value, (factor, smaller) = unit.replace("Unit", "Value"), _SMALLER[a[unit]]
        if abs(a[value] * factor) <= 999:
            a[value], a[unit] = a[value] * factor, smaller
    return {"Header": header, "Attributes": _as_request(header, a)}


def _is_tie(a):
    """Legs of one name and one length stay as given."""
    legs = [[a.get(prefix + key) for key in _LEG] for prefix in ("", "OtherLeg")]
    return len({(rate, rate and value * _DAYS[unit]) for rate, value, unit in legs}) == 1


def _exchange_legs(a):
    if "OtherLegReferenceRate" in a or "OtherLegUnderlierCharacteristic" in a:
        for key in (*_LEG, "UnderlierCharacteristic"):
            pair = {"OtherLeg" + key: a.pop(key, None), key: a.pop("OtherLeg" + key, None)}
            a |= {name: value for name, value in pair.items() if value is not None}


def _as_request(header, a):
    sources = {
        "ReferenceRate": ("UnderlierID", "FPML"),
        "OtherLegReferenceRate": ("OtherLegUnderlierID", "FPML"),
        "UnderlyingInstrumentIndex": ("UnderlierID", "FPML"),
        "UnderlyingInstrumentUPI": ("UnderlierID", "UPI"),
        "UnderlyingInstrumentISIN": ("UnderlierID", "ISIN"),
    }
    if header["AssetClass"] == "Foreign_Exchange":
        sources["NotionalCurrency"] = ("UnderlierID", "CCY")
        sources["OtherNotionalCurrency"] = ("OtherUnderlierID", "CCY")
    for name, (key, source) in sources.items():
        if name in a:
            a |= {key: a.pop(name), f"{key}Source": source}
    if header["UseCase"] == "Inflation_Basis":
        keys = ("OtherLegUnderlierID", "OtherLegUnderlierIDSource")
        a["OtherLegUnderlierType"] = {key: a.pop(key) for key in keys}
    for leg in ("", "OtherLeg"):
        if kind := a.pop(f"{leg}UnderlierCharacteristic", None):
            keys = [leg + key for key in ("UnderlierID", "UnderlierIDSource", *_LEG[1:])]
            a[f"{leg}Underlying"] = (
                {"Basket": {}} if kind == "Basket" else {k: a.pop(k) for k in keys if k in a}
            )
    return a


def request_of(record):
    """The record's request, as it stands; None if today's template cannot express it."""
    header, attributes = record["Header"], record["Attributes"]
    if "UnderlyingAssetClass" not in attributes:
        flat = {key.rpartition("_")[2]: member for key, member in flattened(attributes).items()}
        return {"Header": header, "Attributes": _as_request(header, flat)}
    classes = attributes["UnderlyingAssetClass"]
    if "UnderlyingInstrumentIndex" in classes.get("Equity", ()):
        return None
    classes = {name: _class_request(name, dict(part)) for name, part in classes.items()}
    return {"Header": header, "Attributes": attributes | {"UnderlyingAssetClass": classes}}


def _class_request(name, a):
    if name in ("Rates", "Foreign_Exchange"):
        return _as_request({"AssetClass": name, "UseCase": "Non_Standard"}, a)
    request = {}
    if name == "Commodities":
        last = {key: a.pop(key) for key in ("AdditionalSubProduct",) if key in a}
        below = {a.pop("SubProduct"): last} if "SubProduct" in a else {}
        request = {"BaseProduct": {a.pop("BaseProduct"): below}}
        request["NotionalCurrency"] = a.pop("NotionalCurrency")
    if a.pop("UnderlierCharacteristic") == "Basket":
        return request | {"Underlying": {"Basket": {}}}
    sources = {
        "ReferenceRate": "COMM",
        "UnderlyingInstrumentIndex": "COIDX" if name == "Commodities" else "CRIDX",
        "UnderlyingInstrumentIndexProp": "PROP",
        "UnderlyingInstrumentISIN": "ISIN",
        "UnderlyingInstrumentLEI": "LEI",
    }
    (key,) = sources.keys() & a.keys()
    underlier = {"UnderlierID": a.pop(key), "UnderlierIDSource": sources[key]}
    return request | {"Underlying": {"UnderlierType": underlier | a}}
