"""DSB's repository as people get it, made up from our own templates."""

import json
import re
import shutil
import zipfile
from pathlib import Path

import pytest
from tests.support import SCHEMAS, tree
from upigen.spec import storage

TOP = "Product-Definitions-master"
ONLY = ("--only", "NDF")
RECORD = "UPI/Foreign_Exchange/Foreign_Exchange.Forward.NDF.UPI.V1.json"
UAT_RECORD = f"{TOP}/UAT/OTC-Products/{RECORD}"


def copy_tree(target):
    for pattern in ("UPI/*/*.NDF.*", "codesets/*", "definitions/*"):
        for path in SCHEMAS.glob(pattern):
            copy = Path(target, path.relative_to(SCHEMAS))
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, copy)


def zipped():
    shutil.make_archive("dsb", "zip", base_dir=TOP)
    return "dsb.zip"


@pytest.fixture(autouse=True)
def repository(upigen):
    """UAT has one currency more. Other folders hold JSON too, some under a template's name."""
    for environment in ("PROD", "UAT"):
        copy_tree(f"{TOP}/{environment}/OTC-Products")
    path = Path(TOP, "UAT/OTC-Products/codesets/ISOCurrencyCode.json")
    content = json.loads(path.read_bytes())
    path.write_text(json.dumps({"type": "string", "enum": [*content["enum"], "ZZZ"]}))
    for name in ("package.json", f"PROD/Samples/{Path(RECORD).name}", "rules/list.json"):
        Path(TOP, name).parent.mkdir(exist_ok=True)
        Path(TOP, name).write_text("[]")
    zipped()


def published(upigen, *schemas):
    run = upigen("publish", "--out", "out", "--schemas", *schemas)
    assert run.status == 0, run.err
    return tree("out")


@pytest.mark.parametrize("schemas", [[f"{TOP}/PROD"], ["dsb.zip", "--environment", "PROD"]])
def test_a_place_above_the_templates_gives_the_same_package(upigen, schemas):
    assert upigen("generate", "--schemas", f"{TOP}/PROD/OTC-Products").status == 0
    assert Path("generated/upi_products/codesets/iso_currency_code.py").is_file()
    assert upigen("generate", "--check", "--schemas", *schemas).status == 0


@pytest.mark.parametrize(
    "schemas",
    [
        [".", "--environment", "uat"],
        [f"{TOP}/UAT", "--environment", "UAT"],
        ["dsb.zip", "--environment", "UAT"],
        ["dsb.zip/UAT"],
        [f"dsb.zip/{TOP}/UAT/OTC-Products/"],
    ],
)
def test_each_way_to_choose_an_environment(upigen, schemas):
    files = published(upigen, *schemas)
    assert b"ZZZ" in files["draft-04/codesets/ISOCurrencyCode.json"]
    assert files == published(upigen, f"{TOP}/UAT/OTC-Products")


@pytest.mark.parametrize("as_zip", [False, True])
@pytest.mark.parametrize("more", [[], ["PROD/Normalised"], ["PROD/OTC-Products/Normalised"]])
def test_one_line_gives_the_choices_and_each_works(upigen, as_zip, more):
    for folder in more:
        copy_tree(f"{TOP}/{folder}")
    run = upigen("publish", "--out", "out", "--schemas", zipped() if as_zip else TOP)
    assert (run.status, run.err.count("\n")) == (2, 1)
    choices = re.findall(rf"\S*{TOP}/[\w/-]+", run.err)
    assert len(choices) == 2 + len(more)
    assert ("--environment UAT" in run.err) == (not more)
    for choice in choices:
        assert f"draft-04/{Path(RECORD).name}" in published(upigen, choice)


@pytest.mark.parametrize("schemas", [f"{TOP}/PROD", "dsb.zip/PROD", SCHEMAS])
def test_an_environment_that_is_not_there_is_not_passed_over(upigen, schemas):
    for command in (["generate", "--schemas", schemas], ["diff", schemas, schemas]):
        run = upigen(*command, "--environment", "UAT")
        assert (run.status, "no UAT" in run.err) == (2, True)


@pytest.mark.parametrize(
    "sides", [["dsb.zip/PROD", "dsb.zip/UAT"], [f"{TOP}/PROD", "dsb.zip", "--environment", "UAT"]]
)
def test_each_side_of_a_diff_has_its_own_environment(upigen, sides):
    run = upigen("diff", *sides)
    assert (run.status, 'now permits "ZZZ"' in run.out) == (0, True)


def test_a_site_takes_both_from_a_zip(upigen):
    run = upigen("site", "--out", "site", "--schemas", "dsb.zip/UAT", "--since", "dsb.zip/PROD")
    assert run.status == 0, run.err
    assert "ZZZ" in Path("site/changes.html").read_text(encoding="utf-8")


def test_a_message_names_the_place_in_the_zip(upigen):
    Path(UAT_RECORD).write_text("{")
    run = upigen("generate", "--schemas", zipped(), "--environment", "UAT")
    assert (run.status, f"  dsb.zip/{UAT_RECORD}: Not JSON" in run.err) == (2, True)
    assert "dsb.zip/TEST: no such folder" in upigen("generate", "--schemas", "dsb.zip/TEST").err


def test_rules_beside_zipped_templates_are_the_ones_used(upigen, schemas):
    schemas.replace("Foreign_Exchange.Forward.NDF.toml", "include", "inclde")
    shutil.make_archive("ours", "zip", schemas.folder)
    run = upigen("generate", "--schemas", "ours.zip", *ONLY)
    assert "ours.zip/rules/Foreign_Exchange.Forward.NDF.toml: Unknown key" in run.err


def test_a_zip_made_on_windows_or_macos_is_read(upigen):
    with zipfile.ZipFile("download", "w") as archive:
        for name, content in tree(f"{TOP}/PROD").items():
            archive.writestr(name.replace("/", "\\"), content)
            archive.writestr(f"__MACOSX/{Path(name).parent}/._{Path(name).name}", b"\0")
    assert published(upigen, "download") == published(upigen, f"{TOP}/PROD")


@pytest.mark.filterwarnings("ignore:Duplicate name")
@pytest.mark.parametrize(
    ("name", "size", "method", "message"),
    [
        ("../outside.json", 1, zipfile.ZIP_STORED, "leads out of the zip"),
        ("C:\\outside.json", 1, zipfile.ZIP_STORED, "leads out of the zip"),
        ("a/" * 61 + "b", 1, zipfile.ZIP_STORED, "folders deep"),
        (UAT_RECORD, 1, zipfile.ZIP_STORED, "two entries have the name"),
        (UAT_RECORD.replace("V1", "V2"), 33 << 20, zipfile.ZIP_DEFLATED, "limit of 32 MiB"),
        (UAT_RECORD.replace("V1", "V2"), 1, zipfile.ZIP_BZIP2, "Unpack the zip first"),
    ],
)
def test_an_unsound_zip_is_refused(upigen, name, size, method, message):
    with zipfile.ZipFile("dsb.zip", "a") as archive:
        archive.writestr(name, b" " * size, method)
    run = upigen("generate", "--schemas", "dsb.zip/UAT")
    assert (run.status, message in run.err, Path("generated").exists()) == (2, True, False)


@pytest.mark.parametrize("limit", ["_MAX_TOTAL_SIZE", "_MAX_ENTRIES"])
def test_the_whole_zip_has_limits(upigen, monkeypatch, limit):
    monkeypatch.setattr(storage, limit, 10)
    assert "over the limit" in upigen("generate", "--schemas", "dsb.zip/UAT").err


def test_a_damaged_zip_is_named(upigen):
    content = Path("dsb.zip").read_bytes()
    Path("half.zip").write_bytes(content[: len(content) // 2])
    assert "half.zip is not a zip, or not a whole one" in upigen("diff", "half.zip", TOP).err
    start = content.index(UAT_RECORD.encode()) + len(UAT_RECORD) + 20
    Path("dsb.zip").write_bytes(content[:start] + bytes(8) + content[start + 8 :])
    run = upigen("generate", "--schemas", "dsb.zip/UAT")
    assert f"{UAT_RECORD}: the zip is damaged here" in run.err
