import io
import os
import re
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import pytest
from tests.support import SCHEMAS, tree
from upigen._errors import CannotRunError
from upigen.emit import OutputFolder

MODULE = Path("generated/upi_products/rates/swap/basis.py")
PAGE = Path("generated/docs/rates/swap/basis.md")


@pytest.fixture
def generate(upigen):
    def run(*arguments, only="Basis"):
        return upigen(
            "generate", "--schemas", SCHEMAS, "--level", "UPI", "--only", only, *arguments
        )

    return run


def test_check_reports_each_kind_of_drift_and_writes_nothing(generate):
    assert generate("--check").status == 1
    assert not Path("generated").exists()
    assert generate().status == 0
    assert generate("--check").status == 0
    MODULE.write_text(MODULE.read_text() + "# edited\n")
    PAGE.unlink()
    MODULE.with_name("mine.py").write_text("")
    before = tree("generated")
    run = generate("--check")
    assert run.status == 1
    assert run.out.splitlines() == [
        f"changed: {MODULE}",
        f"missing: {PAGE}",
        f"surplus: {MODULE.with_name('mine.py')}",
    ]
    assert tree("generated") == before


def test_stale_files_go_and_others_stay(generate):
    generate()
    copy, mine = MODULE.with_name("copy.py"), PAGE.with_name("notes.md")
    copy.write_bytes(MODULE.read_bytes())
    mine.write_text("mine")
    assert generate(only="NDF").status == 0
    assert [path.exists() for path in (MODULE, PAGE, copy, mine)] == [False, False, True, True]
    assert not Path("generated/upi_products/_derivations/rates").exists()


@pytest.mark.parametrize("blocked", [MODULE, MODULE.parent])
def test_a_file_in_the_way_is_not_replaced(generate, blocked):
    blocked.parent.mkdir(parents=True)
    blocked.write_text("mine")
    run = generate()
    assert (run.status, str(blocked) in run.err) == (2, True)
    assert list(tree("generated").values()) == [b"mine"]


@pytest.mark.parametrize("step", ["write_bytes", "rename"])
def test_a_failure_half_way_leaves_the_old_output_whole(generate, monkeypatch, step):
    generate()
    before, original, calls = tree("generated"), getattr(Path, step), []

    def failing(path, *arguments):
        calls.extend([path] if "generated" in path.parts else [])
        if len(calls) == 12:
            raise OSError(28, "No space left on device")
        return original(path, *arguments)

    monkeypatch.setattr(Path, step, failing)
    run = generate(only="NDF")
    assert (run.status, run.err) == (2, "upigen: No space left on device.\n")
    assert tree("generated") == before
    assert not Path("generated/upi_products/foreign_exchange").exists()


def convert_line_ends(folder):
    """As a clone with core.autocrlf=true has them."""
    for name, content in tree(folder).items():
        if b"\0" not in content:
            Path(folder, name).write_bytes(re.sub(rb"\r?\n", b"\r\n", content))


def test_converted_line_ends_are_no_drift(generate):
    generate()
    convert_line_ends("generated")
    before = tree("generated")
    assert generate("--check").status == 0
    assert ("0 files added, 0 changed" in generate().err, tree("generated")) == (True, before)
    PAGE.write_bytes(PAGE.read_bytes() + b"edited\r\n")
    assert generate("--check").out == f"changed: {PAGE}\n"
    assert (generate(only="NDF").status, MODULE.exists()) == (0, False)
    assert generate("--check", only="NDF").status == 0


@pytest.mark.parametrize("command", ["publish", "site"])
def test_published_files_with_converted_line_ends_are_ours_and_get_their_bytes_back(
    upigen, command
):
    def write(out, *products):
        only = (f"--only={label}" for label in products)
        return upigen(command, "--schemas", SCHEMAS, "--level=UPI", *only, "--out", out).status

    assert (write("clone", "NDF", "Basis"), write("fresh", "NDF")) == (0, 0)
    convert_line_ends("clone")
    assert write("clone", "NDF") == 0
    assert tree("clone") == tree("fresh")


@pytest.fixture
def disk_that_ignores_case(monkeypatch, tmp_path):
    """In the folder `out`, as on macOS: a name keeps its case, and any case finds it."""
    monkeypatch.chdir(tmp_path)
    listdir, rename = os.listdir, os.rename

    def found(path):
        if not isinstance(path, str | Path) or Path(path).parts[:1] != ("out",):
            return path
        real = Path()
        for part in Path(path).parts:
            with suppress(OSError):
                part = next(
                    (entry for entry in listdir(real) if entry.lower() == part.lower()), part
                )
            real /= part
        return real

    def finding(function):
        return lambda path=".", *rest, **options: function(found(path), *rest, **options)

    def renaming(source, target):
        is_respelt = found(source) == found(target)
        rename(found(source), found(target.parent) / target.name if is_respelt else found(target))

    for name in ("stat", "lstat", "listdir", "scandir", "mkdir", "rmdir", "unlink"):
        monkeypatch.setattr(os, name, finding(getattr(os, name)))
    monkeypatch.setattr(io, "open", finding(io.open))
    monkeypatch.setattr(os, "rename", renaming)


@pytest.mark.usefixtures("disk_that_ignores_case")
@pytest.mark.parametrize("content", [b"old", b"new"])
@pytest.mark.parametrize(
    "name", ["pkg/sets/RATES.json", "pkg/Sets/rates.json", "PKG/sets/rates.json"]
)
def test_a_file_renamed_in_case_alone_is_there_under_its_new_name(name, content):
    OutputFolder(Path("out"), {"pkg/sets/rates.json": b"old"}, "generate", ["pkg"]).write()
    assert Path("out", name).is_file()
    output = OutputFolder(Path("out"), {name: content}, "generate", [name[:3]])
    assert name in output.drift().missing
    output.write()
    assert {path: data for path, data in tree("out").items() if "json" in path} == {name: content}
    assert not any(vars(output.drift()).values())


@pytest.mark.usefixtures("disk_that_ignores_case")
@pytest.mark.parametrize("names", [["MINE.json"], ["b.json", "B.json"], ["a.json", "A.json"]])
def test_names_that_the_disk_cannot_tell_apart_cost_no_file(names):
    OutputFolder(Path("out"), {"a.json": b"a.json"}, "publish").write()
    Path("out/mine.json").write_text("mine")
    before = tree("out")
    with pytest.raises(CannotRunError, match=f"(?i){names[0]}"):
        OutputFolder(Path("out"), {name: name.encode() for name in names}, "publish").write()
    assert tree("out") == before


def test_check_names_another_version_of_a_tool_only_when_bytes_differ(generate):
    generate()
    manifest, here = Path("generated/upi_products/.upigen-files"), version("ruff")
    manifest.write_text(manifest.read_text().replace(f"ruff=={here}", "ruff==0.0.1"))
    before = tree("generated")
    assert (generate("--check").status, generate().status, tree("generated")) == (0, 0, before)
    MODULE.write_text(MODULE.read_text().replace('"', "'"))
    run = generate("--check")
    assert (run.status, run.out) == (1, f"changed: {MODULE}\n")
    assert f"made with ruff==0.0.1, and this is ruff {here}." in run.err
    generate()
    MODULE.write_text(MODULE.read_text() + "# edited\n")
    assert "ruff" not in generate("--check").err
