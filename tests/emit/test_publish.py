import hashlib
import json
from pathlib import Path
from random import Random

from jsonschema import Draft4Validator, Draft202012Validator
from tests.support import SCHEMAS, tree
from tests.support.documents import has_whole_float, inlined, template_paths, variations


def published(upigen, *options, out="out"):
    """Without rules, since choosing their cases is slow and has tests of its own."""
    assert upigen("publish", "--out", out, "--rules", ".", *options).status == 0
    return lambda path: json.loads(Path("out", path).read_bytes())


def test_the_index_names_each_file_with_its_digest_and_the_bytes_repeat(upigen):
    read = published(upigen, "--base-url", "https://schemas.example/upi")
    index = read("index.json")
    assert {entry["name"] for entry in index["schemas"]} == {
        path.stem for path in template_paths(SCHEMAS)
    }
    assert len(index["examples"]) == 128
    for entry in (*index["schemas"], *index["code_sets"]):
        assert (
            entry["sha256"] == hashlib.sha256(Path("out", entry["path"]).read_bytes()).hexdigest()
        )
        assert read(entry["path"])["$id"] == f"https://schemas.example/upi/{entry['path']}"
    for entry in index["schemas"][::10]:
        Draft202012Validator.check_schema(read(entry["path"]))
        Draft4Validator.check_schema(read(entry["draft_04"]["path"]))
    published(upigen, "--base-url", "https://schemas.example/upi/", out="again")
    assert tree("again") == tree("out")


def test_every_form_gives_the_original_s_verdicts(upigen, dsb):
    read = published(upigen, "--schemas", dsb)
    components = {"components": read("openapi.json")["components"]}
    random, seen = Random(2020), set()
    for path in template_paths(dsb):
        original = Draft4Validator(inlined(path))
        old = Draft4Validator(read(f"draft-04/{path.name}"))
        new = Draft202012Validator(read(f"2020-12/{path.name}"))
        api = Draft202012Validator({"$ref": f"#/components/schemas/{path.stem}", **components})
        if path.name.startswith("Request"):
            assert original.is_valid(read(f"examples/{path.name}")), path.name
        documents = list(variations(original.schema, random, seen))
        for document in random.sample(documents, min(len(documents), 15)):
            expected = original.is_valid(document)
            assert old.is_valid(document) == expected, (path.name, document)
            if not has_whole_float(document):  # 3.0 is an integer since draft 6
                assert new.is_valid(document) == api.is_valid(document) == expected, (
                    path.name,
                    document,
                )


def test_exclusive_bounds_dependencies_and_keys_beside_a_reference(upigen, schemas):
    name = "Request.Rates.Swap.Fixed_Fixed.UPI.json"
    added = {
        "Price": {
            "type": "number",
            "minimum": 0,
            "exclusiveMinimum": True,
            "maximum": 5,
            "exclusiveMaximum": False,
        },
        "Ignored": {"$ref": "../../codesets/ISOCurrencyCode.json", "enum": ["EUR"]},
    }
    schemas.edit(
        name,
        lambda template: template.update(
            properties=template["properties"] | added, dependencies={"Price": ["Ignored"]}
        ),
    )
    read = published(upigen, "--schemas", schemas.folder, "--only", "Fixed_Fixed")
    validator, base = Draft202012Validator(read(f"2020-12/{name}")), read(f"examples/{name}")
    verdicts = [
        validator.is_valid(base | {"Price": price, "Ignored": "USD"}) for price in (0, 0.1, 5, 5.1)
    ]
    assert verdicts == [False, True, True, False]
    assert not validator.is_valid(base | {"Price": 1})


def test_a_second_run_removes_only_its_own_stale_files(upigen):
    published(upigen, "--only", "NDF")
    Path("out/CNAME").write_text("mine")
    published(upigen, "--only", "Swaption")
    assert ("CNAME" in tree("out"), [path for path in tree("out") if "NDF" in path]) == (True, [])
    assert upigen("publish", "--out", "out", "--base-url", "upi#").status == 2


def test_a_site_does_not_replace_published_schemas(upigen):
    published(upigen, "--only", "NDF")
    before = tree("out")
    assert (upigen("site", "--out", "out", "--only", "NDF").status, tree("out")) == (2, before)
