"""The models, and the bundled templates, against jsonschema on DSB's own templates."""

import json
from random import Random

import pytest
import upi_products
from pydantic import ValidationError
from tests.support import SCHEMAS
from tests.support.alternatives import unreached
from tests.support.documents import Judge, inlined, judge, template_paths, variations
from upigen._packages import open_package


def verdict(validate, given, document):
    try:
        model = validate(given)
    except ValidationError:
        return False
    # Compared as text, in which 1 is not 1.0 or true.
    dumped = json.loads(model.model_dump_json())
    assert json.dumps(dumped, sort_keys=True) == json.dumps(document, sort_keys=True)
    return True


def assert_same_verdict(model, document, expected):
    assert verdict(model.model_validate, document, document) == expected, document
    assert verdict(model.model_validate_json, json.dumps(document), document) == expected, document


@pytest.mark.parametrize("level", ["UPI", "ISIN"])
def test_models_of_every_dsb_template(dsb, dsb_package, level):
    catalogue = open_package(dsb_package)
    paths = sorted((dsb / level).glob("*/*.json"))
    random, seen = Random(4914), set()
    for path in paths:
        schema = inlined(path)
        validator, model = Judge(schema), catalogue.model(path.stem)
        verdicts = set()
        for document in variations(schema, random, seen):
            expected = validator.is_valid(document)
            assert_same_verdict(model, document, expected)
            verdicts.add(expected)
        assert verdicts == {True, False}, path.name
    assert len(paths) > 200


def test_bundled_templates_and_models_accept_what_dsb_s_do(dsb):
    random, seen = Random(10962), set()
    for ours in template_paths(SCHEMAS):
        theirs = dsb / ours.relative_to(SCHEMAS)
        our_judge, their_judge = judge(ours), judge(theirs)
        accepted = []
        for source in (theirs, ours):
            for document in variations(inlined(source), random, seen):
                expected = their_judge.is_valid(document)
                assert our_judge.is_valid(document) == expected, (ours.name, document)
                assert_same_verdict(upi_products.model(ours.stem), document, expected)
                accepted += [document] * expected
        assert not list(unreached(inlined(theirs), accepted)), ours.name


def enums(schema, path=()):
    if "enum" in schema:
        yield from ((path, value) for value in schema["enum"])
    for key, each in schema.get("properties", {}).items():
        yield from enums(each, (*path, key))
    for each in (*schema.get("oneOf", ()), *filter(None, [schema.get("items")])):
        yield from enums(each, path)


def test_bundled_templates_list_every_value_that_dsb_s_do(dsb):
    for ours in template_paths(SCHEMAS):
        theirs = dsb / ours.relative_to(SCHEMAS)
        assert set(enums(inlined(ours))) == set(enums(inlined(theirs))), ours.name


def test_every_version_of_a_bundled_product_is_bundled(dsb):
    def product(path):
        return path.stem.removeprefix("Request.").split(".")[:4]

    ours = template_paths(SCHEMAS)
    products = [product(path) for path in ours]
    theirs = [path.name for path in template_paths(dsb) if product(path) in products]
    assert theirs == [path.name for path in ours]
