"""Ajv, openapi-typescript and tsc on the published schemas, and a port on the published cases."""

import json
import shutil
import subprocess
from pathlib import Path
from random import Random
from urllib.request import ProxyHandler, build_opener

import pytest
from tests.support import SCHEMAS, drafts, request
from tests.support.documents import has_whole_float, judge, template_paths, variations
from tests.support.serving import upigen_serving
from tests.support.shapes import CASES, write_cases
from upigen.cli.main import main

pytestmark = pytest.mark.consumers


@pytest.fixture(scope="module")
def node(tmp_path_factory):
    folder = tmp_path_factory.mktemp("node")
    for name in ("package.json", "apply.cjs", "port.cjs", "run_cases.cjs"):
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
    no_rules = tmp_path_factory.mktemp("rules")  # choosing their cases is slow
    assert main(["publish", f"--schemas={source}", f"--rules={no_rules}", f"--out={out}"]) == 0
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


def test_typescript_reads_a_derived_field_of_the_service_s_answer(node, tmp_path):
    with (
        upigen_serving() as server,
        build_opener(ProxyHandler({})).open(f"{server.url}/openapi.json") as reply,
    ):
        (tmp_path / "openapi.json").write_bytes(reply.read())
    node("npx", "--no", "openapi-typescript", tmp_path / "openapi.json", "-o", tmp_path / "api.ts")
    (tmp_path / "use.ts").write_text(
        'import type { components } from "./api";\n'
        'declare const { record }: components["schemas"]["RecordReply"];\n'
        "export const code: string | undefined = record.Derived.ClassificationType;\n"
        "// @ts-expect-error\n"
        "export const wrong: number = record.Derived.ClassificationType;\n"
    )
    assert node("npx", "--no", "--", "tsc", "--strict", "--noEmit", tmp_path / "use.ts") == ""


def test_a_port_written_from_the_pages_passes_the_cases(node, tmp_path):
    names = ("Cross_Currency_Fixed_Float_NDS", "Fixed_Float", "Inflation_Basis")
    assert main(["publish", *(f"--only={name}" for name in names), "--out", str(tmp_path)]) == 0
    counts = json.loads(node("node", "run_cases.cjs", tmp_path))
    assert list(counts) == [f"Rates.Swap.{name}" for name in names] and min(counts.values()) > 5
