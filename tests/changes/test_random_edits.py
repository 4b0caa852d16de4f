"""Whatever is edited in a template, `diff` reports it if jsonschema can tell the sides apart."""

import json
import re
from itertools import product
from random import Random

import pytest
from jsonschema import Draft4Validator
from tests.support import drafts
from tests.support.random_schemas import RandomSchemas

CASES = 100


def write(folder, name, template):
    (folder / "UPI/Made").mkdir(parents=True, exist_ok=True)
    (folder / f"UPI/Made/{name}.json").write_text(json.dumps(template))


def faults_of_diff(upigen, folder, seed):
    """Each edit that `diff` misjudges, and the number of edits that a document tells apart."""
    schemas, cases = RandomSchemas(Random(seed)), {}
    for case in range(CASES):
        is_record = case % 3 == 0
        name = f"Made.Up.Case{case}.UPI.V1" if is_record else drafts.name(case)
        old = schemas.template(case, is_record)
        new = schemas.edited(old)
        write(folder / "old", name, old)
        write(folder / "new", name, new)
        cases[name] = Draft4Validator(old), Draft4Validator(new), case
    run = upigen("diff", folder / "old", folder / "new", "--strict", "--format", "json")
    assert run.status == 1, run.err
    changes, faults, told_apart = json.loads(run.out)["changes"], [], 0
    for name, (old, new, case) in cases.items():
        documents = schemas.documents(case, [old.schema, new.schema], 40)
        verdicts = {(old.is_valid(document), new.is_valid(document)) for document in documents}
        own = [change for change in changes if name in change["templates"]]
        severities = {c["severity"] for c in own if c["id"] != "keywords-restated"}
        told_apart += bool(verdicts & {(True, False), (False, True)})
        sides = [side.schema["properties"]["Attributes"] for side in (old, new)]
        if (True, False) in verdicts and not severities & {"breaking", "warning"}:
            faults.append(("--strict passes a loss", *sides))
        elif (False, True) in verdicts and not severities:
            faults.append(("a gain is not reported", *sides))
        for change in (change for change in own if change.get("example_template") == name):
            accepted = [side.is_valid(change["example"]) for side in (old, new)]
            if accepted != [change["example_accepted_by"] == side for side in ("old", "new")]:
                faults.append(("the example shows nothing", *sides))
    return faults, told_apart


@pytest.mark.parametrize("seed", range(2))
def test_no_edit_that_changes_a_verdict_is_passed_over(upigen, tmp_path, seed):
    faults, told_apart = faults_of_diff(upigen, tmp_path, seed)
    assert faults == []
    assert told_apart > CASES / 3


def random_pattern(random, depth=2):
    def piece():
        if depth and random.random() < 0.3:
            opening, inner = random.choice(["(", "(?:", "(?=", "(?!"]), random_pattern(random, 0)
            return f"{opening}{inner}|b)" + random.choice(["", "?", "{1,2}"]) * (opening == "(")
        atom = random.choice(["a", "b", "[ab]", "[^a]", ".", r"\d"])
        return atom + random.choice(["", "", "?", "*", "+?", "{2}", "{1,2}", "{2,}"])

    pieces = "".join(piece() for _ in range(random.randint(1, 2)))
    return "^" * (random.random() < 0.6) + pieces + "$" * (random.random() < 0.6)


def test_a_changed_pattern_is_breaking_whenever_a_text_is_lost(upigen, tmp_path):
    random = Random(0)
    pairs = [(random_pattern(random), random_pattern(random)) for _ in range(16)]
    pairs += [(old, f"{new}|{old}") for old, new in pairs[:4]]
    pairs.append((r"^[ab1]{5}$", r"^(?!1ab1a)[ab1-]{5}$"))  # it gains many texts and loses one
    for index, side in enumerate(("old", "new")):
        schemas = ({"type": "string", "pattern": pair[index]} for pair in pairs)
        drafts.write(tmp_path / side, {n: drafts.template(n, s) for n, s in enumerate(schemas)})
    changes = json.loads(upigen("diff", "old", "new", "--format", "json").out)["changes"]
    texts = ["".join(text) for size in range(6) for text in product("ab1-", repeat=size)]
    for case, (old, new) in enumerate(pairs):
        found = {c["severity"] for c in changes if drafts.name(case) in c["templates"]}
        if any(re.search(old, text) and not re.search(new, text) for text in texts):
            assert "breaking" in found, (old, new)
        elif new.endswith(f"|{old}"):
            assert "breaking" not in found, (old, new)
