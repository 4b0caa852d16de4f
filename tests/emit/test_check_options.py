"""A failing check says which option differs from the run that wrote the files."""

import re
import shutil
from pathlib import Path

import pytest
from tests.support import SCHEMAS, tree

MANIFEST = Path("generated/upi_products/.upigen-files")
SWAP = "Rates.Swap.Fixed_Float"


@pytest.fixture
def generate(upigen):
    def run(*arguments, schemas=SCHEMAS):
        return upigen("generate", "--schemas", schemas, "--only", SWAP, *arguments)

    return run


def explanation(run):
    assert run.status == 1
    return run.err.partition("out of date.\n")[2]


def forget_the_options():
    """Earlier releases noted none."""
    for manifest in Path("generated").glob("*/.upigen-files"):
        manifest.write_bytes(re.sub(rb"# Options: .*\n", b"", manifest.read_bytes()))


@pytest.mark.parametrize(
    ("written", "checked", "then", "now"),
    [
        ("--standalone", "", "with --standalone", "without --standalone"),
        ("--package acme", "", "with --package acme", "with --package upi_products"),
        (
            "--standalone --package-version 2.1",
            "--standalone",
            "with --package-version 2.1",
            "with --package-version 0.1.0",
        ),
        ("", "--level UPI", "without --level", "with --level UPI"),
        ("--only FX_Sw*", "", f"with --only 'FX_Sw*' --only {SWAP}", f"with --only {SWAP}"),
    ],
)
def test_the_option_that_differs_is_named_alone(generate, written, checked, then, now):
    generate(*written.split())
    noted = explanation(generate("--check", *checked.split()))
    assert noted == f"The files were written {then}, and this run is {now}.\n"
    forget_the_options()
    evident = explanation(generate("--check", *checked.split()))
    assert set(re.findall(r"--[\w-]+", evident)) == {then.split()[1]}


def test_the_environment_is_named(generate, schemas):
    shutil.copytree(schemas.folder, "repository/PROD")
    schemas.edit("ISOCurrencyCode.json", lambda code_set: code_set["enum"].append("ZZZ"))
    shutil.copytree(schemas.folder, "repository/UAT")
    generate("--environment", "UAT", schemas="repository")
    run = generate("--environment", "PROD", "--check", schemas="repository")
    assert "with --environment UAT, and this run is with --environment PROD" in explanation(run)


def test_a_check_that_stops_at_a_rule_says_that_the_writer_kept_going(generate, schemas):
    schemas.replace(f"{SWAP}.toml", "[derived]", '[derived]\nNone = "x"')
    assert generate("--keep-going", schemas=schemas.folder).status == 1
    run = generate("--check", schemas=schemas.folder)
    assert (run.status, "written with --keep-going" in run.err) == (2, True)


def test_options_that_give_the_same_files_are_no_drift_and_are_noted_next_time(generate):
    generate()
    assert generate("--check", "--only", "Fixed_Float").status == 0
    forget_the_options()
    assert generate("--check").status == 0
    assert "0 files added, 0 changed" in generate("--only", "Fixed_Float").err
    generate("--only", "Fixed_Float", "--out", "cold")
    assert tree("generated") == tree("cold")


def test_no_option_is_blamed_for_an_edit_and_no_path_is_noted(generate):
    generate("--rules", SCHEMAS / "rules")
    assert str(SCHEMAS) not in MANIFEST.read_text()
    Path("generated/docs/index.md").unlink()
    run = generate("--check", "--keep-going")
    assert explanation(run).startswith("The options are those that wrote the files")
