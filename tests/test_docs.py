"""The manual's examples run, and give what it shows."""

import doctest
import json
import os
import re
import runpy
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.support import ROOT, SCHEMAS, examples
from tests.support.serving import upigen_serving

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(
    r'^```(console|pycon|(?:toml|yaml) title="(.+?)")\n(.*?)^```', re.DOTALL | re.MULTILINE
)


class Shell:
    """Runs `$` lines one by one. Output is compared where the page shows some."""

    def __init__(self, stack):
        self.stack, self.port = stack, "8000"
        self.environment = os.environ | {
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "no_proxy": "127.0.0.1",
        }

    def run(self, block):
        for entry in block.removeprefix("$ ").split("\n$ "):
            command, _, shown = entry.partition("\n")
            if server := re.fullmatch(r"upigen serve (.*) --port 8000 &", command):
                self.port = str(self.stack.enter_context(upigen_serving(*server[1].split())).port)
                continue
            script = f"{{ {command.replace(':8000', f':{self.port}')}\n}} 2>&1 && pwd >&2"
            result = subprocess.run(
                ["bash", "-c", script],
                env=self.environment,
                capture_output=True,
                text=True,
                check=False,
            )
            assert result.returncode == 0, (command, result.stdout)
            os.chdir(result.stderr.strip())
            if shown.strip():
                is_same = doctest.OutputChecker().check_output(
                    shown.strip(), result.stdout.strip(), doctest.ELLIPSIS
                )
                assert is_same, (command, result.stdout)


@pytest.mark.skipif(not all(map(shutil.which, ("bash", "curl"))), reason="needs bash and curl")
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))],
    ids=lambda page: page.name,
)
def test_examples(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs/samples", tmp_path / "docs/samples")
    shutil.copytree(SCHEMAS, tmp_path / "schemas")
    monkeypatch.chdir(tmp_path)
    names = {}
    with ExitStack() as stack:
        shell = Shell(stack)
        for kind, file, text in BLOCK.findall(page.read_text("utf-8")):
            if kind == "console":
                shell.run(text)
            elif kind == "pycon":
                test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
                assert (
                    doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
                    .run(test, clear_globs=False)
                    .failed
                    == 0
                )
                names = test.globs
            else:
                Path(file).parent.mkdir(parents=True, exist_ok=True)
                Path(file).write_text(text)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        file = page.parent / target if target else page
        assert file.is_file(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings], anchor


def test_the_manual_runs_each_command_of_its_ci_jobs():
    page = (ROOT / "docs/release.md").read_text("utf-8")
    commands = re.findall(r"- run: (upigen .*)", page)
    assert len(commands) == 3 and all(f"$ {command}" in page for command in commands)


def test_ci_runs_the_readme_s_test_command():
    (command,) = re.findall(
        r"^python3 .*pytest.*", (ROOT / "README.md").read_text("utf-8"), re.MULTILINE
    )
    assert command in (ROOT / ".ci/run").read_text()


def test_a_product_page_s_python_example(tmp_path, monkeypatch, capsys):
    page = (ROOT / "generated/docs/rates/swap/inflation_basis.md").read_text("utf-8")
    request, script = (
        re.search(f"```{kind}\n(.*?)```", page, re.DOTALL)[1] for kind in ("json", "python")
    )
    monkeypatch.chdir(tmp_path)
    Path("request.json").write_text(request)
    Path("example.py").write_text(script)
    runpy.run_path("example.py")
    assert (
        json.loads(capsys.readouterr().out) == examples("Rates.Swap.Inflation_Basis")[0]["product"]
    )


@pytest.mark.parametrize("source", ["ours", "DSB's"])
def test_every_page_s_typed_example_builds_its_request(source, request):
    package = ROOT / "generated/upi_products"
    if source != "ours":
        package = request.getfixturevalue("dsb_package")
    examples = []
    for page in package.parent.glob("docs/**/*.md"):
        if "## Example" in (text := page.read_text("utf-8")):
            typed = re.search(r"typed classes:\n\n```python\n(.*?)```", text, re.DOTALL)
            examples.append(
                (typed[1], json.loads(re.search(r"```json\n(.*?)```", text, re.DOTALL)[1]))
            )
    assert len(examples) > 110 and not any("={" in code for code, _ in examples)
    dump = "print(request.model_dump_json())\n"
    script = "".join(code + dump for code, _ in examples)
    run = subprocess.run(
        [sys.executable, "-"],
        input=script,
        cwd=package.parent,
        capture_output=True,
        text=True,
        check=True,
    )
    assert list(map(json.loads, run.stdout.splitlines())) == [shown for _, shown in examples]


def test_the_readme_shows_generated_code():
    shown = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)[1]
    module = ROOT / "generated/upi_products/_derivations/rates/swap/fixed_float.py"
    assert shown in module.read_text("utf-8")


def test_the_readme_s_totals_are_those_of_the_rules(upigen):
    rows = [line.split()[-3:] for line in upigen("products").out.splitlines()[1:]]
    kinds = ("established$", "established/", "inferred$", "inferred/", "unknown")
    for name, grades in zip(
        ("Attributes", "CFI code", "Short name"), zip(*rows, strict=True), strict=True
    ):
        counts = (sum(bool(re.match(kind, grade)) for grade in grades) for kind in kinds)
        assert f"| {name} | {' | '.join(map(str, counts))} |" in (ROOT / "README.md").read_text(
            "utf-8"
        )


def test_the_architecture_names_every_folder():
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    folders = {path.parent.name for path in ROOT.glob("tools/upigen/*/__init__.py")}
    assert set(re.findall(r"^\| `tools/upigen/(\w+)/`", page, re.MULTILINE)) == folders
