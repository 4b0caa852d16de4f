"""Made 60e96cf.tar.xz, by running in the environment of a checkout of that commit:

    python freeze.py CHECKOUT 60e96cf.tar.xz

The archive is never made again. Every code and record in it is made up.
"""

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
from upigen.runtime import check_character

# Between them, these call every name of the runtime that generated code uses.
PRODUCTS = (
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
WITHOUT_RULES = {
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


def upigen(*arguments):
    command = [sys.executable, "-P", "-m", "upigen", *arguments]
    run = subprocess.run(command, capture_output=True, check=False)
    assert run.returncode < 2, run.stderr
    return run.stdout.decode()


def write_lines(name, documents):
    Path(name).write_text("".join(json.dumps(each) + "\n" for each in documents))


def as_record(product, number):
    body = f"QZ{number:09}"
    identifier = {"UPI": body + check_character(body), "Status": "New", "StatusReason": ""}
    return {**product, "Identifier": identifier | {"LastUpdateDateTime": "2025-01-02T03:04:05"}}


def made_up_records(examples):
    # First, to have the code that the swaption names. The currency differs, which `verify` finds.
    labels = sorted(examples, key=lambda label: label != "Rates.Swap.Fixed_Float_OIS")
    products = [examples[label][0]["product"] for label in labels]
    for product in products:
        product["Derived"].setdefault("UnderlierName", "A made-up bond")
    for label, sections in WITHOUT_RULES.items():
        keys = ("AssetClass", "InstrumentType", "UseCase", "Level")
        header = dict(zip(keys, [*label.split("."), "UPI"], strict=True))
        products.append({"TemplateVersion": "1", "Header": header, **sections})
    return [as_record(product, number) for number, product in enumerate(products)]


def made_up_requests(examples):
    for example in (each for group in examples.values() for each in group):
        yield from (example["request"], *example.get("isin_requests", ()))
    for label, changes in VARIATIONS:
        request = examples[label][0]["request"]
        yield request | {"Attributes": request["Attributes"] | changes}


def public_names():
    found = pkgutil.walk_packages(upi_products.__path__, "upi_products.")
    modules = ["upi_products", *(each.name for each in found), "upigen.runtime", "upigen.library"]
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


def freeze(checkout):
    files = sorted(checkout.glob("schemas/examples/*.json"))
    examples = {path.stem: json.loads(path.read_bytes())["examples"] for path in files}
    write_lines("requests.jsonl", made_up_requests(examples))
    write_lines("records.jsonl", made_up_records(examples))
    shutil.copytree(checkout / "schemas/rules", "rules")
    upigen("generate", "--out", ".", *(f"--only={label}" for label in PRODUCTS))
    shutil.rmtree("docs")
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


def anonymous(member):
    member.uid = member.gid = member.mtime = 0
    member.uname = member.gname = ""
    member.mode = 0o755 if member.isdir() else 0o644
    return None if "__pycache__" in member.name else member


if __name__ == "__main__":
    checkout, target = (Path(each).resolve() for each in sys.argv[1:])
    with tempfile.TemporaryDirectory() as scratch, tarfile.open(target, "w:xz") as archive:
        os.chdir(scratch)
        freeze(checkout)
        for path in sorted(Path().iterdir()):
            archive.add(path, filter=anonymous)
