"""A library in the folder that is read is never opened as an input, which would drop its locks."""

import os
from pathlib import Path

import pytest
from tests.support import record, request, write_lines
from upigen.library import Library


@pytest.fixture
def opened(monkeypatch):
    """The names of the files that Python opens."""
    names, real = [], Path.open

    def spy(path, *arguments, **options):
        names.append(path.name)
        return real(path, *arguments, **options)

    monkeypatch.setattr(Path, "open", spy)
    return names


@pytest.mark.parametrize("paths", [["."], ["*"]])
def test_importing_the_library_s_own_folder(upigen, opened, paths):
    write_lines("day.records", [record()])
    first = upigen("library", "import", *paths, "--library", "upi.db")
    os.link("upi.db", "a-hard-link")
    Path("a-link").symlink_to("upi.db")
    with Library("upi.db"):
        again = upigen("library", "import", *paths, "--library", "upi.db")
    assert first == (0, "1 added, 0 updated, 0 unchanged, 0 refused.\n", "")
    assert again == (0, "0 added, 0 updated, 1 unchanged, 0 refused.\n", "")
    assert not [name for name in opened if name.startswith(("upi.db", "a-"))]


@pytest.mark.parametrize(
    ("command", "document"),
    [
        (["derive"], request()),
        (["library", "find"], request()),
        (["library", "issue"], request()),
        (["verify"], record()),
    ],
    ids=range(4),
)
def test_other_commands(upigen, opened, command, document):
    with Library.create("upi.db", sandbox=True) as library:
        library.import_records([record()])
    write_lines("day.jsonl", [document])
    run = upigen(*command, ".", "--library", "upi.db")
    assert (run.status, "upi.db" in run.err, "upi.db" in opened) == (0, False, False)


def test_another_library_that_the_program_has_open(upigen, opened):
    write_lines("day.records", [record()])
    with Library.create("one.db") as one, Library.create("two.db") as two:
        two.stats()
        report = one.import_files(".")
    assert (report.added, dict(report.warnings)) == (1, {})
    assert not [name for name in opened if ".db" in name]


def test_the_library_alone_is_no_input(upigen):
    Library.create("upi.db").close()
    run = upigen("library", "import", "upi.db", "--library", "upi.db")
    assert (run.status, "upi.db is a library" in run.err) == (2, True)
