"""Seeded requests of every product, against DSB's own record templates."""

from functools import cache
from random import Random

import pytest
import upi_products
from tests.support import LABELS, record, with_check_character
from tests.support.alternatives import unreached
from tests.support.documents import inlined, judge, valid
from tests.support.seeded import ISIN, made_real, names_no_underlier, seeded_requests
from upigen._packages import open_package
from upigen.library import Library
from upigen.runtime import NoRulesError, RefusedError

IDENTIFIER = record()["Identifier"]
judge = cache(judge)


def template(folder, label, version=None):
    name = f"{label}.UPI.V{version}" if version else f"Request.{label}.UPI"
    return folder / "UPI" / label.partition(".")[0] / f"{name}.json"


def assert_accepted(folder, product):
    """But for what it says that it has left out."""
    result = product.model_dump()
    label = ".".join(list(result["Header"].values())[:3])
    validator = judge(template(folder, label, result["TemplateVersion"]))
    for error in validator.iter_errors(result | {"Identifier": IDENTIFIER}):
        assert error.validator == "required", (error.message, result)
        lacking = ".".join([*error.path, error.message.split("'")[1]])
        assert any(f"{path}.".startswith(f"{lacking}.") for path in product.not_derived), result


def reaching_every_alternative(path):
    schema = inlined(path)["properties"]["Attributes"]
    for count in (40, 400, 4000):
        requests = seeded_requests(path, count)
        if not list(unreached(schema, [asked["Attributes"] for asked in requests])):
            return requests[:40] + _with_new_keys(requests[40:])
    pytest.fail(f"{path.name} has an alternative that no request reaches")


def _with_new_keys(requests):
    """Enough of them to keep every alternative, by its keys and its source."""

    def marks(value, path=()):
        for key, member in value.items():
            yield (*path, key, member if key.endswith("Source") else isinstance(member, dict))
            yield from marks(member, (*path, key)) if isinstance(member, dict) else ()

    return list({mark: asked for asked in requests for mark in marks(asked)}.values())


@pytest.mark.parametrize("label", LABELS)
def test_requests_give_records_that_dsb_accepts_and_a_library_finds(label, dsb, tmp_path):
    requests = [
        asked
        for asked in reaching_every_alternative(template(dsb, label))
        if not names_no_underlier(asked)
    ]
    codes = {}
    with Library.create(tmp_path / "upi.db") as library:
        for request in requests:
            product = upi_products.derive(request)
            assert not [path for path in product.not_derived if path.startswith("Attributes")]
            assert_accepted(dsb, product)
            if library.find(request).upi is None:
                code = with_check_character(f"QZ{len(codes):09}")
                codes[code] = product.model_dump()
                library.import_records([codes[code] | {"Identifier": IDENTIFIER | {"UPI": code}}])
            assert library.find(request).upi in codes


def test_at_least_a_hundred_products_give_a_cfi_code(dsb):
    giving = [
        label
        for label in LABELS
        if any(
            upi_products.derive(asked).derived.classification_type
            for asked in seeded_requests(template(dsb, label), 30)
        )
    ]
    assert (len(LABELS), len(giving) >= 100) == (110, True)


@pytest.mark.parametrize("release", ["launch", "releases/*", "next"])
def test_one_rules_folder_serves_every_release(upigen, dsb, release, tmp_path):
    folders = sorted(dsb.parent.glob(release))
    assert folders
    for folder in folders:
        out = tmp_path / folder.name
        assert upigen("generate", "--schemas", folder, "--out", out).status == 0
        package = open_package(out / "upi_products")
        for path in folder.glob("UPI/*/Request.*.json"):
            for request in seeded_requests(path, 4):
                product = package.derive(request)
                if not any(field.startswith("Attributes") for field in product.not_derived):
                    assert_accepted(folder, product)


def test_an_otc_isin_gives_a_record_that_its_own_upi_request_gives_too(dsb, dsb_package):
    package, mapped = open_package(dsb_package), set()
    for path in sorted(dsb.glob("ISIN/*/*.json")):
        random, schema = Random(path.name), inlined(path)
        for _ in range(6):
            isin = made_real(valid(schema, random, 0.5 if "Request" in path.name else 1))
            if "TemplateVersion" in isin:
                version = path.stem.rpartition(".V")[2]
                isin["TemplateVersion"] = version if "M" in version else int(version)
            try:
                derivation = package.derivation(isin)
            except NoRulesError as error:
                assert "outside data" in str(error) or "is not known" in str(error)
                break
            except RefusedError:  # a seeded one may list nothing, or what no UPI can hold
                continue
            assert_accepted(dsb, derivation.typed())
            if derivation.request:
                judge(template(dsb, derivation.product.label)).validate(derivation.request)
                assert package.derivation(derivation.request).result == derivation.result
                mapped.add(derivation.product.label)
    unmapped = {label for label in LABELS if label not in mapped}
    assert unmapped == {
        *(label for label in LABELS if "Swaption" in label or "FX_Swap" in label),
        *(
            label
            for label in LABELS
            if label.startswith(("Commodities", "Other")) and "Non_St" in label
        ),
        "Rates.Swap.Non_Standard",
    }


@pytest.mark.parametrize(
    ("listed", "recorded"),
    [
        ([ISIN], {"UnderlierCharacteristic": "Single", "UnderlyingInstrumentISIN": ISIN}),
        ([ISIN, "US0378331005"], {"UnderlierCharacteristic": "Basket"}),
    ],
)
def test_an_otc_isin_s_list_is_one_underlier_or_a_basket(dsb, dsb_package, listed, recorded):
    path = dsb / "ISIN/Equity/Request.Equity.Swap.Non_Standard.InstRefDataReporting.json"
    (isin,) = seeded_requests(path, 1)
    kind = "Single Stock" if len(listed) == 1 else "Basket"
    isin["Attributes"] |= {
        "Underlying": {"UnderlyingInstrumentISIN": listed},
        "UnderlyingAssetType": kind,
    }
    attributes = open_package(dsb_package).derive(isin).attributes.model_dump()
    assert (attributes["Underlying"], attributes["UnderlyingAssetType"]) == (recorded, kind)


@pytest.mark.parametrize(
    ("label", "kind", "listed"),
    [
        ("Equity.Swap.Non_Standard", "Basket", [ISIN]),
        ("Equity.Swap.Non_Standard", "Index", [ISIN, "US0378331005"]),
        ("Equity.Option.Non_Standard", "Single Stock", [ISIN, "US0378331005"]),
        ("Equity.Forward.Non_Standard", "Basket", [ISIN]),
        ("Credit.Swap.Non_Standard", "Basket", [ISIN]),
        ("Credit.Option.Non_Standard", "CDS on Index", [ISIN, "US0378331005"]),
    ],
)
def test_an_otc_isin_that_no_request_can_state_is_refused(dsb, dsb_package, label, kind, listed):
    path = dsb / "ISIN" / label.partition(".")[0] / f"Request.{label}.InstRefDataReporting.json"
    (isin,) = seeded_requests(path, 1)
    isin["Attributes"].pop("DebtSeniority", None)
    isin["Attributes"] |= {
        "Underlying": {"UnderlyingInstrumentISIN": listed},
        "UnderlyingAssetType": kind,
    }
    with pytest.raises(
        RefusedError, match=f'UnderlyingAssetType: No UPI request can state "{kind}"'
    ):
        open_package(dsb_package).derive(isin)


def test_an_otc_isin_whose_underlier_does_not_suit_its_asset_type_is_refused(dsb, dsb_package):
    path = dsb / "ISIN/Equity/Request.Equity.Swap.Non_Standard.InstRefDataReporting.json"
    (isin,) = seeded_requests(path, 1)
    isin["Attributes"]["Underlying"] = {"UnderlyingInstrumentIndexProp": ["99999-X"]}
    catalogue = open_package(dsb_package)
    isin["Attributes"]["UnderlyingAssetType"] = "Index"
    assert catalogue.derivation(isin).request
    isin["Attributes"]["UnderlyingAssetType"] = "Single Stock"
    with pytest.raises(RefusedError, match="with its UnderlyingInstrumentIndexProp"):
        catalogue.derive(isin)


def test_an_otc_isin_of_a_product_without_a_mapping_is_found_by_its_parent(
    dsb, dsb_package, tmp_path
):
    label = "Rates.Option.Swaption"
    isin = isin_record(dsb, label, "1")
    isin["ISIN"]["Parents"] = {"UPI": record(label)["Identifier"]["UPI"]}
    with Library.create(tmp_path / "upi.db", products=dsb_package) as library:
        with pytest.raises(RefusedError, match="needs outside data"):
            library.find(isin)
        library.import_records([record(label)])
        assert library.find(isin).record == record(label)


def isin_record(dsb, label, version, **attributes):
    path = dsb / "ISIN" / label.partition(".")[0] / f"{label}.InstRefDataReporting.V{version}.json"
    isin = made_real(valid(inlined(path), Random(1), 0))
    isin["TemplateVersion"] = version if "M" in version else int(version)
    return isin | {"Attributes": isin["Attributes"] | attributes}


def test_an_empty_text_in_an_otc_isin_is_an_absent_attribute(dsb, dsb_package):
    single = {"UnderlyingInstrumentISIN": ISIN}
    isin = isin_record(
        dsb, "Credit.Swap.Total_Return_Swap", "1M1", DebtSeniority="", Underlying=single
    )
    assert open_package(dsb_package).derive(isin).attributes.debt_seniority is None


def test_an_otc_isin_that_spells_its_group_by_title_has_a_request(dsb, dsb_package):
    letters = {"UnderlyingAssetType": "Forward-Forward Swap", "DeliveryType": "Physical"}
    isin = isin_record(
        dsb, "Other.Other.Undefined", "1", Category="Swaps", Group="Foreign Exchange", **letters
    )
    request = open_package(dsb_package).derivation(isin).request
    assert request["Attributes"] == {"Category": {"Swaps": {"Foreign_Exchange": letters}}}
