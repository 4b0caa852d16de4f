"""The bundled rules stay easy to review."""

import tomllib
from collections import Counter

import pytest
from tests.support import LABELS, SCHEMAS

RULES = SCHEMAS / "rules"
SHARED = {path.stem: tomllib.loads(path.read_text("utf-8")) for path in RULES.glob("shared/*.toml")}
SECTIONS = ("reasons", "attributes", "derived", "helpers", "cfi", "tables", "iso4914")


def own(label):
    return tomllib.loads((RULES / f"{label}.toml").read_text("utf-8"))


def included(content, depth=1):
    for name in content.get("include", ()):
        yield name, depth
        yield from included(SHARED[name], depth + 1)


@pytest.mark.parametrize("label", LABELS)
def test_a_product_s_own_file_says_what_it_derives(label):
    content = own(label)
    assert content["derived"].keys() >= {"ClassificationType", "ShortName"}
    assert all(depth <= 2 for _, depth in included(content))
    files = [content, *(SHARED[name] for name in dict(included(content)))]
    entries = Counter(
        (key, name) for file in files for key in SECTIONS for name in file.get(key, ())
    )
    assert max(entries.values()) == 1, "nothing replaces what an included file says"


def test_shared_files_are_few_and_serve_several_products():
    users = Counter(name for label in LABELS for name in dict(included(own(label))))
    assert len(SHARED) <= 20
    for name, content in SHARED.items():
        assert users[name] > 1 and "derived" not in content, name
