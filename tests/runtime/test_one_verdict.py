"""Every validator in use gives the same verdict on the same document."""

import json
from collections import Counter
from pathlib import Path
from random import Random

import pytest
from tests.support import drafts, record, request, write_lines
from tests.support.patterns import PATTERNS
from tests.support.random_schemas import NUMBERS, TEXTS, RandomSchemas
from upigen._packages import open_package
from upigen.library import Library
from upigen.runtime import JsonSchema, RefusedError
from upigen.spec import Sources, Validators, load_templates

SWAP = "Rates.Swap.Fixed_Float"
ODD_PATTERNS = (r"^[\w-.]+$", "^.$", r"^\S+$", "^a$", r"^\d$", r"^\w+$", r"a\b", r"^\-{$", "[^]")
ODD_TEXTS = ("a\n", "\r", "\u2028", "\x85", "\ufeff", "\u0663", "é", "aé", "😀", "a.-", "-{")
ODD_NUMBERS = (1e30, 10**30, int(1e30), -1e30, 1e16, 2**53 + 1, 2.0**53, 2**64, -0.0, 0.07, 1e-30)
POOLS = {
    "patterns": {"patterns": ODD_PATTERNS, "texts": (*ODD_TEXTS, *TEXTS[:3])},
    "numbers": {"numbers": (*ODD_NUMBERS, *NUMBERS[::2], 3.0)},
}


def judges(upigen, folder, templates):
    """For each case, the validators by name."""
    drafts.write(folder / "schemas", templates)
    assert upigen("generate", "--schemas", folder / "schemas", "--out", folder / "out").status == 0
    package = open_package(folder / "out/upi_products")
    quick = Validators(load_templates(Sources.find(folder / "schemas")), lambda found: found.name)
    for case, template in templates.items():
        product = package.product(*drafts.header(case).values())
        yield {
            "model": lambda document, product=product: not product.faults(document, None),
            "jsonschema": JsonSchema(template).is_valid,
            "jsonschema-rs": quick.get(drafts.name(case)).is_valid,
        }


def disagreements(upigen, folder, seed, pool):
    """The documents that get two verdicts, and how often each verdict was given."""
    schemas = RandomSchemas(Random(seed), **POOLS[pool])
    templates = {case: schemas.edited(schemas.template(case)) for case in range(60)}
    found, counts = [], Counter()
    for case, validators in enumerate(judges(upigen, folder, templates)):
        for document in schemas.documents(case, [templates[case]], 60):
            verdicts = {name: is_valid(document) for name, is_valid in validators.items()}
            counts.update(verdicts.values())
            if len(set(verdicts.values())) > 1:
                attributes = templates[case]["properties"]["Attributes"]
                found.append((attributes, document["Attributes"], verdicts))
    return found, counts


@pytest.mark.parametrize("pool", POOLS)
def test_random_schemas(upigen, tmp_path, pool):
    found, counts = disagreements(upigen, tmp_path, 0, pool)
    assert found == []
    assert min(counts[True], counts[False]) > 400


def test_cases_whose_verdict_the_specifications_give(upigen, tmp_path):
    cases = [({"type": "string", "pattern": pattern}, *texts) for pattern, *texts in PATTERNS]
    cases += [
        ({"type": "string", "pattern": r"^[\w-.]+$"}, ["a-b.c"], ["a b", "é"]),
        ({"patternProperties": {r"^[\w-.]$": {"type": "null"}}}, [{"é": 1}], [{"-": 1}]),
        (
            {
                "properties": {"A": {}},
                "required": ["A", "B"],
                "additionalProperties": {"type": "null"},
            },
            [{"A": 1, "B": None}],
            [{"A": 1}],
        ),
        ({"type": "integer"}, [3, 10**30], [3.0, 1e16, 1e30]),
        ({"type": "number", "multipleOf": 0.01}, [0.07, 1e30], [0.075, 1e-30]),
        ({"type": "number", "maximum": 2**53}, [2**53, 2.0**53], [2**53 + 1]),
        ({"type": "string", "maxLength": 10**30}, ["a"], [1]),
        ({"required": [], "dependencies": {"A": []}, "exclusiveMinimum": True}, [{"A": 1}], []),
        ({"type": ["array", "array", "object"], "required": ["A", "A"]}, [{"A": 1}], [{}]),
    ]
    templates = {number: drafts.template(number, case[0]) for number, case in enumerate(cases)}
    for number, validators in enumerate(judges(upigen, tmp_path, templates)):
        schema, accepted, refused = cases[number]
        documents = [drafts.document(number, value) for value in (*accepted, *refused)]
        expected = [True] * len(accepted) + [False] * len(refused)
        for name, is_valid in validators.items():
            assert list(map(is_valid, documents)) == expected, (name, schema)


def test_an_import_a_diff_and_learn_refuse_the_records_that_the_model_does(upigen, schemas):
    random = Random(0)
    # A file's integers beyond 64 bits are read as floats, before any validator sees them.
    numbers = [number for number in ODD_NUMBERS if isinstance(number, float) or number < 2**64]
    maker = RandomSchemas(random, **POOLS["patterns"], numbers=[*numbers, 3, 3.0])
    extras = {f"Text{n}": {"type": "string", "pattern": p} for n, p in enumerate(ODD_PATTERNS)}
    extras |= {"Whole": {"type": "integer"}, "Small": {"type": "number", "maximum": 2.0**53}}
    extras |= {f"Random{number}": maker.schema(1) for number in range(8)}
    identifier = {"type": "object", "properties": extras}
    schemas.edit(f"{SWAP}.UPI.V1.json", lambda t: t["properties"].update(Identifier=identifier))
    options = ("--only", SWAP, "--level", "UPI")
    assert upigen("generate", "--schemas", schemas.folder, *options, "--out", "out").status == 0
    values = [("Whole", 1e30), ("Small", 2**53 + 1)]
    values += [(key, maker.value(extras[key])) for key in list(extras) * 8]
    records = [record(number=n, **{key: value}) for n, (key, value) in enumerate(values)]
    product = open_package(Path("out/upi_products")).product(*SWAP.split("."), "UPI")
    misfits = {found["Identifier"]["UPI"] for found in records if product.record_faults(found)}
    assert 20 < len(misfits) < len(records) - 20

    with Library.create("upi.db", products="out/upi_products") as library:
        warned = [found for found in records if library.import_records([found]).warnings]
    assert {found["Identifier"]["UPI"] for found in warned} == misfits
    sides = (schemas.folder, schemas.folder)
    run = upigen("diff", *sides, *options, "--library", "upi.db", "--format", "json")
    assert {entry["upi"] for entry in json.loads(run.out)["records_refused"]} == misfits
    write_lines("all.records", records)
    run = upigen("learn", "all.records", "--schemas", schemas.folder, "--only", SWAP, "--out", "l")
    assert f"{len(misfits)} records not fitting their template" in run.out + run.err


@pytest.mark.parametrize(
    "condition",
    [
        {},
        {
            "not": {
                "properties": {
                    "DeliveryType": {"enum": ["CASH"]},
                    "NotionalCurrency": {"enum": ["EUR"]},
                }
            }
        },
    ],
    ids=["independent attributes", "a forbidden combination"],
)
def test_values_accepted_earlier_do_not_change_a_verdict(upigen, schemas, condition):
    name = f"Request.{SWAP}.UPI.json"
    schemas.edit(name, lambda template: template["properties"]["Attributes"].update(condition))
    assert upigen("generate", "--schemas", schemas.folder, "--only", SWAP, "--out", "o").status == 0
    package, random, counts = open_package(Path("o/upi_products")), Random(0), Counter()
    product = package.product(*SWAP.split("."), "UPI")
    choices = {
        "DeliveryType": ["CASH", "PHYS", "CASH\n"],
        "NotionalCurrency": ["EUR", "USD"],
        "ReferenceRateTermValue": [1, 3, 1, 3, 3.0, True, 1e30, 10**30, "3", ...],
    }
    for _ in range(500):
        document = request(**{key: random.choice(values) for key, values in choices.items()})
        try:
            is_derived = bool(package.derive(document))
        except RefusedError:
            is_derived = False
        assert is_derived == JsonSchema(product.schema(None)).is_valid(document), document
        counts[is_derived] += 1
    assert min(counts[True], counts[False]) > 50
