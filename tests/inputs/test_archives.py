"""Folders, patterns and zip archives."""

import gzip
import json
import subprocess
import zipfile
from collections import Counter
from itertools import islice
from pathlib import Path

import pytest
from tests.support import UPIGEN, record
from tests.support.tables import cells, folder, workbook, written, zipped
from upigen.inputs import ReadOptions
from upigen.tables import open_inputs

HEADER = "Deal,UseCase,NotionalCurrency,NotionalSchedule,DeliveryType"


def table(deal, currency="EUR"):
    return f"{HEADER}\n{deal},Fixed_Fixed,{currency},Constant,CASH\n"


def nested(content, depth):
    return nested(zipped({"in": content}), depth - 1) if depth else content


DAYS = {
    "3.xlsx": workbook(Day=[line.split(",") for line in table("C").split()]),
    "1.csv": table("A"),
    "2.csv.gz": gzip.compress(table("B").encode()),
    "4/5.zip": zipped({"5": table("D").replace("Deal", "Trade")}),
    "README.md": table("No"),
    "sums.txt": "0123  1.csv\n",
    ".DS_Store": b"\0\0",
    "__MACOSX/._1.csv": b"\0\0",
}


@pytest.mark.parametrize(
    "make",
    [
        folder,
        lambda members: written(zipped(members), "days"),
        lambda members: written(gzip.compress(zipped(members)), "days"),
    ],
)
def test_every_file_is_read_in_the_order_of_the_names(upigen, make):
    run = upigen("derive", make(DAYS), "--format", "csv")
    assert (run.status, [row["Deal"] + row["Trade"] for row in cells(run)]) == (0, [*"ABCD"])
    assert [line.split()[0] for line in run.err.splitlines()] == ["days/README.md", "days/sums.txt"]


@pytest.mark.parametrize("content", [zipped(DAYS), table("A").encode()], ids=["zip", "text"])
def test_standard_input_among_other_files(tmp_path, content):
    other = written(table("Z"), tmp_path / "z.csv")
    command = [*UPIGEN, "derive", "-", other, "--format", "csv"]
    lines = subprocess.run(command, input=content, capture_output=True, check=True).stdout.split(
        b"\n"
    )
    assert (lines[1][:2], lines[-2][:2]) == (b"A,", b"Z,")


def test_a_refusal_names_the_file_in_the_archive(upigen):
    run = upigen("derive", written(zipped({"a/b.csv": table("A", "EURO")}), "in.zip"))
    assert (run.lines[0]["File"], run.err[:21]) == ("in.zip/a/b.csv", "in.zip/a/b.csv, row 2")


def test_a_pattern_that_the_shell_left_alone(upigen):
    for number in (1, 2):
        written(json.dumps(record(number=number)), f"[day] {number}.records")
    assert upigen("library", "import", "[day] *.records", "--library", "db").out.startswith(
        "2 added"
    )
    assert upigen("derive", "*.csv") == (2, "", "upigen: *.csv: no such file.\n")


def test_output_into_the_folder_is_not_read(tmp_path):
    written(table("A"), tmp_path / "a.csv")
    with (tmp_path / "z.jsonl").open("wb") as output:
        subprocess.run([*UPIGEN, "derive", tmp_path], stdout=output, check=True)
    assert len((tmp_path / "z.jsonl").read_bytes().splitlines()) == 1


def test_a_damaged_file_in_an_archive_imports_nothing(upigen):
    members = {f"{number}.records": json.dumps(record(number=number)) for number in (1, 2)}
    head, _, tail = zipped(members, zipfile.ZIP_STORED).rpartition(b"New")
    run = upigen("library", "import", written(head + b"Old" + tail, "in.zip"), "--library", "db")
    assert (run.status, Path("db").exists()) == (2, False)
    assert "in.zip/2.records: the zip data is damaged" in run.err


def encrypted():
    data = bytearray(zipped({"a.csv": table("A")}))
    data[data.index(b"PK\x01\x02") + 8] |= 1
    return bytes(data)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: zipped({"a.csv": table("A"), "b.csv": b"\n" * 110_000_000}), "500 times"),
        (
            lambda: zipped(dict.fromkeys("abcdefghijkl", zipped({"b": b"\n" * 10_000_000}))),
            "500 times",
        ),
        (lambda: zipped({"a.csv": table("A"), "b": nested(table("B"), 3)}), "more than 3 deep"),
        (lambda: zipped({"a.csv": table("A")}, zipfile.ZIP_BZIP2), "other than deflate"),
        (encrypted, "is encrypted"),
        (lambda: zipped({}), "has no files"),
        (lambda: zipped({"notes.txt": "Nothing"}), "No file could be read"),
        (lambda: zipped({"a.csv": "Nothing"}), "in/a.csv is not JSON"),
        (lambda: zipped({"mimetype": "x", "content.xml": "y"}), "OpenDocument"),
        (lambda: zipped({"[Content_Types].xml": "x", "word/document.xml": "y"}), "no workbook"),
    ],
    ids=range(10),
)
def test_an_archive_that_cannot_be_read_is_refused_before_any_result(upigen, make, words):
    run = upigen("derive", written(make(), "in"))
    assert (run.status, run.out) == (2, "")
    assert words in run.err


def test_archives_may_nest_up_to_the_limit(upigen):
    assert upigen("derive", written(nested(table("A"), 3))).status == 0


def test_backslashes_in_an_archive_s_names_are_slashes(upigen):
    members = {
        "in/": "",
        "in/b.csv": table("A"),
        "inB.csv": table("B", "EURO"),
        "in/~$t.xlsx": b"\x05owner\0\0",
        "in/.hidden/t.csv": table("No"),
        "in/README": table("No"),
    }
    with_slashes = upigen("derive", written(zipped(members), "in.zip"))
    members = {name.replace("/", "\\"): content for name, content in members.items()}
    assert upigen("derive", written(zipped(members), "in.zip")) == with_slashes
    assert [line.get("File") for line in with_slashes.lines] == [None, "in.zip/inB.csv"]


def test_output_that_a_shell_pipes_into_the_folder_is_not_read(tmp_path):
    """As PowerShell does for `>`."""
    written(table("A") + "B,Fixed_Fixed,EUR,Constant,CASH\n" * 20_000, tmp_path / "a.csv")
    command = [*UPIGEN, "derive", tmp_path, "--format", "csv"]
    with (
        (tmp_path / "z.csv").open("wb", buffering=0) as output,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as run,
    ):
        output.writelines(islice(run.stdout, 50_000))
        run.stdout.close()
    assert (run.returncode, len((tmp_path / "z.csv").read_bytes().splitlines())) == (0, 20_002)


def test_a_file_is_read_as_it_was_when_the_run_began(upigen):
    notes = Counter()
    days = folder({"1.csv": table("A"), "2.csv": table("B")})
    deals = []
    for opened in open_inputs([days], ReadOptions(), notes):
        folder({"2.csv": table("B") + table("Later"), "3.csv": table("New")})
        deals += [row.cells[0] for batch in opened.batches for row in batch.rows(notes)]
    assert deals == ["A", "B"]
    assert [note.split()[1:3] for note in notes] == [["has", "grown"]]
