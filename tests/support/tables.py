"""Tables as users write them."""

import csv
import io
import zipfile
from pathlib import Path

import openpyxl

from .records import flattened

CLASSES = ("Rates", "Credit", "Equity", "Foreign_Exchange", "Commodities")
KEYED = {
    "BaseProduct": ("BaseProduct", "SubProduct"),
    "OtherBaseProduct": ("OtherBaseProduct", "OtherSubProduct"),
    "UnderlyingAssetType": ("UnderlyingAssetType",),
    "UnderlyingIssuerType": ("UnderlyingIssuerType",),
    "Category": ("Category", "Group"),
}


def table_of(documents):
    rows, text = [flattened(document) for document in documents], io.StringIO()
    writer = csv.DictWriter(text, dict.fromkeys(key for row in rows for key in row))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def plain_cells(attributes, prefix=""):
    """As a person would write them: no path, and a key that is a value in a cell."""
    cells = {}
    for key, value in attributes.items():
        if not isinstance(value, dict):
            cells[prefix + key] = value
        elif key in CLASSES:
            cells |= plain_cells(value, f"{key} ") or {f"Attributes_{key}": "yes"}
        elif key in KEYED:
            for column in KEYED[key]:
                if value:
                    ((cells[prefix + column], value),) = value.items()
            cells |= plain_cells(value, prefix + "Other" * key.startswith("Other"))
        elif value.keys() in ({"Basket"}, {"UnderlyingAssetType"}) and not is_single(value):
            cells |= {prefix + key: "Basket"} | plain_cells(value, prefix)
        else:
            cells |= plain_cells(value, prefix)
    return cells


def is_single(underlying):
    return isinstance(underlying.get("UnderlyingAssetType"), dict)


def is_whole(value):
    """Templates permit empty text, and a few an empty underlier, which no table can say."""
    if "" in flattened(value).values():
        return False
    paths = [path for path, cell in flattened(value).items() if cell == {}]
    return not any(path.endswith(("Underlying", "UnderlyingAssetType")) for path in paths)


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
