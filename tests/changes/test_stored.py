"""`diff --strict` and `diff --library`."""

import json
import shutil
from pathlib import Path
from random import Random

import pytest
from tests.support import SCHEMAS, record, with_check_character
from tests.support.documents import judge
from upigen.library import Library

SWAP, NON_STANDARD = "Rates.Swap.Fixed_Float", "Rates.Swap.Non_Standard"
FORWARD = "Foreign_Exchange.Forward.NDF"
ONLY = ("--level", "UPI", "--only", SWAP, "--only", NON_STANDARD, "--only", FORWARD)


def store(*records):
    with Library.create("upi.db") as library:
        assert library.import_records(records).added == len(records)
    return [stored["Identifier"]["UPI"] for stored in records]


def refused(upigen, old, new, *options):
    run = upigen("diff", old, new, "--library", "upi.db", "--format", "json", *options)
    found = json.loads(run.out)
    entries = {entry["upi"]: entry for entry in found["records_refused"]}
    return run.status, found, entries


def changed(document, section, **changes):
    return document | {section: document[section] | changes}


def withdraw(schemas, value="GBP-SONIA"):
    for path in (schemas.folder / "codesets").glob("Fpml*.json"):
        values = [listed for listed in json.loads(path.read_bytes())["enum"] if listed != value]
        path.write_text(json.dumps({"type": "string", "enum": values}))


def test_records_with_a_withdrawn_value_are_named_in_every_format(upigen, schemas):
    flat = changed(record(SWAP, 2), "Attributes", ReferenceRate="GBP-SONIA")
    fine, *codes = store(record(SWAP, 1), flat, record(NON_STANDARD, 3))
    withdraw(schemas)
    status, found, entries = refused(upigen, SCHEMAS, schemas.folder, *ONLY)
    paths = "Attributes.ReferenceRate", "Attributes.Underlying.ReferenceRate"
    reason = {"message": '"GBP-SONIA" is not permitted.', "already_refused": False}
    assert (status, found["records_judged"]) == (1, 3)
    assert list(entries.values()) == [
        {"upi": code, "path": path, **reason} for code, path in zip(codes, paths, strict=True)
    ]
    for form in ("text", "markdown"):
        options = ("--library", "upi.db", "--format", form, *ONLY)
        out = upigen("diff", SCHEMAS, schemas.folder, *options).out
        assert "refuse 2 of 3 stored records." in out
        assert [code in out for code in (fine, *codes)] == [False, True, True]
    assert list(refused(upigen, SCHEMAS, schemas.folder, "--only", SWAP)[2]) == codes[:1]


def test_a_record_is_judged_by_the_version_that_it_names(upigen, schemas):
    as_integer = record(SWAP, 2) | {"TemplateVersion": 1}
    newer = record(SWAP, 3) | {"TemplateVersion": "2"}
    *older, _, forward = store(record(SWAP, 1), as_integer, newer, record(FORWARD, 4))
    first = schemas.path(f"{SWAP}.UPI.V1.json")
    shutil.copy(first, first.with_name(f"{SWAP}.UPI.V2.json"))
    assert refused(upigen, SCHEMAS, schemas.folder, *ONLY)[::2] == (0, {})
    for path in (first, *schemas.folder.glob(f"UPI/*/*{FORWARD}.*")):
        path.unlink()
    _, _, entries = refused(upigen, SCHEMAS, schemas.folder, *ONLY)
    paths = {code: entry["path"] for code, entry in entries.items()}
    assert paths == dict.fromkeys(older, "TemplateVersion") | {forward: "Header"}


def test_what_the_old_templates_refused_too_is_marked_and_is_no_finding(upigen, schemas):
    odd = changed(record(SWAP, 1), "Attributes", **{"<b>": 1})
    twice = changed(
        changed(record(SWAP, 2), "Derived", A=1), "Attributes", ReferenceRate="GBP-SONIA"
    )
    codes = store(odd, twice, changed(record(SWAP, 3), "Header", UseCase="Unheard_Of"))
    status, found, entries = refused(upigen, SCHEMAS, SCHEMAS, "--only", "Rates.Swap", "--strict")
    assert (status, found["records_judged"], found["records_without_templates"]) == (0, 2, 1)
    assert [entry["already_refused"] for entry in entries.values()] == [True, True]
    page = upigen("diff", SCHEMAS, SCHEMAS, "--library=upi.db", "--format=markdown", *ONLY).out
    assert ("already refused 2 of those" in page, "<b>" in page) == (True, False)
    assert "Not judged" not in page
    withdraw(schemas)
    entry = refused(upigen, SCHEMAS, schemas.folder, *ONLY)[2][codes[1]]
    assert (entry["path"], entry["already_refused"]) == ("Attributes.ReferenceRate", False)


def test_a_field_that_was_wrong_and_is_wrong_in_a_new_way_was_already_refused(upigen, schemas):
    (code,) = store(changed(record(SWAP), "Attributes", ReferenceRateTermValue=1000))
    schemas.replace("rates.json", '"maximum": 999', '"maximum": 500')
    entry = refused(upigen, SCHEMAS, schemas.folder, *ONLY)[2][code]
    assert ("500" in entry["message"], entry["already_refused"]) == (True, True)


def test_the_verdicts_are_those_of_jsonschema(upigen):
    random, records = Random(0), []
    values = [None, True, 0, 1, 3.0, 1000, "", "EUR", "DAYS", "GBP-SONIA", [], {}, {"Basket": {}}]
    for number in range(600):
        stored = record(random.choice([SWAP, NON_STANDARD, FORWARD]), number)
        section = stored[random.choice(["Attributes", "Derived"])]
        section = section.get(random.choice(["Underlying", ""]), section)
        key = random.choice([*section, "Extra"])
        section[key] = random.choice(values)
        if number % 5 == 0:
            del section[key]
        records.append(stored)
    judges = {
        label.split(".")[2]: judge(next(SCHEMAS.rglob(f"{label}.UPI.V1.json")))
        for label in (SWAP, NON_STANDARD, FORWARD)
    }
    pairs = zip(store(*records), records, strict=True)
    expected = {
        code for code, stored in pairs if not judges[stored["Header"]["UseCase"]].is_valid(stored)
    }
    assert 0 < len(expected) < len(records)
    assert refused(upigen, SCHEMAS, SCHEMAS, *ONLY)[2].keys() == expected


def test_an_equity_record_with_a_ric_is_refused_by_the_current_release(upigen, dsb, releases):
    use_case = "Price_Return_Basic_Performance_Single_Name"

    def equity(number, source):
        other_codes = {"UnderlierID": "XS0000000009", "UnderlierIDSource": "ISIN"}
        other_codes |= {"ReturnUnderlierIDSource": source, "ReturnUnderlierID": ["MADE.UP"]}
        return changed(record(SWAP, number), "Header", AssetClass="Equity", UseCase=use_case) | {
            "Derived": {
                "ClassificationType": "SESPXC",
                "ShortName": "NA/Swaps SStk Pr",
                "UnderlierName": "A made-up share",
                "UnderlyingAssetType": "Single Stock",
                "CFIDeliveryType": "Cash",
                "UnderlyingRecord": [other_codes],
            },
            "Attributes": {
                "UnderlyingInstrumentISIN": "XS0000000009",
                "ReturnorPayoutTrigger": "Price",
                "DeliveryType": "CASH",
            },
        }

    store(equity(1, "FIGI"), equity(2, "RIC"))
    options = ("--only", use_case, "--level", "UPI")
    status, found, _ = refused(upigen, releases / "2025-11-09", dsb, *options)
    assert status == 1
    assert found["records_refused"] == [
        {
            "upi": with_check_character("QZ000000002"),
            "path": "Derived.UnderlyingRecord.0.ReturnUnderlierIDSource",
            "message": '"RIC" is not permitted.',
            "already_refused": False,
        }
    ]


def test_a_library_that_is_not_there_is_not_an_empty_one(upigen):
    run = upigen("diff", SCHEMAS, SCHEMAS, "--library", "upi.db")
    assert (run.status, "no such library" in run.err, Path("upi.db").exists()) == (2, True, False)


@pytest.mark.parametrize(
    ("name", "edit", "status"),
    [
        (f"{SWAP}.UPI.V1.json", lambda template: template.update(description="Reworded."), 0),
        (
            f"{SWAP}.UPI.V1.json",
            lambda template: template["properties"].update(A={"type": "string"}),
            1,
        ),
        (
            f"Request.{SWAP}.UPI.json",
            lambda template: template["properties"]["Attributes"]["properties"].update(
                DeliveryType={"type": "string", "enum": ["CASH", "PHYS", "OPTL"]}
            ),
            1,
        ),
    ],
    ids=["wording", "a warning", "a rule stops fitting"],
)
def test_strict_also_fails_on_a_warning_or_an_unfit_rule(upigen, schemas, name, edit, status):
    schemas.edit(name, edit)
    lenient, strict = (
        upigen("diff", SCHEMAS, schemas.folder, *ONLY, *flag) for flag in ([], ["--strict"])
    )
    assert (lenient.status, strict.status, strict.out) == (0, status, lenient.out)


def test_strict_names_an_unfit_rule_where_no_template_changed(upigen, schemas):
    schemas.replace(f"{SWAP}.toml", "include", "inclde")
    run = upigen("diff", SCHEMAS, schemas.folder, *ONLY, "--strict")
    assert (run.status, f"{SWAP}.toml" in run.out) == (1, True)
