"""The published conformance cases are right, few, repeatable and enough."""

import hashlib
import json
import os
import subprocess
from functools import cache
from pathlib import Path
from random import Random

import pytest
import upi_products
from tests.support import LABELS, SCHEMAS, UPIGEN, examples, tree
from tests.support.alterations import alterations, with_rule
from tests.support.documents import judge
from tests.support.restatements import restated
from tests.support.seeded import seeded_requests
from upigen._packages import open_package
from upigen.cli.main import main
from upigen.runtime import RefusedError, derive
from upigen.spec import Selection, Sources, load_catalogue

OUTCOME = {"result", "inferred", "not_derived", "refused"}


def request_template(label):
    (path,) = SCHEMAS.glob(f"UPI/*/Request.{label}.UPI.json")
    return path


def outcome(product, case):
    """What a case says, as a product gives it."""
    try:
        found = derive(product, product, case["request"], lambda _: case.get("underlying"), False)
    except RefusedError as error:
        return {"refused": [fault.path for fault in error.faults]}
    except (KeyError, TypeError, ValueError, NameError):  # an altered rule has not been proved
        return {}
    return {
        "result": found.result,
        "inferred": [*found.inferred],
        "not_derived": [*found.not_derived],
    }


def check_format(folder):
    index = json.loads((folder / "index.json").read_bytes())
    assert [entry["name"] for entry in index["cases"]] == LABELS
    for entry in index["cases"]:
        assert entry["path"] == f"cases/{entry['name']}.json"
        assert hashlib.sha256((folder / entry["path"]).read_bytes()).hexdigest() == entry["sha256"]


def check_results(label, cases):
    validator = judge(request_template(label))
    assert 0 < len(cases) <= (100 if label.startswith("Other.") else 30)
    for case in cases:
        validator.validate(case["request"])
        keys = case.keys() - {"description", "request", "underlying"}
        assert keys in ({"refused"}, {"result", "inferred", "not_derived"}) and case["description"]
        try:
            product = upi_products.derive(
                case["request"], lookup=lambda _, case=case: case.get("underlying")
            )
        except RefusedError as error:
            assert [fault.path for fault in error.faults] == case["refused"]
        else:
            assert json.loads(product.model_dump_json()) == case["result"]
            assert ([*product.inferred], [*product.not_derived]) == (
                case["inferred"],
                case["not_derived"],
            )


@cache
def other_cases(label):
    """Requests that owe nothing to the search for cases, with their outcomes."""
    random, product = Random(label), open_package(None).product(*label.split("."), "UPI")
    seeded = seeded_requests(request_template(label), 600 if "Other." in label else 150)
    underlyings = [None, *(example.get("underlying") for example in examples(label))]
    cases = [
        {"request": request, "underlying": random.choice(underlyings)}
        for original in seeded
        for request in (original, restated(original, random))
    ]
    return [case | outcome(product, case) for case in cases]


def fails_any(product, cases):
    return any(
        outcome(product, case) != {key: case[key] for key in case.keys() & OUTCOME}
        for case in cases
    )


def check_alterations(cases, scratch):
    """An alteration that no case notices must be one that no other request notices either."""
    specs = load_catalogue(Sources.find(SCHEMAS, None, Selection(level="UPI"))).products.values()
    altered = [(spec, *alteration) for spec in specs for alteration in alterations(spec.rule)]
    count = min(int(os.environ.get("ALTERATIONS", "300")), len(altered))
    noticed, missed = 0, []
    for spec, how, rule in Random(0).sample(altered, count):
        original = open_package(None).product(*spec.name.split("."))
        product = with_rule(original, spec, rule, scratch)
        if fails_any(product, cases[spec.label]):
            assert not fails_any(with_rule(original, spec, spec.rule, scratch), cases[spec.label])
            noticed += 1
        elif fails_any(product, other_cases(spec.label)):
            missed.append(f"{spec.label}: {how}")
    print(f"The cases notice {noticed} of {count} alterations.")
    assert missed == [] and noticed > count / 2


def test_the_cases_of_every_product(tmp_path):
    """This is one test, because publishing them all takes a minute."""
    assert (
        main(["publish", "--schemas", str(SCHEMAS), "--level=UPI", "--out", str(tmp_path / "out")])
        == 0
    )
    check_format(tmp_path / "out")
    cases = {path.stem: json.loads(path.read_bytes()) for path in tmp_path.glob("out/cases/*")}
    for label in LABELS:
        check_results(label, cases[label])
    check_alterations(cases, tmp_path)


def test_every_run_gives_the_same_bytes(tmp_path):
    for seed in ("1", "2"):
        only = (
            "--only=Credit.*.Non_Standard",
            "--only=Rates.Swap.Basis",
            "--only=Rates.Option.Swaption",
        )
        command = [*UPIGEN, "publish", "--level=UPI", *only, "--out", tmp_path / seed]
        subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": seed}, check=True)
    assert tree(tmp_path / "1") == tree(tmp_path / "2")
    assert len([*tmp_path.glob("1/cases/*")]) == 5


def test_a_schema_accepts_what_a_case_refuses(upigen):
    upigen("publish", "--only", "Vanilla_Option", "--out", "out")
    cases = json.loads(Path("out/cases/Foreign_Exchange.Option.Vanilla_Option.json").read_bytes())
    (refused,) = (case["request"]["Attributes"] for case in cases if "refused" in case)
    assert refused["UnderlierID"] == refused["OtherUnderlierID"]


@pytest.mark.parametrize("fault", ['"NA/Swap {Nothing}', "'NA/Swap"], ids=["unfit", "not TOML"])
def test_a_faulty_rule_costs_only_its_own_cases(upigen, schemas, fault):
    schemas.replace("Rates.Swap.Fixed_Float.toml", '"NA/Swap', fault)
    only = ("--only", "Fixed_Float", "--only", "Fixed_Fixed")
    run = upigen("publish", "--schemas", schemas.folder, *only, "--out", "out")
    assert run.status == 0 and "No conformance cases for Rates.Swap.Fixed_Float" in run.err
    assert [path.stem for path in Path("out/cases").iterdir()] == ["Rates.Swap.Fixed_Fixed"]
