"""The models, and the bundled templates, against jsonschema on DSB's own templates."""

import json
from collections import Counter
from itertools import islice
from pathlib import Path
from random import Random

import pytest
import upi_products
from jsonschema import Draft4Validator, Draft202012Validator
from pydantic import ValidationError
from tests.support import SCHEMAS, drafts
from tests.support.alternatives import unreached
from tests.support.documents import (
    Judge,
    has_whole_float,
    inlined,
    judge,
    template_paths,
    variations,
)
from upigen._packages import open_package
from upigen.cli.main import main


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


def test_models_of_the_templates_that_differ_in_dsb_s_next_release(dsb, tmp_path):
    following = dsb.parent / "next"
    if not following.is_dir():
        pytest.skip("DSB_TEMPLATES has no folder named next")
    # Without rules, which the models do not depend on.
    (tmp_path / "rules").mkdir()
    arguments = ["--schemas", following, "--rules", tmp_path / "rules", "--out", tmp_path]
    new = [
        path
        for path in sorted(following.rglob("*.json"))
        if not (old := dsb / path.relative_to(following)).exists()
        or old.read_bytes() != path.read_bytes()
    ]
    paths = [path for path in template_paths(following) if path in new]
    for code_set in (path.name.encode() for path in new if path.parent.name == "codesets"):
        users = (path for path in template_paths(following) if code_set in path.read_bytes())
        paths += islice(users, 1)
    changed = {path.stem: inlined(path) for path in paths}
    for name in {".".join(file.removeprefix("Request.").split(".")[:4]) for file in changed}:
        arguments += ["--only", name]
    assert main(["generate", *map(str, arguments)]) == 0
    catalogue, random, seen = open_package(tmp_path / "upi_products"), Random(2027), set()
    for path in filter(Path.exists, (dsb / file.relative_to(following) for file in paths)):
        list(variations(inlined(path), random, seen))  # so that only what is new is probed closely
    for name, schema in changed.items():
        validator, model = Judge(schema), catalogue.model(name)
        for document in variations(schema, random, seen):
            assert_same_verdict(model, document, validator.is_valid(document))
    assert changed


def test_models_and_published_schemas_of_seeded_templates(tmp_path):
    random = Random(4)
    templates = {case: drafts.random_template(case, random) for case in range(120)}
    folder = drafts.write(tmp_path / "schemas", templates)
    for command in ("generate", "publish"):
        assert main([command, "--schemas", str(folder), "--out", str(tmp_path / command)]) == 0
    catalogue, verdicts = open_package(tmp_path / "generate/upi_products"), Counter()
    for case, template in templates.items():
        name, validator = drafts.name(case), Draft4Validator(template)
        older, newer = (
            draft(json.loads((tmp_path / f"publish/{place}/{name}.json").read_bytes()))
            for draft, place in ((Draft4Validator, "draft-04"), (Draft202012Validator, "2020-12"))
        )
        for value in (..., *drafts.random_values(random, 50)):
            document = drafts.document(case, value)
            expected = validator.is_valid(document)
            assert_same_verdict(catalogue.model(name), document, expected)
            assert older.is_valid(document) == expected, (name, document)
            assert has_whole_float(document) or newer.is_valid(document) == expected, (
                name,
                document,
            )
            verdicts[expected] += 1
    assert min(verdicts[True], verdicts[False]) > 500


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
    for key, child in schema.get("properties", {}).items():
        yield from enums(child, (*path, key))
    for child in (*schema.get("oneOf", ()), *filter(None, [schema.get("items")])):
        yield from enums(child, path)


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
