"""What several tests share. Nothing here uses the code under test to work out an expected value."""

import json
import sys
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
SCHEMAS = ROOT / "schemas"
LABELS = sorted(path.stem for path in SCHEMAS.glob("rules/*.toml"))
UPIGEN = (sys.executable, "-m", "upigen")


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def lines(self):
        return [json.loads(line) for line in self.out.splitlines()]


def examples(label):
    return json.loads((SCHEMAS / "examples" / f"{label}.json").read_bytes())["examples"]


def request(label="Rates.Swap.Fixed_Float", **changes):
    """A product's first example, with attributes changed; `...` removes one."""
    document = examples(label)[0]["request"]
    attributes = document["Attributes"] | changes
    document["Attributes"] = {key: value for key, value in attributes.items() if value is not ...}
    return document


def with_check_character(body):
    """ISO 7064 MOD 31,30."""
    alphabet = "0123456789BCDFGHJKLMNPQRSTVWXZ"
    product = 30
    for character in body:
        product = (((product + alphabet.index(character)) % 30) or 30) * 2 % 31
    return body + alphabet[(31 - product) % 30]


def record(label="Rates.Swap.Fixed_Float", number=1, example=0, **identifier):
    """A product's example as a record, under a made-up code."""
    defaults = {
        "UPI": with_check_character(f"QZ{number:09}"),
        "Status": "New",
        "StatusReason": "",
        "LastUpdateDateTime": "2025-01-02T03:04:05",
    }
    return {**examples(label)[example]["product"], "Identifier": defaults | identifier}


def write_lines(path, documents):
    Path(path).write_text("".join(json.dumps(document) + "\n" for document in documents))
    return path


def tree(folder):
    """The content of each file in a folder."""
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in Path(folder).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
