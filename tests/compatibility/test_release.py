"""A package, a rules folder and libraries made by each release give the answers that it gave."""

import inspect
import json
import shutil
import subprocess
import sys
from importlib import import_module

import pytest
from tests.support import SCHEMAS, request, tree
from tests.support.serving import upigen_serving
from upigen._packages import open_package
from upigen.cli.parser import parser
from upigen.library import Library

PROGRAM = """
import json, sys
import upi_products
from upi_products.rates.swap import inflation_basis
from upigen._packages import open_package
from upigen.cli.parser import parser
from upigen.library import Library
from upigen.runtime import RefusedError

def answer(request, lookup):
    try:
        product = upi_products.derive(request, lookup=lookup)
    except RefusedError as error:
        return {"Errors": [{"path": fault.path} for fault in error.faults]}
    if '"Inflation_Basis"' in request:
        typed = inflation_basis.Request.model_validate_json(request)
        assert inflation_basis.derive(typed) == product
    return json.loads(product.model_dump_json())

with Library("library.db") as library:
    print(json.dumps([upi_products.__file__, [answer(line, library.get) for line in sys.stdin]]))
"""


def test_the_join_table_asks_for_a_newer_package(release, upigen):
    package = next(release.folder.rglob("_index.py")).parent
    library = ("--library", release / "library.db")
    run = upigen("library", "export", "--as-requests", *library, "--products", package)
    assert (run.status, run.out) == (2, "") and "Generate it again" in run.err
    assert upigen("library", "export", "--as-requests", *library).status == 0


def outcome(result):
    """A message may be reworded; where the fault is may not change."""
    return [error["path"] for error in result["Errors"]] if "Errors" in result else result


def outcomes(results):
    return [outcome(result) for result in results]


def label(document):
    return ".".join(document["Header"][key] for key in ("AssetClass", "InstrumentType", "UseCase"))


def for_old_package(release, answers):
    """The requests for the products that the frozen package has, and their answers."""
    labels = (release / "products.txt").read_text().split()
    pairs = zip(release.lines("requests.jsonl"), release.lines(answers), strict=True)
    requests, results = zip(*(pair for pair in pairs if label(pair[0]) in labels), strict=True)
    return "".join(json.dumps(asked) + "\n" for asked in requests), outcomes(results)


def test_the_old_package_derives_in_a_program(release):
    requests, expected = for_old_package(release, "derived.jsonl")
    command = [sys.executable, "-c", PROGRAM]
    run = subprocess.run(
        command, input=requests, cwd=release.folder, capture_output=True, text=True, check=False
    )
    assert run.returncode == 0, run.stderr
    file, results = json.loads(run.stdout)
    assert (release / "upi_products/__init__.py").samefile(release / file)
    assert outcomes(results) == expected


@pytest.mark.parametrize(
    ("command", "answers"), [(["derive"], "derived.jsonl"), (["library", "find"], "found.jsonl")]
)
def test_the_old_package_answers_requests(release, upigen, tmp_path, command, answers):
    requests, expected = for_old_package(release, answers)
    (tmp_path / "in.jsonl").write_text(requests)
    made = ("--library", release / "library.db", "--products", release / "upi_products")
    run = upigen(*command, "in.jsonl", *made)
    assert (run.status, outcomes(run.lines)) == (1, expected)


ALONE = """
import json, sys
sys.modules["upigen"] = None  # so that importing it fails
sys.path.insert(0, "standalone")
import acme_upi

with open("records.jsonl") as lines:
    records = {record["Identifier"]["UPI"]: record for record in map(json.loads, lines)}
for request in sys.stdin:
    try:
        print(acme_upi.derive(request, lookup=records.get).model_dump_json())
    except acme_upi.RefusedError as error:
        print(json.dumps({"Errors": [{"path": fault.path} for fault in error.faults]}))
"""


def test_the_old_standalone_package_derives_without_upigen(second_release):
    requests, expected = for_old_package(second_release, "derived.jsonl")
    command, folder = [sys.executable, "-c", ALONE], second_release.folder
    run = subprocess.run(
        command, input=requests, cwd=folder, capture_output=True, text=True, check=False
    )
    assert run.returncode == 0, run.stderr
    assert outcomes(map(json.loads, run.stdout.splitlines())) == expected


@pytest.mark.parametrize(
    ("command", "answers"), [(["derive"], "derived.jsonl"), (["library", "find"], "found.jsonl")]
)
def test_the_old_standalone_package_answers_requests(second_release, upigen, command, answers):
    library, package = second_release / "library.db", second_release / "standalone/acme_upi"
    made = ("--library", library, "--products", package)
    run = upigen(*command, second_release / "requests.jsonl", *made)
    assert (run.status, outcomes(run.lines)) == (1, outcomes(second_release.lines(answers)))


def assert_opens_whole(package):
    """Every template in the package gives a schema and a model, and every rule loads."""
    catalogue = open_package(package)
    templates = [path.stem for path in package.glob("_schemas/*.json")]
    assert templates
    for name in templates:
        assert "Attributes" in catalogue.model(name).model_json_schema()["properties"]
    for product in catalogue.products:
        for version in product.versions:
            assert "Attributes" in product.schema(version)["properties"]
        if product.has_rules and product.level == "UPI":
            assert product.rules.versions


def test_the_old_package_opens_whole(release):
    assert_opens_whole(release / "upi_products")


def test_the_old_standalone_package_opens_whole(second_release):
    assert_opens_whole(second_release / "standalone/acme_upi")


def test_the_old_package_is_checked_and_replaced(release, upigen):
    shutil.copytree(release / "upi_products", "old/upi_products")
    options = ("generate", "--schemas", SCHEMAS, "--only", "Swaption", "--out")
    run = upigen(*options, "old", "--check", "--standalone")
    assert (run.status, "written without --standalone" in run.err) == (1, True)
    assert "Rates.Swap.Inflation_Basis" in run.out and "--only or the templates" in run.err
    assert (upigen(*options, "old").status, upigen(*options, "new").status) == (0, 0)
    assert tree("old") == tree("new")


def test_a_check_tells_the_options_of_the_old_standalone_package(second_release, upigen):
    options = ("--schemas", SCHEMAS, "--only", "Swaption", "--standalone", "--check")
    run = upigen("generate", *options, "--out", second_release / "standalone")
    assert "written with --package acme_upi" in run.err
    assert "written with --package-version 1.4.0" in run.err


def test_the_old_package_reads_a_table(release, upigen, tmp_path):
    (tmp_path / "in.csv").write_text(
        "Underlier ID,Other Underlier ID,Option Type,Option Exercise Style,Delivery Type\n"
        "USD,EUR,CALL,EURO,PHYS\n"
    )
    options = ("--product", "Vanilla_Option", "--products", release / "upi_products")
    (result,) = upigen("derive", "in.csv", *options).lines
    assert result["Derived"]["ShortName"] == "NA/O Van Put EUR USD"


def test_the_old_package_verifies(release, upigen):
    def essence(report):
        keys = ("records", "conforming", "failing", "without_rules", "not_compared")
        failures = [
            [failure[key] for key in ("upi", "path", "expected", "found", "line")]
            for failure in report["failures"]
        ]
        return [report[key] for key in keys], failures

    options = ("--json", "--products", release / "upi_products")
    run = upigen("verify", release / "records.jsonl", *options)
    expected = json.loads((release / "verified.json").read_bytes())
    assert (run.status, essence(json.loads(run.out))) == (1, essence(expected))


def test_the_old_package_lists_its_products(release, upigen):
    run = upigen("products", "--products", release / "upi_products")
    expected = (release / "products.txt").read_text().splitlines()
    assert run.status == 0
    for line, before in zip(run.out.splitlines(), expected, strict=True):
        assert line.split()[: len(before.split())] == before.split()


def test_the_old_package_and_library_are_served(release):
    requests, expected = for_old_package(release, "found.jsonl")
    made = ("--library", release / "library.db", "--products", release / "upi_products")
    with upigen_serving(*made) as server, server.client() as client:
        for line, result in zip(requests.splitlines(), expected, strict=True):
            body = {"record": json.loads(line)}
            answer = client.post("/api/records?explain=true", json=body).json()
            found = outcome(answer.get("record", answer))
            if isinstance(found, dict) and not found["Identifier"]["UPI"]:
                del found["Identifier"]
            assert found == result
        credit = release.lines("records.jsonl")[-2]
        assert client.get("/api/search?query=CDS Corp").json()["records"] == [credit]
        for path in ("/", "/openapi.json", "/api/schemas?schemaName=Rates.Option.Swaption.UPI.V1"):
            reply = client.get(path)
            assert (reply.status_code, "Swaption" in reply.text) == (200, True), path


@pytest.mark.parametrize("templates", ["bundled", "DSB's"])
def test_the_old_rules_give_the_old_results(release, upigen, request, templates):
    schemas = SCHEMAS if templates == "bundled" else request.getfixturevalue("dsb")
    out = release / templates[:3]
    run = upigen("generate", "--schemas", schemas, "--rules", release / "rules", "--out", out)
    assert run.status == 0, run.err
    made = ("--library", release / "library.db", "--products", out / "upi_products")
    run = upigen("derive", release / "requests.jsonl", *made)
    assert outcomes(run.lines) == outcomes(release.lines("derived.jsonl"))


def test_the_old_library_opens_whole(release, upigen):
    records, library = release.lines("records.jsonl"), ("--library", release / "library.db")
    assert upigen("library", "export", *library).lines == records
    codes = [issued["Identifier"]["UPI"] for issued in records]
    assert upigen("library", "get", *codes, *library).lines == records
    found = upigen("library", "find", release / "requests.jsonl", *library)
    for now, then in zip(found.lines, release.lines("found.jsonl"), strict=True):
        if "Derived" in then and "Identifier" not in then:  # today's rules may know more fields
            now["Derived"] = {key: now["Derived"].get(key) for key in then["Derived"]}
        assert outcome(now) == outcome(then)


def test_the_old_library_takes_new_records(release, tmp_path):
    first, *others = release.lines("records.jsonl")
    first["Identifier"] |= {"Status": "Deleted", "LastUpdateDateTime": "2026-01-01T00:00:00"}
    with Library(shutil.copy(release / "library.db", tmp_path)) as library:
        report = library.import_records([first, *others])
        assert (report.added, report.updated, report.unchanged) == (0, 1, len(others))
        assert not library.is_sandbox
        assert sum(count.records for count in library.stats()) == 1 + len(others)


SECURITY = {"UnderlierID": "XS0000000009", "UnderlierIDSource": "ISIN"}
CREDIT_TERMS = {"DebtSeniority": "SNDB", "ContractSpecification": "StandardEuropeanCorporate"}


@pytest.mark.parametrize(
    ("index", "attributes"),
    [
        (-2, {"Underlying": SECURITY, **CREDIT_TERMS, "DeliveryType": "CASH"}),
        (-1, {**SECURITY, "ReturnorPayoutTrigger": "Price", "DeliveryType": "CASH"}),
    ],
)
def test_a_record_is_found_whether_or_not_its_product_had_rules_when_it_was_stored(
    release, index, attributes
):
    record = release.lines("records.jsonl")[index]
    with Library(release / "library.db") as library:
        assert library.find({"Header": record["Header"], "Attributes": attributes}).record == record


def test_the_old_sandbox_keeps_its_codes_and_issues_more(release, tmp_path):
    pairs = zip(release.lines("requests.jsonl"), release.lines("issued.jsonl"), strict=True)
    issued = [(asked, record) for asked, record in pairs if "Identifier" in record]
    assert issued
    with Library(shutil.copy(release / "sandbox.db", tmp_path)) as sandbox:
        for asked, record in issued:
            match = sandbox.issue(asked)
            assert (match.record, match.is_local, match.is_new) == (record, True, False)
        assert sandbox.issue(request(NotionalCurrency="NOK")).is_new


def test_every_command_and_flag_is_still_taken(second_release):
    refused, top = [], parser()
    for line in second_release.lines("command_lines.jsonl"):
        try:
            top.parse_args(line)
        except SystemExit:
            refused.append(line)
    assert refused == []


def test_every_route_still_answers_alike(second_release):
    made = ("--library", second_release / "library.db")
    with upigen_serving(*made) as server, server.client() as client:
        for method, address, body, status, kind, keys in second_release.lines("routes.jsonl"):
            reply = client.request(method, address, json=body)
            assert (reply.status_code, reply.headers["content-type"]) == (status, kind), address
            assert not keys or set(keys) <= reply.json().keys(), address


def test_every_public_name_is_still_there(release):
    gone = []
    for module_name, names in json.loads((release / "names.json").read_bytes()).items():
        module = import_module(module_name)
        for name, members in names.items():
            if not hasattr(module, name) or name not in getattr(module, "__all__", [name]):
                gone.append(f"{module_name}.{name}")
            elif name not in ("Catalogue", "Entry", "Unknown"):  # only generated code sees these
                present = members_of(getattr(module, name))
                gone += [
                    f"{module_name}.{name}.{member}" for member in members if member not in present
                ]
    assert gone == []


def members_of(value):
    if inspect.isfunction(value):
        return set(inspect.signature(value).parameters)
    fields = ("model_fields", "__dataclass_fields__")
    return {*dir(value), *(name for member in fields for name in getattr(value, member, ()))}
