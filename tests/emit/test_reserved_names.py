"""No file or folder gets a name that Windows keeps for a device."""

import json
import re
import shutil
from pathlib import Path, PurePosixPath

import pytest
from tests.support import SCHEMAS, request, tree, write_lines
from tests.support.documents import inlined
from upigen._packages import open_package

SWAP = "Rates.Swap.Fixed_Float"
LABELS = ["Con.Swap.Fixed_Float", "Rates.PRN.Basis", "Rates.Swap.nul", "Rates.Swap.Com1"]
DEVICES = {
    "aux",
    "con",
    "nul",
    "prn",
    *(f"{kind}{number}" for kind in ("com", "lpt") for number in range(1, 10)),
}


@pytest.fixture
def folder(tmp_path):
    """Products, code sets and a shared subject that are named for devices."""
    folder = tmp_path / "devices"
    for name in ("codesets", "rules/shared"):
        shutil.copytree(SCHEMAS / name, folder / name)
    (folder / "UPI/Rates").mkdir(parents=True)
    for name in ("Aux_", "LPT9"):
        (folder / f"codesets/{name}.json").write_text('{"type": "string", "enum": ["A", "B"]}')
    subject = {
        "type": "object",
        "properties": {f"Part{number}": part(number) for number in range(10)},
    }
    for label in LABELS:
        shutil.copy(SCHEMAS / f"rules/{SWAP}.toml", folder / f"rules/{label}.toml")
        for path in SCHEMAS.glob(f"UPI/Rates/*{SWAP}.UPI*"):
            template = inlined(path)
            sections = template["properties"]
            for key, value in header(label).items():
                sections["Header"]["properties"][key]["enum"] = [value]
            if path.name.startswith("Request"):
                sections |= {"Prn": subject, "Port": {"$ref": "../../codesets/LPT9.json"}}
            (folder / "UPI/Rates" / path.name.replace(SWAP, label)).write_text(json.dumps(template))
    return folder


def part(number):
    return {"type": "object", "properties": {f"Key{number}": {"type": "string"}}}


def header(label):
    return dict(zip(("AssetClass", "InstrumentType", "UseCase"), label.split("."), strict=True))


def written(upigen, command, folder):
    run = upigen(command, "--schemas", folder, "--out", "out")
    assert run.status == 0, run.err
    files = tree("out")
    parts = {part for path in files for part in PurePosixPath(path).parts}
    assert [part for part in parts if part.split(".")[0].lower() in DEVICES] == []
    return files


def test_modules_and_pages_get_other_names_and_links_follow(upigen, folder):
    files = written(upigen, "generate", folder)
    modules = ("con_/swap/fixed_float", "rates/prn_/basis", "codesets/aux_", "_shared/prn_")
    assert {f"upi_products/{name}.py" for name in modules} <= files.keys()
    for page in Path("out/docs").rglob("*.md"):
        for link in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / link).is_file(), (page, link)


def test_the_package_finds_its_data_under_the_other_names(upigen, folder, tmp_path):
    written(upigen, "generate", folder)
    package, asked = tmp_path / "out/upi_products", request()
    requests = [asked | {"Header": asked["Header"] | header(label)} for label in LABELS]
    run = upigen("derive", write_lines("in.jsonl", requests), "--products", package)
    assert [result["Derived"]["ClassificationType"] for result in run.lines] == ["SRCCSP"] * 4
    for product in open_package(package).products:
        assert product.schema(None)["definitions"]["LPT9"]["enum"] == ["A", "B"]


def test_the_index_finds_published_schemas_under_their_other_names(upigen, folder):
    files = written(upigen, "publish", folder)
    index = json.loads(files["index.json"])
    paths = {entry["name"]: entry["path"] for entry in index["schemas"] + index["code_sets"]}
    assert paths["LPT9"] == "2020-12/codesets/LPT9_.json"
    assert paths["Con.Swap.Fixed_Float.UPI.V1"] == "2020-12/Con_.Swap.Fixed_Float.UPI.V1.json"
    assert set(paths.values()) <= files.keys()


def test_a_site_links_to_the_other_names(upigen, folder):
    files = written(upigen, "site", folder)
    for page in ("codesets/LPT9_.html", "con_/swap/fixed_float.html"):
        links = re.findall(r'href="([^"]+\.json)"', files[page].decode())
        assert links and all((Path("out", page).parent / link).is_file() for link in links)


def test_a_name_that_is_taken_is_refused(upigen, folder):
    shutil.copy(folder / "codesets/LPT9.json", folder / "codesets/LPT9_.json")
    run = upigen("publish", "--schemas", folder, "--out", "out")
    assert (run.status, "codesets/LPT9_.json" in run.err) == (2, True)


@pytest.mark.parametrize("name", ["aux", "Con", "LPT1"])
def test_a_package_cannot_be_named_for_a_device(upigen, name):
    run = upigen("generate", "--package", name)
    assert (run.status, f'Windows reserves the name "{name}"' in run.err) == (2, True)
