"""A run that follows another gives the bytes of a first run, whatever changed between them."""

import json
import shutil
import threading
import zipfile
from importlib import import_module
from pathlib import Path

import pytest
from tests.support import tree
from tests.support.documents import inlined
from upigen import _resources
from upigen.emit import batches, cache

SWAP, SWAPTION, CAP = "Rates.Swap.Fixed_Float", "Rates.Option.Swaption", "Rates.Option.CapFloor"
LABELS = {SWAP, SWAPTION, CAP, "Rates.Swap.Basis", "Rates.Swap.Fixed_Fixed"}
OUT = Path("generated")


@pytest.fixture
def generate(upigen, schemas, monkeypatch, tmp_path):
    """Runs once, and gives a function that runs again and says which products it made."""
    monkeypatch.setenv("UPIGEN_CACHE_DIR", str(tmp_path / "cache"))
    import_module("datamodel_code_generator")  # once, and not in each run's worker
    made, plan = set(), batches.ProductBatch._plan

    def noting(self, label, *rest):
        made.add(label)
        return plan(self, label, *rest)

    def run(*more, status=0):
        made.clear()
        only = (f"--only={label}*" if "Basis" in label else f"--only={label}" for label in LABELS)
        run.last = upigen("generate", "--schemas", schemas.folder, *sorted(only), *more)
        assert run.last.status == status, run.last.err
        return set(made)

    monkeypatch.setattr(batches.ProductBatch, "_plan", noting)
    run.all = run()
    return run


def assert_as_cold(generate, *more):
    assert generate("--out", "cold", *more) >= {SWAP, SWAPTION, CAP}
    assert tree(OUT) == tree(Path("cold"))


def rewrite(path, change):
    template = inlined(path)
    change(template)
    path.write_text(json.dumps(template))


def a_template(schemas):
    def narrow(template):
        template["properties"]["Attributes"]["properties"]["DeliveryType"]["enum"] = ["CASH"]

    rewrite(schemas.path(f"Request.{CAP}.UPI.json"), narrow)
    return {CAP}


def a_template_that_another_rule_reads(schemas):
    rewrite(
        schemas.path(f"{SWAP}.UPI.V1.json"),
        lambda template: template["properties"]["Derived"].update(title="X"),
    )
    return {SWAP, SWAPTION}


def a_new_version(schemas):
    older = schemas.path(f"{CAP}.UPI.V1.json")
    shutil.copy(older, older.with_name(f"{CAP}.UPI.V1M7.json"))


def a_rule(schemas):
    schemas.replace(f"{SWAP}.toml", "Fxd Flt", "Fix Flt")
    return {SWAP}


def a_removed_rule(schemas):
    schemas.path(f"{CAP}.toml").unlink()
    return {CAP}


def an_example(schemas):
    schemas.edit(f"{SWAP}.json", lambda content: content["examples"].reverse())
    return {SWAP, SWAPTION}


def a_shared_definition(schemas):
    schemas.edit(
        "rates.json", lambda shared: shared["definitions"]["NotionalSchedule"]["enum"].reverse()
    )


def a_code_set(schemas):
    schemas.edit("ISOCurrencyCode.json", lambda code_set: code_set["enum"].append("ZZZ"))


def a_shared_rule(schemas):
    schemas.replace("tables.toml", 'Custom = "Y"', 'Custom = "Z"')


def a_rule_that_few_include(schemas):
    schemas.replace("cfi-array-options.toml", 'C = "Cap"', 'C = "Ceiling"')
    return {CAP, SWAPTION}


def the_release(schemas):
    schemas.path("release.toml").unlink()


def a_removed_product(schemas):
    for path in schemas.folder.glob("*/*/*Rates.Swap.Basis_OIS.*"):
        path.unlink()


@pytest.mark.parametrize(
    "edit",
    [
        a_template,
        a_template_that_another_rule_reads,
        a_new_version,
        a_rule,
        a_removed_rule,
        an_example,
        a_shared_definition,
        a_code_set,
        a_shared_rule,
        a_rule_that_few_include,
        the_release,
        a_removed_product,
    ],
)
def test_an_edit_gives_the_bytes_of_a_cold_run(generate, schemas, edit):
    before = tree(OUT)
    concerned = edit(schemas)
    made = generate()
    assert tree(OUT) != before
    assert made == concerned or concerned is None
    assert_as_cold(generate)
    assert generate() == set()


def test_a_class_that_too_few_still_share_moves_in_every_product(generate, schemas):
    shared = OUT / "upi_products/_shared/cfi.py"
    assert shared.exists()
    for label in (SWAP, CAP, "Rates.Swap.Basis"):
        for path in schemas.folder.glob(f"*/*/{label}.*.V*.json"):
            rewrite(
                path, lambda template: template["properties"]["Derived"]["properties"].pop("CFI")
            )
    assert generate() == generate.all
    assert not shared.exists()
    assert_as_cold(generate)


def test_a_template_may_refer_to_a_hidden_file(generate, schemas):
    hidden = schemas.path(f"{CAP}.UPI.V1.json").with_name(".extra")
    reference = {"$ref": hidden.name}
    rewrite(
        schemas.path(f"{CAP}.UPI.V1.json"),
        lambda template: template["properties"].update(Extra=reference),
    )
    for title in ("First", "Second"):
        hidden.write_text(json.dumps({"type": "string", "title": title}))
        generate()
        assert title in (OUT / f"upi_products/_schemas/{CAP}.UPI.V1.json").read_text()


def test_a_template_may_refer_to_another_product_s(generate, schemas):
    header = f"{SWAP}.UPI.V1.json#/properties/TemplateVersion"
    rewrite(schemas.path(f"{SWAP}.UPI.V1.json"), lambda _: None)
    rewrite(
        schemas.path(f"{CAP}.UPI.V1.json"),
        lambda template: template["properties"].update(TemplateVersion={"$ref": header}),
    )
    generate()
    schemas.edit(
        f"{SWAP}.UPI.V1.json",
        lambda template: template["properties"]["TemplateVersion"].update(title="Edited"),
    )
    generate()
    assert b"Edited" in (OUT / f"upi_products/_schemas/{CAP}.UPI.V1.json").read_bytes()


@pytest.mark.parametrize(
    "name",
    ["upi_products/rates/option/capfloor.py", "upi_products/_shared/cfi.py", "docs/index.md"],
)
def test_an_edited_or_deleted_output_file_is_written_again(generate, name):
    before = tree(OUT)
    (OUT / name).write_bytes(before[name] + b"# mine\n")
    generate("--check", status=1)
    generate()
    assert tree(OUT) == before
    (OUT / name).unlink()
    generate()
    assert tree(OUT) == before


def test_other_options_are_not_answered_from_the_last_run(generate):
    generate("--standalone")
    generate("--standalone", "--package-version", "2")
    assert_as_cold(generate, "--standalone", "--package-version", "2")


def test_another_upigen_or_tool_keeps_nothing(generate, monkeypatch, tmp_path):
    assert generate() == set()
    versions = cache.installed_versions() | {"ruff": "0.1"}
    monkeypatch.setattr(cache, "installed_versions", lambda: versions)
    assert generate() == generate.all
    templates = shutil.copytree(_resources.TEMPLATES, tmp_path / "templates")
    monkeypatch.setattr(_resources, "TEMPLATES", templates)
    assert generate() == set()
    (templates / "python/class.jinja").write_text("")
    assert generate() == generate.all


def test_a_check_neither_reads_nor_writes_the_cache(generate):
    before = tree(Path("cache"))
    assert generate("--check") == generate.all
    assert tree(Path("cache")) == before


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda data: data.replace(b"Lit", b"Lot")]
)
def test_a_damaged_cache_is_harmless(generate, damage):
    before = tree(OUT)
    (file,) = Path("cache").rglob("*.upigen-cache")
    file.write_bytes(damage(file.read_bytes()))
    assert (generate(), tree(OUT)) == (generate.all, before)
    assert generate() == set()


def test_a_cache_that_cannot_be_written_is_done_without(generate):
    shutil.rmtree("cache")
    Path("cache").touch()
    assert generate() == generate.all


def test_faults_and_notes_are_reported_as_in_a_first_run(generate, schemas):
    (schemas.folder / "rules/Rates.Swap.Gone.toml").touch()
    rewrite(
        schemas.path(f"{CAP}.UPI.V1.json"), lambda template: template["properties"].update(Extra={})
    )
    generate()
    assert generate() == set()
    assert "Rates.Swap.Gone" in generate.last.err and "/properties/Extra" in generate.last.err
    schemas.replace(f"{SWAP}.toml", "{NotionalCurrency}", "{Notional}")
    schemas.path(f"Request.{CAP}.UPI.json").write_text("{")
    generate(status=2)
    warm = generate.last.err
    generate("--check", status=2)
    assert (warm, "2 faults" in warm) == (generate.last.err, True)


@pytest.mark.parametrize("threads", [1, 2], ids=["forked", "spawned"])
def test_several_processes_read_one_zip(upigen, schemas, monkeypatch, threads):
    monkeypatch.setattr(threading, "active_count", lambda: threads)
    with zipfile.ZipFile("schemas.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in tree(schemas.folder).items():
            archive.writestr(name, content)
    selection = ("--only", "Rates", "--only", "Foreign_Exchange", "--level", "UPI")
    assert upigen("generate", "--schemas", "schemas.zip", *selection).status == 0
    assert upigen("generate", "--schemas", schemas.folder, *selection, "--check").status == 0


@pytest.mark.parametrize(("extra", "status"), [({"maxLength": 2}, 0), ({"tpye": "string"}, 2)])
def test_a_note_or_fault_in_a_repeated_part_names_each_place(generate, schemas, extra, status):
    paths = [schemas.path(f"{label}.UPI.V1.json") for label in (SWAP, CAP)]
    for path in paths:
        rewrite(path, lambda template: template["properties"].update(Extra={"anyOf": [extra]}))
    generate(status=status)
    assert all(f"{path}#/properties/Extra" in generate.last.err for path in paths)
