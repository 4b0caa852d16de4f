"""Ajv, openapi-typescript and tsc on what `upigen publish` writes."""

import json
import shutil
import subprocess
from pathlib import Path
from random import Random

import pytest
from tests.support import SCHEMAS, drafts, request
from tests.support.documents import has_whole_float, judge, template_paths, variations
from tests.support.shapes import CASES, write_cases
from upigen.cli.main import main

pytestmark = pytest.mark.consumers


@pytest.fixture(scope="module")
def node(tmp_path_factory):
    folder = tmp_path_factory.mktemp("node")
    for name in ("package.json", "apply.cjs"):
        shutil.copy(Path(__file__).with_name(name), folder)

    def run(program, *arguments):
        command = [shutil.which(program), *map(str, arguments)]
        result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    run("npm", "install", "--no-package-lock", "--no-audit", "--no-fund", "--ignore-scripts")
    return run


@pytest.fixture(scope="module", params=["bundled", "dsb"])
def published(request, tmp_path_factory):
    source = SCHEMAS if request.param == "bundled" else request.getfixturevalue("dsb")
    out = tmp_path_factory.mktemp("published")
    assert main(["publish", "--schemas", str(source), "--out", str(out)]) == 0
    return source, out


def test_ajv_in_strict_mode_gives_the_originals_verdicts(node, published, tmp_path):
    source, out = published
    random, seen, cases, expected = Random(8), set(), {}, {}
    for path in (*template_paths(source), *source.glob("codesets/*.json")):
        original = judge(path)
        documents = list(variations(original.schema, random, seen))
        # JavaScript has one kind of number, of 53 bits, and its $ stops at a last line feed.
        alike = [
            document
            for document in documents[12:]
            if not has_whole_float(document)
            and "\\n" not in json.dumps(document)
            and "9" * 17 not in json.dumps(document)
        ]
        cases[path.stem] = [
            None,
            *random.sample(alike, min(len(alike), 25)),
            *original.schema.get("enum", ())[:3],
        ]
        expected[path.stem] = [[original.is_valid(document) for document in cases[path.stem]]] * 2
    (tmp_path / "cases.json").write_text(json.dumps(cases))
    assert json.loads(node("node", "apply.cjs", out, tmp_path / "cases.json")) == expected


def test_ajv_agrees_on_every_shape_and_pattern(node, tmp_path):
    # JavaScript's numbers are binary and inexact.
    inexact = ("Cents", "WholeZero", "VastBound", "VastNumber", "BeyondFloats")
    shapes = {case: sample for case, sample in CASES.items() if case not in inexact}
    source, out = write_cases(tmp_path / "schemas", shapes), tmp_path / "published"
    assert main(["publish", "--schemas", str(source), "--out", str(out)]) == 0
    cases, expected = {}, {}
    for case, (_, accepted, refused) in shapes.items():
        cases[drafts.name(case)] = [
            drafts.document(case, document) for document in (*accepted, *refused)
        ]
        expected[drafts.name(case)] = [[True] * len(accepted) + [False] * len(refused)] * 2
    (tmp_path / "cases.json").write_text(json.dumps(cases))
    options = json.dumps({"strictTuples": False, "allowMatchingProperties": True})
    assert json.loads(node("node", "apply.cjs", out, tmp_path / "cases.json", options)) == expected
    node("npx", "--no", "openapi-typescript", out / "openapi.json", "-o", tmp_path / "api.ts")


def test_typescript_accepts_a_request_and_refuses_a_wrong_one(node, published, tmp_path):
    node(
        "npx",
        "--no",
        "openapi-typescript",
        published[1] / "openapi.json",
        "-o",
        tmp_path / "api.ts",
    )
    kind = 'components["schemas"]["Request.Rates.Swap.Inflation_Basis.UPI"]'
    right, wrong = (
        request("Rates.Swap.Inflation_Basis", NotionalCurrency=currency)
        for currency in ("EUR", "EURO")
    )
    (tmp_path / "use.ts").write_text(
        'import type { components } from "./api";\n'
        f"export const right: {kind} = {json.dumps(right)};\n"
        "// @ts-expect-error\n"
        f"export const wrong: {kind} = {json.dumps(wrong)};\n"
    )
    assert node("npx", "--no", "--", "tsc", "--strict", "--noEmit", tmp_path / "use.ts") == ""
