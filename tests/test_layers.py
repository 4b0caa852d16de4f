"""Imports point one way, and no product is named in the tools."""

import ast
import json
import subprocess
import sys
from importlib.util import resolve_name

import pytest

from tests.support import ROOT, SCHEMAS, request

TOOLS = ROOT / "tools"
MAY_IMPORT = {
    "runtime": set(),
    "spec": {"runtime"},
    "emit": {"runtime", "spec"},
    "changes": {"runtime", "spec", "emit"},
    "learn": {"runtime", "spec"},
    "cases": {"runtime", "spec"},
    "inputs": {"runtime"},
    "tables": {"runtime", "inputs"},
    "jobs": {"runtime", "inputs", "tables"},
    "library": {"runtime", "inputs", "tables", "jobs"},
    "service": {"runtime", "inputs", "tables", "jobs", "library"},
}


def imports(layer):
    for path in (TOOLS / "upigen" / layer).rglob("*.py"):
        package = ".".join(path.relative_to(TOOLS).parts[:-1])
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_those_below_it(layer):
    names = [name.split(".") for name in imports(layer)]
    layers = {parts[1] for parts in names if parts[0] == "upigen" and not parts[1].startswith("_")}
    assert layers <= MAY_IMPORT[layer] | {layer}
    assert "upi_products" not in {parts[0] for parts in names}


@pytest.mark.parametrize("layer", [*MAY_IMPORT, "cli"])
def test_a_folder_is_entered_through_its_face(layer):
    others = MAY_IMPORT.keys() - {layer}
    for name in imports(layer):
        package, folder, *inside = [*name.split("."), "", ""]
        is_module = (TOOLS / "upigen" / folder / f"{inside[0]}.py").is_file()
        if package == "upigen" and folder in others:
            assert not is_module and not inside[1], name


def test_the_runtime_needs_pydantic_alone():
    packages = {name.partition(".")[0] for name in imports("runtime")}
    assert packages - sys.stdlib_module_names == {
        "upigen",
        "pydantic",
        "pydantic_core",
        "jsonschema",
    }
    # jsonschema is for parts with no typed model, and the bundled templates have none.
    program = (
        "import sys, upi_products; upi_products.derive(sys.argv[1]); "
        "sys.exit('jsonschema' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program, json.dumps(request())], check=True)


def test_no_code_is_about_one_product():
    labels = [path.stem.split(".") for path in (SCHEMAS / "rules").glob("*.toml")]
    # A use case may be named like its kind of instrument, which ISO 10962 knows too.
    use_cases = {parts[2] for parts in labels} - {parts[1] for parts in labels}
    for path in TOOLS.rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_bytes()))
        assert not use_cases & {node.value for node in nodes if isinstance(node, ast.Constant)}, (
            path
        )
