"""Tables as users write them."""

import csv
import io
import zipfile
from pathlib import Path

import openpyxl

from .records import flattened


def table_of(documents):
    rows, text = [flattened(document) for document in documents], io.StringIO()
    writer = csv.DictWriter(text, dict.fromkeys(key for row in rows for key in row))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def written(content, name="trades.csv"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def derive(upigen, content, *options):
    return upigen("derive", written(content), *options)


def cells(run):
    return list(csv.DictReader(io.StringIO(run.out)))


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def folder(members):
    for name, content in members.items():
        Path("days", name).parent.mkdir(parents=True, exist_ok=True)
        written(content, Path("days", name))
    return "days"
