"""What must hold for any request, tried on seeded ones."""

import json
from random import Random

import pytest
import upi_products
from tests.support import SCHEMAS, record, with_check_character
from tests.support.documents import inlined, judge, valid
from tests.support.records import flattened, restated
from tests.support.seeded import ISIN
from upigen._packages import open_package
from upigen.runtime import RefusedError

INFLATION = json.loads((SCHEMAS / "codesets/FpmlRatesInflationRate.json").read_bytes())["enum"]
# A request can be restated the other way round where DSB's normalisation is established.
REQUESTS = [
    path
    for name in ("Rates", "Foreign_Exchange")
    for path in sorted(SCHEMAS.glob(f"UPI/{name}/Request.*"))
]
ISIN_TEMPLATES = sorted(SCHEMAS.glob("ISIN/*/*.json"))
IDENTIFIER = record()["Identifier"]


def seeded_products(path):
    random, schema = Random(path.name), inlined(path)
    for _ in range(150):
        request = valid(schema, random)
        attributes = request["Attributes"]
        underlier = attributes.get("Underlying", attributes)
        if underlier.get("UnderlierIDSource") == "UPI":
            underlier["UnderlierID"] = with_check_character("QZ123456789")
        elif underlier.get("UnderlierIDSource") in ("ISIN", "FIGI", "CUSIP", "SEDOL"):
            underlier |= {"UnderlierID": ISIN, "UnderlierIDSource": "ISIN"}
        if "OtherLegUnderlierID" in attributes and random.random() < 0.5:
            attributes["OtherLegUnderlierID"] = attributes["UnderlierID"]
        try:
            yield upi_products.derive(request, lookup=lambda _: record())
        except RefusedError as error:
            assert "must differ" in str(error)


@pytest.mark.parametrize("path", REQUESTS, ids=lambda path: path.stem)
def test_results_fit_their_record_are_normal_and_do_not_depend_on_wording(path):
    products = list(seeded_products(path))
    assert len(products) > 100
    version = products[0].template_version
    validator = judge(path.with_name(f"{path.stem.removeprefix('Request.')}.V{version}.json"))
    for product in products:
        result = product.model_dump()
        lacking = [
            error.message for error in validator.iter_errors(result | {"Identifier": IDENTIFIER})
        ]
        names = [path.rpartition(".")[2] for path in product.not_derived]
        assert sorted(lacking) == sorted(f"'{name}' is a required property" for name in names)
        again = upi_products.derive(restated(result, INFLATION), lookup=lambda _: record())
        assert again == product


@pytest.mark.parametrize("path", REQUESTS, ids=lambda path: path.stem)
def test_normalising_twice_changes_nothing(path):
    catalogue = open_package(None)
    rules = catalogue.template(path.stem)[0].rules
    for product in seeded_products(path):
        attributes = rules.recorded(product.template_version, product.attributes.model_dump())
        twice, changes = dict(attributes), []
        if rules.normalise:
            rules.normalise(twice, changes)
        assert (twice, changes) == (attributes, [])


@pytest.mark.parametrize("path", ISIN_TEMPLATES, ids=lambda path: path.stem)
def test_an_otc_isin_gives_the_product_of_the_same_attributes(path):
    random, schema = Random(path.name), inlined(path)
    default = "CASH" if "_NDS." in path.name else "PHYS"
    for _ in range(25):
        isin = valid(schema, random, 0.5 if path.name.startswith("Request") else 1)
        if "TemplateVersion" in isin:
            version = path.stem.rpartition(".V")[2]
            isin["TemplateVersion"] = version if "M" in version else int(version)
        given = {
            key.rpartition("_")[2]: value for key, value in flattened(isin["Attributes"]).items()
        }
        if given["NotionalCurrency"] == given.get("OtherNotionalCurrency"):
            continue
        kept = {k: v for k, v in given.items() if "ReferenceRate" in k or "Notional" in k}
        kept["DeliveryType"] = given.get("DeliveryType", default)
        same = {"Header": isin["Header"] | {"Level": "UPI"}, "Attributes": kept}
        assert upi_products.derive(isin) == upi_products.derive(restated(same, INFLATION))
