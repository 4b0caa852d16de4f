import re
from pathlib import Path

import pytest
from tests.support import SCHEMAS, tree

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
        only = (f"--only={each}" for each in products)
        return upigen(command, "--schemas", SCHEMAS, "--level=UPI", *only, "--out", out).status

    assert (write("clone", "NDF", "Basis"), write("fresh", "NDF")) == (0, 0)
    convert_line_ends("clone")
    assert write("clone", "NDF") == 0
    assert tree("clone") == tree("fresh")
