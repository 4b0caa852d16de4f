"""The text of a cell, from CSV and from workbooks."""

import io
import zipfile
from datetime import date, timedelta

import openpyxl
import pytest
from openpyxl.worksheet.formula import ArrayFormula
from tests.support.tables import cells, derive, workbook

HEADER = ["NotionalCurrency", "NotionalSchedule", "DeliveryType", "Note"]
SWAP = ["EUR", "Constant", "CASH"]
AS_CSV = ("--product", "Fixed_Fixed", "--format", "csv")


def edited(content, *replacements):
    data = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(data, "w") as new:
        for name in old.namelist():
            text = old.read(name)
            for pair in replacements:
                text = text.replace(*pair)
            new.writestr(name, text)
    return data.getvalue()


@pytest.mark.parametrize(
    "note",
    ["Pays:\n2,500,000,000 GBP", "Desks:\nred,green,blue,grey\nend", 'a,b,c,d\n"e",f,g,h', " x"],
)
@pytest.mark.parametrize("is_first", [False, True])
def test_a_quoted_note_is_one_cell(upigen, note, is_first):
    quoted = '"' + note.replace('"', '""') + '"'
    rows = [HEADER, [*SWAP, quoted], [*SWAP, "ok"]]
    text = "".join(",".join(row[::-1] if is_first else row) + "\n" for row in rows)
    run = derive(upigen, text, *AS_CSV)
    assert (run.status, [row["Note"] for row in cells(run)]) == (0, [note, "ok"])


def test_quoted_lines_may_cross_the_pieces_in_which_a_file_is_read(upigen):
    notes = [f"{number}\n" * 150 + "x" * 9000 for number in range(100)]
    text = ",".join(HEADER) + "".join(f'\n{",".join(SWAP)},"{note}"' for note in notes)
    assert [row["Note"] for row in cells(derive(upigen, text, *AS_CSV))] == notes


@pytest.mark.parametrize(
    ("value", "number_format", "shown"),
    [
        ("a_x000D_\nb_x0009_c", "General", "a\nb\tc"),
        ("a_x005F_x000D_", "General", "a_x000D_"),
        (4.5678901234567e25, "General", "45678901234567000000000000"),
        (0.1 + 0.7, "General", "0.8"),
        (0.00001, "General", "0.00001"),
        (2.5, "0", "2.5"),
        (37833100, "000000000", "037833100"),
        (False, "General", "FALSE"),
        (timedelta(hours=49, minutes=5), "[h]:mm:ss", "49:05:00"),
        (date(2031, 2, 3), "dd/mm/yyyy", "2031-02-03"),
        (20310203, "dd/mm/yyyy", "20310203"),
        (ArrayFormula("D2", "=SUM(1,2)"), "General", "'=SUM(1,2)"),
    ],
    ids=range(12),
)
def test_a_workbook_s_cell_as_it_is_shown(upigen, value, number_format, shown):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in (HEADER, SWAP):
        book.active.append(row)
    book.active["D2"] = value
    book.active["D2"].number_format = number_format
    book.save(data)
    assert cells(derive(upigen, data.getvalue(), *AS_CSV))[0]["Note"] == shown


def test_strict_open_xml(upigen):
    content = workbook(Trades=[HEADER, [*SWAP, "x"]])
    old, new = b"schemas.openxmlformats.org/%s/2006", b"purl.oclc.org/ooxml/%s"
    strict = edited(
        content,
        *(
            (old % namespace, new % namespace)
            for namespace in (b"spreadsheetml", b"officeDocument")
        ),
    )
    assert derive(upigen, strict, *AS_CSV) == derive(upigen, content, *AS_CSV)


def test_a_cell_beside_the_table_spoils_no_row(upigen):
    rows = [HEADER, [*SWAP, "x", None, "Total"], [None] * 5 + [7]]
    run = derive(upigen, workbook(Trades=rows), *AS_CSV)
    assert (run.status, len(cells(run))) == (0, 1)
    assert "a cell beside the table has no heading; not read (2 rows)" in run.err
