"""Text from a template or a rule stays text."""

import json
import re
from pathlib import Path
from random import Random

import pytest
from jsonschema import Draft4Validator
from pydantic import ValidationError
from tests.support import request
from tests.support.documents import inlined, variations
from upigen._packages import open_package

TEXTS = [
    '"""; raise SystemExit("ran") #',
    "'; raise SystemExit('ran') #\\",
    "a\nraise SystemExit('ran')\n# end\r\u2028",
    "{{ 7 * 7 }} {x} | None, Optional[str] <script>alert(1)</script> `\0",
]
REQUEST = "Request.Rates.Swap.Fixed_Fixed.UPI.json"


def generated(upigen, schemas, tmp_path):
    run = upigen("generate", "--schemas", schemas.folder, "--only", "Fixed_Fixed", "--level", "UPI")
    assert run.status == 0, run.err
    return open_package(tmp_path / "generated/upi_products")


@pytest.mark.parametrize("text", TEXTS, ids=range(len(TEXTS)))
def test_in_a_template(upigen, schemas, tmp_path, text):
    words = {"title": text, "description": text}
    pattern = {
        "type": "string",
        "pattern": "^" + re.escape(text).replace("\\\n", "\n") + "|['\"]\\\\",
    }
    added = {
        text: {**words, "type": "string", "enum": [text, "b"], "elaboration": {"b": text}},
        "Pattern": pattern,
        "Patterns": {"type": "array", "items": pattern},
        "Long": {**words, "type": "string", "enum": [text + str(number) for number in range(40)]},
        "Inner": {**words, "type": "object", "dependencies": {text: [text + "2"]}},
        "Not": {"type": "string", "not": {"enum": [text]}},
    }
    schemas.edit(
        REQUEST, lambda template: template.update(words, properties=template["properties"] | added)
    )
    model = generated(upigen, schemas, tmp_path).model(REQUEST.removesuffix(".json"))

    base = request("Rates.Swap.Fixed_Fixed")
    document = base | {
        text: text,
        "Pattern": text,
        "Patterns": [text],
        "Long": text + "7",
        "Inner": {},
    }
    assert model.model_validate(document).model_dump() == document
    for wrong in ({"Not": text}, {"Pattern": "b"}, {"Patterns": ["b"]}, {"Inner": {text: 1}}):
        with pytest.raises(ValidationError):
            model.model_validate(base | wrong)
    assert "<script>" not in Path("generated/docs/rates/swap/fixed_fixed.md").read_text("utf-8")


@pytest.mark.parametrize("text", TEXTS, ids=range(len(TEXTS)))
def test_in_a_rule(upigen, schemas, tmp_path, text):
    doubled = json.dumps(text.replace("{", "{{").replace("}", "}}"))
    rule = "Rates.Swap.Fixed_Fixed.toml"
    schemas.replace(rule, '"N/A"', doubled)
    schemas.replace(rule, "evidence = [", f"evidence = [{json.dumps(text)}, ")
    schemas.replace("tables.toml", 'Amortizing = "D"', f"Amortizing.unknown = {json.dumps(text)}")
    product = generated(upigen, schemas, tmp_path).derive(request("Rates.Swap.Fixed_Fixed"))
    assert product.derived.underlier_name == text
    assert product.not_derived == {"Derived.ClassificationType": text}
    assert "<script>" not in Path("generated/docs/rates/swap/fixed_fixed.md").read_text("utf-8")


def test_awkward_keys_and_rare_keywords_keep_their_meaning(upigen, schemas, tmp_path):
    keys = (
        "class",
        "Copy",
        "ModelConfig",
        "model_dump",
        "_x",
        "1st",
        "Str",
        "List",
        "AB",
        "Ab",
        "ab",
        "Field",
    )
    pair = [{"title": "Model", "properties": {key: {"type": "boolean"}}} for key in "AB"]
    added = {key: {"type": "string"} for key in keys} | {
        "Overlapping": {
            "type": "object",
            "maxProperties": 2,
            "oneOf": [{"type": "object", **branch} for branch in pair],
        },
        "Sized": {"type": "string", "minLength": 1, "maxLength": 12},
        "Open": {"type": "integer", "minimum": 0, "exclusiveMinimum": True, "maximum": 99},
        "Huge": {"type": "number", "minimum": -5, "maximum": 999999999999999999},
        "Texts": {"type": "array", "items": {"type": "string"}, "uniqueItems": True, "maxItems": 3},
    }
    schemas.edit(REQUEST, lambda template: template["properties"].update(added))
    model = generated(upigen, schemas, tmp_path).model(REQUEST.removesuffix(".json"))
    schema = inlined(schemas.path(REQUEST))
    validator = Draft4Validator(schema)
    base = request("Rates.Swap.Fixed_Fixed")
    documents = [base | {key: key for key in keys}, base | {"Overlapping": {"A": 1}}]
    for document in (*documents, *variations(schema, Random(0), set())):
        try:
            dumped = model.model_validate(document).model_dump()
        except ValidationError:
            dumped = ...
        assert dumped == (document if validator.is_valid(document) else ...), document
