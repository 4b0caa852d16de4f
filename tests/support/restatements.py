"""Other ways to write a request, made without upigen's rules. Most state some other product."""

from copy import deepcopy

_SMALLER = {"WEEK": (7, "DAYS"), "YEAR": (12, "MNTH")}
_LARGER = {"DAYS": (7, "WEEK"), "MNTH": (12, "YEAR")}
_OPPOSITE = {"CALL": "PUTO", "PUTO": "CALL"}


def _objects(value):
    if isinstance(value, dict):
        yield value
        for member in value.values():
            yield from _objects(member)


def _renamed(value, old, new):
    """A leg under the other leg's keys."""
    if not isinstance(value, dict):
        return value
    if "UnderlierType" in value:
        value = value["UnderlierType"]
    return {
        new + key.removeprefix(old)
        if key.startswith((f"{old}Underlier", f"{old}Ref"))
        else key: member
        for key, member in value.items()
    }


def _exchange(owner, key, prefix):
    first, second = owner[key], owner[prefix + key]
    owner[key], owner[prefix + key] = _renamed(second, prefix, ""), _renamed(first, "", prefix)
    if (prefix, key) == ("Other", "Underlying") and "Basket" not in second:
        owner[key] = {"UnderlierType": owner[key]}


def restated(request, random):
    """The request with some terms in other units, some pairs exchanged, and perhaps a put."""
    request = deepcopy(request)
    for owner in list(_objects(request["Attributes"])):
        for unit in [key for key in owner if key.endswith("TermUnit") and random.random() < 0.6]:
            value = unit.replace("Unit", "Value")
            if owner[value] == 0:
                owner[unit] = random.choice([*_SMALLER, *_LARGER])
            elif owner[unit] in _SMALLER:
                factor, owner[unit] = _SMALLER[owner[unit]]
                owner[value] *= factor
            elif owner[value] % _LARGER[owner[unit]][0] == 0:
                factor, owner[unit] = _LARGER[owner[unit]]
                owner[value] //= factor
    exchanges = {name: random.random() < 0.6 for name in ("currencies", "legs")}
    for owner in list(_objects(request["Attributes"])):
        if "OtherLegUnderlierType" in owner and exchanges["legs"]:
            inner = owner["OtherLegUnderlierType"]
            owner["UnderlierID"], inner["OtherLegUnderlierID"] = (
                inner["OtherLegUnderlierID"],
                owner["UnderlierID"],
            )
        for key in list(owner):
            for prefix in ("Other", "OtherLeg"):
                if prefix + key in owner and exchanges["currencies" if "Curr" in key else "legs"]:
                    _exchange(owner, key, prefix)
        if "OptionType" in owner and random.random() < 0.5:
            owner["OptionType"] = _OPPOSITE.get(owner["OptionType"], "OPTL")
    return request
