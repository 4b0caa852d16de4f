"""A template that lacks a usual section gets models and a page, or a fault that names it."""

import json
from pathlib import Path

import pytest
from tests.support import record
from tests.support.documents import inlined
from upigen._packages import open_package

SWAP = "Rates.Swap.Fixed_Float"
RECORD, REQUEST = f"{SWAP}.UPI.V1.json", f"Request.{SWAP}.UPI.json"
OPTIONAL_SECTIONS = ["Derived", "Identifier", "TemplateVersion"]


@pytest.fixture
def run_without(upigen, schemas):
    """Removes a section, or a key of one, from a template and runs a command."""

    def run(name, section, command, *more):
        path = schemas.path(name)
        holder = template = inlined(path)
        *sections, key = section.split(".")
        for outer in sections:
            holder = holder["properties"][outer]
        del holder["properties"][key]
        holder["required"].remove(key)
        path.write_text(json.dumps(template))
        selection = ("--only", SWAP, "--level", "UPI", "--out", "out")
        return upigen(command, "--schemas", schemas.folder, *selection, *more)

    return run


@pytest.mark.parametrize("section", OPTIONAL_SECTIONS)
def test_without_a_rule_the_record_has_a_model_and_a_page(run_without, schemas, tmp_path, section):
    schemas.path(f"{SWAP}.toml").unlink()
    assert run_without(RECORD, section, "generate").status == 0
    document = {key: value for key, value in record().items() if key != section}
    model = open_package(tmp_path / "out/upi_products").model(RECORD.removesuffix(".json"))
    assert json.loads(model.model_validate(document).model_dump_json()) == document
    page = Path("out/docs/rates/swap/fixed_float.md").read_text("utf-8")
    assert "`ReferenceRate`" in page
    assert ("`ShortName`" in page) == (section != "Derived")


@pytest.mark.parametrize("section", OPTIONAL_SECTIONS)
@pytest.mark.parametrize(("more", "status"), [((), 2), (("--keep-going",), 1)])
def test_a_rule_needs_every_section(run_without, section, more, status):
    run = run_without(RECORD, section, "generate", *more)
    assert (run.status, f"{SWAP}.toml" in run.err, section in run.err) == (status, True, True)
    assert Path("out/docs/rates/swap/fixed_float.md").exists() == bool(more)


@pytest.mark.parametrize("name", [RECORD, REQUEST])
@pytest.mark.parametrize("section", ["Attributes", "Header", "Header.UseCase"])
def test_every_template_needs_a_whole_header_and_attributes(run_without, name, section):
    run = run_without(name, section, "generate")
    assert (run.status, name in run.err, section in run.err) == (2, True, True)


@pytest.mark.parametrize(
    ("command", "file"), [("publish", f"2020-12/{RECORD}"), ("site", "rates/swap/fixed_float.html")]
)
def test_a_record_without_derived_fields_is_published(run_without, schemas, command, file):
    schemas.path(f"{SWAP}.toml").unlink()
    assert run_without(RECORD, "Derived", command).status == 0
    assert "ReferenceRateTermUnit" in Path("out", file).read_text("utf-8")
