"""Where generated classes stand, and what they are called."""

import ast
import json
import re
import shutil
from importlib import import_module
from pathlib import Path

import pytest
from pydantic import ValidationError
from tests.support import tree
from tests.support.documents import inlined
from upigen._packages import open_package

SWAP = "Commodities.Swap.Swap"


def statements(package):
    return {path: ast.parse(path.read_bytes()).body for path in package.rglob("*.py")}


def module_of(package, name):
    return import_module(f"{open_package(package.resolve()).package}.{name}")


def test_the_catalogue_is_a_few_hundred_plainly_named_modules(dsb_package):
    modules = statements(dsb_package)
    assert len(modules) <= 500  # a standalone package has about twenty more
    for path, body in modules.items():
        assert not re.search(r"[0-9a-f]{8}", path.stem), path
        imported = [node for node in body if isinstance(node, ast.ImportFrom)]
        assert len(imported) <= 20, path
        for node in body:
            if isinstance(node, ast.ClassDef):
                assert ast.get_docstring(node), (path, node.name)
                assert not re.search(r"[\d_]$", node.name), (path, node.name)
    subjects = {path.stem for path in dsb_package.glob("_shared/[!_]*.py")}
    assert {"identifier", "cfi", "base_product"} <= subjects
    assert len(subjects) <= 15


def test_what_many_products_share_is_one_class(dsb_package):
    swap, option = (
        module_of(dsb_package, f"commodities.{kind}.{kind}") for kind in ("swap", "option")
    )
    for name in ("V1Identifier", "Cfi", "EnergyNrgy"):
        assert getattr(swap, name) is getattr(option, name)
    assert swap.V1Derived.__module__ == swap.__name__


def test_public_names_do_not_depend_on_other_templates(upigen, dsb, dsb_package):
    assert upigen("generate", "--schemas", dsb, "--only", "Commodities.Swap").status == 0
    few = Path("generated/upi_products").resolve()
    for product in open_package(few).products:
        among_all = module_of(dsb_package, product.module)
        assert product.models.__all__ == among_all.__all__
        for name in set(among_all.__all__) - {"derive"}:
            fields = (getattr(module, name).model_fields for module in (product.models, among_all))
            assert list(next(fields)) == list(next(fields))


def test_a_product_that_departs_from_a_shared_tree_changes_no_other(upigen, dsb):
    shutil.copytree(dsb, "theirs", copy_function=shutil.copyfile)
    generate = ("generate", "--schemas", "theirs", "--only", "Commodities", "--level", "UPI")
    assert upigen(*generate, "--out", "before").status == 0
    template = Path(f"theirs/UPI/Commodities/Request.{SWAP}.UPI.json")
    text = template.read_text(encoding="utf-8")
    template.write_text(text.replace('"Dairy[DIRY]"', '"Milk[DIRY]"'), encoding="utf-8")
    assert upigen(*generate, "--out", "after").status == 0

    before, after = tree(Path("before/upi_products")), tree(Path("after/upi_products"))
    changed = {path for path in before | after if before.get(path) != after.get(path)}
    assert changed == {"commodities/swap/swap.py", f"_schemas/Request.{SWAP}.UPI.json"}
    swap, option = (
        module_of(Path("after/upi_products"), f"commodities.{kind}.{kind}")
        for kind in ("swap", "option")
    )
    assert swap.EnergyNrgy is option.EnergyNrgy
    swap.AgriculturalAgri(agri=swap.MilkDiry(diry=swap.Diry()))


def test_a_value_that_reads_like_a_shared_class_stays_a_value(upigen, schemas):
    path = schemas.path("Rates.Swap.Fixed_Float.UPI.V1.json")
    template = inlined(path)
    template["properties"]["Derived"]["properties"]["Kind"] = {"enum": ["Cfi", "it's Cfi"]}
    path.write_text(json.dumps(template))
    assert upigen("generate", "--schemas", schemas.folder, "--only", "Rates.Swap").status == 0
    derived = module_of(Path("generated/upi_products"), "rates.swap.fixed_float").V1Derived
    with pytest.raises(ValidationError) as refusal:
        derived.model_validate({"Kind": "it's Cfi"})
    assert ("Kind",) not in [error["loc"] for error in refusal.value.errors()]
