"""Settings and profiles in pyproject.toml."""

import re
import shutil
from pathlib import Path

import pytest
from tests.support import ROOT, SCHEMAS
from tests.support.tables import written
from upigen.cli.parser import parser

SAMPLES = ROOT / "docs/samples"
REQUEST = SAMPLES / "request.json"
PROJECT = """
[project]
name = "acme"

[tool.upigen]
schemas = "dsb"
environment = "PROD"
only = ["Fixed_Fixed"]
level = "upi"

[tool.upigen.generate]
out = "generated"
package = "acme_upi"
standalone = true

[tool.upigen.profiles.uat]
environment = "UAT"
generate.out = "generated-uat"
generate.standalone = false
"""


def settings(text):
    written(f"[tool.upigen]\n{text}\n", "pyproject.toml")


def test_production_and_test_templates_side_by_side(upigen, monkeypatch):
    for environment in ("PROD", "UAT"):
        shutil.copytree(SCHEMAS, f"dsb/{environment}")
    rates = Path("dsb/UAT/definitions/rates.json")
    rates.write_text(rates.read_text().replace('"Amortizing", ', ""))
    written(PROJECT, "pyproject.toml")
    Path("src/deep").mkdir(parents=True)
    written('[project]\nname = "inner"\ndependencies = ["upigen"]', "src/pyproject.toml")
    assert upigen("generate").err.startswith(
        "Settings from pyproject.toml: schemas, environment, only, "
    )
    monkeypatch.chdir("src/deep")
    run = upigen("generate", "--profile", "uat")
    assert run.err.startswith("Settings from ../../pyproject.toml, with the profile uat: schemas, ")
    for options in ((), ("--profile", "uat")):
        assert upigen("generate", "--check", *options).status == 0
    monkeypatch.chdir("../..")
    models = [
        Path(out, "acme_upi/rates/swap/fixed_fixed.py") for out in ("generated", "generated-uat")
    ]
    assert ["Amortizing" in path.read_text() for path in models] == [True, False]
    assert [path.parent.name for path in Path().glob("gen*/pyproject.toml")] == ["generated"]


@pytest.mark.parametrize(
    ("text", "options", "start"),
    [
        ('format = "csv"', (), "Line,"),
        ('format = "csv"\nderive.format = "json"', (), "["),
        ('derive.format = "json"\nprofiles.a.format = "csv"', (), "["),
        ('derive.format = "json"\nprofiles.a.format = "csv"', ("--profile=a",), "Line,"),
        ('profiles.a = { format = "csv", derive.format = "json" }', ("--profile=a",), "["),
        ('profiles.a.derive.format = "csv"', ("--profile=a", "--format=json"), "["),
        ('format = "csv"\nprofiles.a.format = false', ("--profile=a",), "{"),
        ('derive.out = "x.csv"', ("--out", "-"), "{"),
    ],
)
def test_a_flag_wins_over_a_profile_and_that_over_the_rest(upigen, text, options, start):
    settings(text)
    assert upigen("derive", REQUEST, *options).out.startswith(start)


def test_a_flag_sets_aside_a_setting_that_says_the_same_in_another_way(upigen):
    settings('format = "jsonl"\nproduct = "NDF"')
    mapped = (SAMPLES / "export.csv", "--mapping", SAMPLES / "mapping.toml")
    run = upigen("derive", *mapped, "--out", "out.csv")
    assert run.status == 0 and run.err.startswith("Settings from pyproject.toml: none.")
    assert Path("out.csv").read_text().startswith("Deal,")


def test_an_export_says_that_a_setting_left_records_out(upigen):
    settings('only = "Fixed_Float"\nlibrary = "upi.db"')
    upigen("library", "import", SAMPLES / "made-up.records")
    assert "--only leaves out 2 records." in upigen("library", "export").err


def test_a_repeatable_flag_replaces_the_setting(upigen):
    settings('only = "Fixed_Fixed"\nlevel = "UPI"\npublish.out = "public"')
    assert upigen("publish", "--only", "NDF").status == 0
    assert [path.stem for path in Path("public/cases").iterdir()] == [
        "Foreign_Exchange.Forward.NDF"
    ]


@pytest.mark.parametrize("table", ["", "[tool.upigen.library]\n"])
def test_a_required_option_can_be_a_setting(upigen, table):
    settings(f'{table}library = "upi.db"')
    assert upigen("library", "import", SAMPLES / "made-up.records").status == 0
    assert upigen("library", "find", REQUEST).status == 0
    assert Path("upi.db").is_file()


def test_a_required_option_is_still_required(upigen, capfd):
    settings('library.find.library = "upi.db"')
    with pytest.raises(SystemExit, match="2"):
        upigen("library", "stats")
    assert "arguments are required: --library" in capfd.readouterr().err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('shemas = "x"', 'tool.upigen.shemas: Unknown key. Did you mean "schemas"?'),
        (
            "generate.keep_going = true",
            'generate.keep_going: Unknown key. Did you mean "keep-going"?',
        ),
        ('genrate.out = "x"', 'Did you mean "generate"?'),
        ('profiles.other.library.find.mising = "x"', 'Did you mean "missing"?'),
        ("derive.port = 1", "derive.port: Unknown key."),
        ('profile = "a"', 'Did you mean "profiles"?'),
        ("generate = 1", "Expected a table; found 1."),
        ("schemas.a = 1", "Expected a value; found a table."),
        ('format = "xml"', 'or "parquet"; found "xml".'),
        ('cfi = "yes"', 'Expected true or false; found "yes".'),
        ("products = 3", "Expected a text in quotes; found 3."),
        ("products = ", "Not TOML"),
    ],
)
def test_a_faulty_setting_names_its_place(upigen, text, words):
    settings(text)
    run = upigen("derive", REQUEST)
    assert (run.status, run.out) == (2, "")
    assert run.err.startswith("upigen: pyproject.toml") and words in run.err
    with pytest.raises(SystemExit, match="0"):
        upigen("derive", "--help")


def test_an_unknown_profile(upigen):
    assert "--profile needs a pyproject.toml" in upigen("derive", REQUEST, "--profile=uat").err
    settings("profiles.test = {}")
    run = upigen("derive", REQUEST, "--profile=uat")
    assert run.status == 2 and 'no profile "uat". It has "test".' in run.err


@pytest.mark.parametrize(
    "text", ["upigen = [", "tool = 'upigen'", "[tool.upigen.generate]\nout = 'x'"]
)
def test_a_file_without_settings_for_the_command_changes_nothing(upigen, text):
    before = upigen("derive", REQUEST)
    written(text, "pyproject.toml")
    assert upigen("derive", REQUEST) == before


def test_every_command_takes_a_profile():
    commands = [command for command in parser().with_subcommands() if not command.subcommands]
    assert len(commands) > 15
    assert all(re.search(r"--profile NAME", command.format_help()) for command in commands)
