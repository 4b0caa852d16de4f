"""Every kind of frame and column type gets the command's answers for the same random table."""

import csv
import io
from random import Random

import pytest
from tests.support import LABELS, examples, record, with_check_character
from tests.support.frames import FRAME_MAKERS, csv_text, last_columns
from tests.support.records import flattened
from tests.support.tables import written
from upigen.library import Library

pytestmark = [
    pytest.mark.parametrize("seed", range(6)),
    pytest.mark.filterwarnings("ignore::UserWarning"),
]


def drawn_examples(random):
    """A few products' requests, and their records under made-up codes."""
    choices = [
        (label, number)
        for label in random.sample(LABELS, 3)
        for number, example in enumerate(examples(label))
        if "product" in example
    ]
    chosen = random.sample(choices, min(len(choices), 6))
    requests = [examples(label)[number]["request"] for label, number in chosen]
    return requests, [record(label, code, number) for code, (label, number) in enumerate(chosen)]


def cells_of(document):
    return {
        name: "" if value is None else str(value) for name, value in flattened(document).items()
    }


def random_table(random, rows, repeatable):
    """Rows that repeat, with some cells emptied or misplaced, and perhaps with a column twice."""
    rows = random.choices(rows, k=24)
    names = list(dict.fromkeys(name for row in rows for name in row))
    columns = [(name, [row.get(name, "") for row in rows]) for name in names]
    for _, cells in random.choices(columns, k=5):
        cells[random.randrange(len(cells))] = random.choice(["", random.choice(cells)])
    # This one is always filled, since the commands leave out a blank row.
    columns.append(("Checked", random.choices(["True", "False"], k=len(rows))))
    random.shuffle(columns)
    repeated = [column for column in columns if column[0].startswith(repeatable)]
    for name, cells in random.sample(repeated, min(len(repeated), random.choice([0, 2]))):
        others = [random.choice(cells) if random.random() < 0.4 else cell for cell in cells]
        columns.append((name, others))
    return columns


def frames_of(random, columns):
    for make in FRAME_MAKERS:
        yield make.__name__, make(random, columns)


def added_by_command(run, columns):
    header, *rows = csv.reader(io.StringIO(run.out))
    return list(zip(header, map(list, zip(*rows, strict=True)), strict=True))[len(columns) :]


def test_find(upigen, seed):
    random = Random(seed)
    requests, records = drawn_examples(random)
    codes = [{"UPI": known["Identifier"]["UPI"]} for known in records]
    rows = [cells_of(request | code) for request, code in zip(requests, codes, strict=True)]
    columns = random_table(random, rows, ("Attributes", "Header"))
    compare = random.choice([None, "UPI"])
    with Library.create("db") as library:
        library.import_records(records[1:])
        options = ["--library", "db", "--format", "csv", *(["--compare", "UPI"] * bool(compare))]
        run = upigen("library", "find", written(csv_text(columns)), *options)
        expected = added_by_command(run, columns)
        assert any(dict(expected)["UPI (upigen)"])
        for kind, frame in frames_of(random, columns):
            found = library.find_frame(frame, compare=compare)
            assert type(found) is type(frame)
            assert last_columns(found, len(expected)) == expected, kind


def test_describe(upigen, seed):
    random = Random(seed)
    _, records = drawn_examples(random)
    codes = [known["Identifier"]["UPI"] for known in records]
    codes += [codes[0].lower(), f" {codes[0]} ", with_check_character("QZ999999999"), "QZ1", ""]
    rows = [{"Status": f"T{number}", "UPI": code} for number, code in enumerate(codes)]
    columns = random_table(random, rows, ())
    with Library.create("db") as library:
        library.import_records(records)
        run = upigen("library", "describe", written(csv_text(columns)), "--library", "db")
        expected = added_by_command(run, columns)
        assert any(dict(expected)["UseCase"])
        for kind, frame in frames_of(random, columns):
            assert last_columns(library.describe_frame(frame), len(expected)) == expected, kind


def test_import(upigen, seed):
    random = Random(seed)
    _, records = drawn_examples(random)
    rows = [
        cells_of(known) | {"Identifier_LastUpdateDateTime": f"2025-01-0{day} 0{day - 1}:00:00"}
        for known in records
        for day in (1, 2)
    ]
    columns = random_table(random, rows, ("Attributes", "Identifier_Status"))
    run = upigen("library", "import", written(csv_text(columns)), "--library", "db")
    errors = [line for line in run.err.splitlines() if line.startswith("trades.csv, row")]
    with Library("db") as library:
        expected = list(library.export())
    assert expected
    for number, (kind, frame) in enumerate(frames_of(random, columns)):
        with Library.create(f"{number}.db") as library:
            report = library.import_records(frame)
            assert list(library.export()) == expected, kind
        assert [line.replace("the frame", "trades.csv") for line in report.errors] == errors, kind
