"""Freezes what a release makes and answers. Run it in the environment of that release's checkout:

    python freeze.py CHECKOUT 4b24e73.tar.xz

An archive is never made again. 60e96cf.tar.xz was made by this file as it stood at 4b24e73, and has
no standalone package, flags or routes. Every code and record in the archives is made up.
"""

import argparse
import inspect
import json
import os
import pkgutil
import shutil
import subprocess
import sys
import tarfile
import tempfile
from importlib import import_module
from pathlib import Path

import upi_products
from fastapi.testclient import TestClient
from upigen._packages import open_package
from upigen.cli.parser import parser
from upigen.runtime import check_character
from upigen.service import Access, create_app

# Between them, these call every name of the runtime that generated code uses.
PRODUCTS = (
    "Commodities.Swap.Basis_Swap",
    "Credit.Swap.Corporate",
    "Credit.Swap.Non_Standard",
    "Equity.Option.Single_Name",
    "Foreign_Exchange.Option.Vanilla_Option",
    "Rates.Option.Debt_Option",
    "Rates.Option.Non_Standard",
    "Rates.Option.Swaption",
    "Rates.Swap.Cross_Currency_Fixed_Float_NDS",
    "Rates.Swap.Fixed_Float_OIS",
    "Rates.Swap.Inflation_Basis",
    "Rates.Swap.Non_Standard",
)
VARIATIONS = (
    ("Rates.Option.Debt_Option", {"UnderlierID": "BBG000000001", "UnderlierIDSource": "FIGI"}),
    ("Rates.Option.Debt_Option", {"UnderlierID": "no ISIN"}),
    ("Rates.Option.Non_Standard", {"OptionType": "CALL"}),
    ("Rates.Option.Non_Standard", {"Underlying": {}}),
    ("Rates.Option.Swaption", {"UnderlierID": "QZ000000000B"}),
    ("Rates.Swap.Fixed_Float_OIS", {"NotionalCurrency": "JPY", "ReferenceRateTermValue": -14}),
    ("Rates.Swap.Fixed_Float_OIS", {"NotionalCurrency": "EURO"}),
    ("Rates.Swap.Fixed_Float_OIS", {"NotionalCurrency": None}),
    ("Rates.Swap.Fixed_Float_OIS", {"ReferenceRateTermValue": 0}),
    ("Rates.Swap.Fixed_Float_OIS", {"ReferenceRateTermValue": "1"}),
    ("Foreign_Exchange.Option.Vanilla_Option", {"UnderlierID": "CHF", "OtherUnderlierID": "CHF"}),
)
# Release 60e96cf had no rules for these, and no rule can derive a security's name.
ON_SECURITIES = {
    "Credit.Swap.Corporate": {
        "Derived": {
            "ClassificationType": "SCUCCC",
            "ShortName": "NA/CDS Corp SN Sr",
            "UnderlierName": "A made-up bond",
            "UnderlyingAssetType": "Single Name",
            "ReturnorPayoutTrigger": "Credit Default",
            "CFIDeliveryType": "Cash",
            "UnderlyingIssuerType": "Corporate",
        },
        "Attributes": {
            "Underlying": {"InstrumentISIN": "XS0000000009"},
            "DebtSeniority": "SNDB",
            "ContractSpecification": "StandardEuropeanCorporate",
            "DeliveryType": "CASH",
        },
    },
    "Equity.Swap.Price_Return_Basic_Performance_Single_Name": {
        "Derived": {
            "ClassificationType": "SESPXC",
            "ShortName": "NA/Swaps SStk Pr",
            "UnderlierName": "A made-up share",
            "UnderlyingAssetType": "Single Stock",
            "CFIDeliveryType": "Cash",
        },
        "Attributes": {
            "UnderlyingInstrumentISIN": "XS0000000009",
            "ReturnorPayoutTrigger": "Price",
            "DeliveryType": "CASH",
        },
    },
}
ADDRESSES = (
    "/",
    "/form/Rates.Swap.Fixed_Float_OIS",
    "/openapi.json",
    "/api/health",
    "/api/records/{upi}",
    "/api/records/{upi}?requestContext=%7B%7D",
    "/api/records/QZ000000000",
    "/api/search?query=Swap&pageSize=2&pageNum=2",
    "/api/schemas?names",
    "/api/schemas?schemaName=Rates.Option.Swaption.UPI.V1",
)


def upigen(*arguments):
    command = [sys.executable, "-P", "-m", "upigen", *arguments]
    run = subprocess.run(command, capture_output=True, check=False)
    assert run.returncode < 2, run.stderr
    return run.stdout.decode()


def write_lines(name, documents):
    Path(name).write_text("".join(json.dumps(document) + "\n" for document in documents))


def as_record(product, number):
    body = f"QZ{number:09}"
    identifier = {"UPI": body + check_character(body), "Status": "New", "StatusReason": ""}
    return {**product, "Identifier": identifier | {"LastUpdateDateTime": "2025-01-02T03:04:05"}}


def made_up_records(examples):
    # First, to have the code that the swaption names. The currency differs, which `verify` finds.
    labels = [label for label in examples if label.startswith(("Rates.", "Foreign_Exchange."))]
    labels.sort(key=lambda label: label != "Rates.Swap.Fixed_Float_OIS")
    products = [examples[label][0]["product"] for label in labels]
    for product in products:
        product["Derived"].setdefault("UnderlierName", "A made-up bond")
    for label, sections in ON_SECURITIES.items():
        keys = ("AssetClass", "InstrumentType", "UseCase", "Level")
        header = dict(zip(keys, [*label.split("."), "UPI"], strict=True))
        products.append({"TemplateVersion": "1", "Header": header, **sections})
    return [as_record(product, number) for number, product in enumerate(products)]


def made_up_requests(examples):
    for example in (member for group in examples.values() for member in group):
        yield from (example["request"], *example.get("isin_requests", ()))
    for label, changes in VARIATIONS:
        request = examples[label][0]["request"]
        yield request | {"Attributes": request["Attributes"] | changes}


def public_names():
    found = pkgutil.walk_packages(upi_products.__path__, "upi_products.")
    modules = [
        "upi_products",
        *(member.name for member in found),
        "upigen.runtime",
        "upigen.library",
    ]
    return {
        module.__name__: {name: members(getattr(module, name)) for name in exported(module)}
        for module in (import_module(name) for name in modules if "._" not in name)
    }


def exported(module):
    is_code_set = module.__name__.startswith("upi_products.codesets.")
    aliases = vars(module).get("__annotations__", ()) if is_code_set else ()
    return getattr(module, "__all__", aliases)


def members(value):
    """A function's parameters, a model's fields, or what another class defines."""
    if inspect.isfunction(value):
        return list(inspect.signature(value).parameters)
    names = getattr(value, "model_fields", None) or vars(value) if inspect.isclass(value) else ()
    return [name for name in names if not name.startswith("_")]


def command_lines(command, words=()):
    """A line for each command, and for each of its flags with each value that it lists."""
    actions = [a for a in command._actions if a.dest not in ("help", "version")]
    for action in actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                yield from command_lines(inner, (*words, name))
            return
    needed = [a for a in actions if a.required]
    least = [*words, *(word for a in needed for word in (*a.option_strings[:1], "1"))]
    yield least
    for action in actions:
        values = [[]] if action.nargs == 0 else [[value] for value in action.choices or ["1"]]
        yield from ([*least, flag, *value] for flag in action.option_strings for value in values)


def route_answers(record, request):
    """Calls to every route, each with the status and the keys of its answer."""
    calls = [
        ("GET", address.format(upi=record["Identifier"]["UPI"]), None) for address in ADDRESSES
    ]
    calls += [("POST", f"/api/records{q}", {"record": request}) for q in ("", "?explain=true")]
    app = create_app(open_package(Path("upi_products")), Path("library.db"), Access())
    with TestClient(app, base_url="http://localhost") as client:
        for method, address, body in calls:
            reply = client.request(method, address, json=body)
            kind = reply.headers["content-type"]
            keys = list(reply.json()) if "json" in kind else []
            yield [method, address, body, reply.status_code, kind, keys]


def freeze(checkout):
    files = [checkout / f"schemas/examples/{label}.json" for label in PRODUCTS]
    examples = {path.stem: json.loads(path.read_bytes())["examples"] for path in files}
    write_lines("requests.jsonl", made_up_requests(examples))
    write_lines("records.jsonl", made_up_records(examples))
    shutil.copytree(checkout / "schemas/rules", "rules")
    only = [f"--only={label}" for label in PRODUCTS]
    upigen("generate", "--out", ".", *only)
    alone = ("--standalone", "--package", "acme_upi", "--package-version", "1.4.0")
    upigen("generate", "--out", "standalone", *alone, *only)
    for pages in ("docs", "standalone/docs"):
        shutil.rmtree(pages)
    upigen("library", "import", "records.jsonl", "--library", "library.db")
    upigen("library", "init", "--sandbox", "--library", "sandbox.db")
    answers = {
        "issued.jsonl": ("library", "issue", "requests.jsonl", "--library", "sandbox.db"),
        "found.jsonl": ("library", "find", "requests.jsonl", "--library", "library.db"),
        "derived.jsonl": ("derive", "requests.jsonl", "--library", "library.db"),
        "products.txt": ("products", "--products", "upi_products"),
        "verified.json": ("verify", "records.jsonl", "--json", "--products", "upi_products"),
    }
    for name, arguments in answers.items():
        Path(name).write_text(upigen(*arguments))
    Path("names.json").write_text(json.dumps(public_names()))
    write_lines("command_lines.jsonl", command_lines(parser()))
    request = examples["Rates.Swap.Fixed_Float_OIS"][0]["request"]
    write_lines("routes.jsonl", route_answers(made_up_records(examples)[0], request))


def anonymous(member):
    member.uid = member.gid = member.mtime = 0
    member.uname = member.gname = ""
    member.mode = 0o755 if member.isdir() else 0o644
    return None if "__pycache__" in member.name else member


if __name__ == "__main__":
    checkout, target = (Path(argument).resolve() for argument in sys.argv[1:])
    with (
        tempfile.TemporaryDirectory() as scratch,
        tarfile.open(target, "w:xz", preset=9) as archive,
    ):
        os.chdir(scratch)
        freeze(checkout)
        for path in sorted(Path().iterdir()):
            archive.add(path, filter=anonymous)
