"""Every valid draft-04 schema gives a model. Verdicts are the specification's."""

import json
import subprocess
import sys
from importlib import import_module

import pytest
from pydantic import ValidationError
from tests.support import ROOT, drafts
from tests.support.shapes import CASES, HERE, UNTYPED, write_cases
from upigen._packages import open_package
from upigen.cli.main import main
from upigen.spec import Sources, load_templates


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_cases(tmp_path_factory.mktemp("drafts"))


@pytest.fixture(scope="module")
def package(folder, tmp_path_factory):
    out = tmp_path_factory.mktemp("package")
    assert main(["generate", "--schemas", str(folder), "--out", str(out)]) == 0
    return out / "upi_products"


@pytest.mark.parametrize("case", CASES)
def test_verdicts(package, case):
    model, (_, accepted, refused) = open_package(package).model(drafts.name(case)), CASES[case]
    for value in accepted:
        text = json.dumps(drafts.document(case, value), sort_keys=True)
        for found in (model.model_validate(json.loads(text)), model.model_validate_json(text)):
            assert json.dumps(json.loads(found.model_dump_json()), sort_keys=True) == text
    for value in refused:
        with pytest.raises(ValidationError):
            model.model_validate(drafts.document(case, value))


def test_a_note_names_each_untyped_part_and_no_other(folder):
    notes = load_templates(Sources.find(folder)).notes
    noted = [
        case for case in CASES if any(f"{drafts.name(case)}.json{HERE}" in note for note in notes)
    ]
    assert (noted, len(notes)) == (list(UNTYPED), len(UNTYPED))


@pytest.mark.parametrize(
    ("case", "value", "path", "message"),
    [
        ("Cents", 0.075, "", "0.075 is not a multiple of 0.01."),
        ("Scalars", 4, "", "4 must fit exactly one alternative, but fits 2."),
        ("Beside", {"A": 1, "B": 1}, "", "must fit one alternative, but fits WithA and WithB."),
        (
            "Beside",
            {"C": 1},
            "",
            "fits no alternative; expected an object with the keys {A} or {B}.",
        ),
        ("Tuple", [1, 2], ".1", '2 does not fit {"type": "string"}.'),
        ("Map", {"a": 1}, ".a", '1 does not fit {"additionalProperties": false}.'),
    ],
)
def test_a_fault_has_its_path_and_value(package, case, value, path, message):
    product = open_package(package).product(*drafts.header(case).values())
    (fault,) = product.faults(drafts.document(case, value), None)
    assert fault.path == f"Attributes.Value{path}"
    assert fault.message.endswith(message)


def test_a_constructor_tells_null_from_absence(package):
    module = open_package(package).model(drafts.name("Nullable")).__module__
    attributes = import_module(module).RequestAttributes
    assert attributes(value=None).model_dump() == {"Value": None}
    assert attributes().model_dump() == attributes().model_dump(by_alias=False) == {}


def test_the_models_pass_a_strict_type_check(package, tmp_path):
    command = [sys.executable, "-m", "mypy", "--strict", "--cache-dir", tmp_path, package]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout
