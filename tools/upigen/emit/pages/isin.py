"""Describes how a product's OTC ISINs map to its UPI."""

from collections.abc import Iterable, Iterator

from ..._wording import listing
from ...spec import IsinField, Rule
from ..rendering import code, markdown
from .markup import capitalised, codes, lines, note, paragraphs, table
from .sentences import named

_Versions = list[str | None]


def mapping(rule: Rule) -> str:
    all_versions = [version for isin_mapping in rule.isin for version in isin_mapping.versions]
    fields: dict[str, list[tuple[IsinField, tuple[str | None, ...]]]] = {}
    for isin_mapping in rule.isin:
        for field in isin_mapping.fields:
            fields.setdefault(field.name, []).append((field, isin_mapping.versions))
    rows = [(code(name), lines(*_sources(uses, all_versions))) for name, uses in fields.items()]
    unused = dict.fromkeys(name for isin_mapping in rule.isin for name in isin_mapping.unused)
    return paragraphs(
        table(("UPI attribute", "From the OTC ISIN"), rows),
        *_underliers(rule),
        f"The UPI does without {listing(map(named, unused), 'and')}." if unused else "",
    )


def _sources(
    uses: Iterable[tuple[IsinField, tuple[str | None, ...]]], all_versions: _Versions
) -> Iterator[str]:
    places: dict[str, _Versions] = {}
    defaults: dict[str, _Versions] = {}
    for field, versions in uses:
        path = ".".join(key or "*" for key in field.path)
        place = code(path) if field.path[-1] else named(path)
        places.setdefault(f"the one item of {place}" if field.is_list else place, []).extend(
            versions
        )
        if field.default is not None:
            defaults.setdefault(code(field.default), []).extend(versions)
    for place, used_in in places.items():
        yield capitalised(place) + (
            f", in {_templates(used_in)}" if len(used_in) < len(all_versions) else ""
        )
    for default, used_in in defaults.items():
        yield f"{default} if left out of {_templates(used_in)}"


def _templates(versions: _Versions) -> str:
    records = [markdown(version) for version in versions if version]
    names = ["the request"] * (None in versions)
    names += [f"record version{'s' * bool(records[1:])} {', '.join(records)}"] * bool(records)
    return listing(names, "and")


def _underliers(rule: Rule) -> Iterator[str]:
    if not (underliers := rule.isin_underliers):
        return
    lists = (
        field.name for isin_mapping in rule.isin for field in isin_mapping.fields if field.is_list
    )
    dropped = dict.fromkeys([*lists, *underliers.only_with_one])
    yield (
        f"An OTC ISIN lists its underliers. With one, {code(underliers.attribute)} is "
        f"{code(underliers.one)}. With several it is {code(underliers.several)}"
        + (f", and the UPI has no {codes(dropped, 'or')}." if dropped else ".")
    )
    for name, reason in underliers.unknown_with_several:
        yield f"{code(name)} with several underliers: {note('unknown', 'Unknown', reason)}"
