"""A table of texts as each kind of data frame, with column types drawn at random."""

import csv
import io
import re
from datetime import datetime
from decimal import Decimal
from itertools import pairwise

import numpy
import pandas
import polars
import pyarrow
import pyarrow.compute


def csv_text(columns):
    """`columns` are pairs of a name and its cells, so that a name may come twice."""
    text = io.StringIO()
    rows = zip(*(cells for _, cells in columns), strict=True)
    csv.writer(text).writerows([[name for name, _ in columns], *rows])
    return text.getvalue()


def last_columns(frame, count):
    """The last columns of any frame, as pairs of a name and its cells, with "" for null."""
    if isinstance(frame, pandas.DataFrame):
        pairs = [
            (name, cells.fillna("").tolist()) for name, cells in frame.iloc[:, -count:].items()
        ]
    elif isinstance(frame, polars.DataFrame):
        pairs = [(cells.name, cells.to_list()) for cells in frame.get_columns()[-count:]]
    else:
        named = list(zip(frame.schema.names, frame.columns, strict=True))[-count:]
        pairs = [(name, cells.to_pylist()) for name, cells in named]
    return [(name, [cell or "" for cell in cells]) for name, cells in pairs]


def _typed(cells):
    """What the cells hold, and their values."""
    filled = [cell for cell in cells if cell]
    for content, pattern, parse in (
        ("nothing", "", str),
        ("integer", r"0|-?[1-9]\d{0,2}", int),
        ("flag", "True|False", "True".__eq__),
        ("time", r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d", datetime.fromisoformat),
        ("text", ".*", str),
    ):
        if all(re.fullmatch(pattern, cell) for cell in filled):
            return content, [parse(cell) if cell else None for cell in cells]
    raise AssertionError(cells)


def _converted(values, convert):
    return [None if value is None else convert(value) for value in values]


_ARROW_TYPES = {
    "nothing": [pyarrow.null(), pyarrow.string(), pyarrow.float64()],
    "integer": [pyarrow.int16(), pyarrow.float32(), pyarrow.float64(), pyarrow.decimal128(12, 3)],
    "flag": [pyarrow.bool_()],
    "time": [pyarrow.timestamp("s"), pyarrow.timestamp("ns")],
    "text": [
        *(pyarrow.string(), pyarrow.large_string(), pyarrow.string_view()),
        *(pyarrow.binary(), pyarrow.binary_view()),
    ],
}
_PANDAS_TYPES = {
    "nothing": [object, "float64", "string", "datetime64[ns]"],
    "integer": [object, "Int16", "Float32", "float16", "float32", "float64", "Sparse[float]"],
    "flag": [object, "boolean"],
    "time": [object, "datetime64[s]", "datetime64[ns]"],
    "text": [object, str, "string[python]", "string[pyarrow]"],
}
_POLARS_TYPES = {
    "nothing": [polars.Null, polars.String, polars.Float64, polars.List(polars.String)],
    "integer": [polars.Int16, polars.Float32, polars.Float64, polars.Decimal(12, 3)],
    "flag": [polars.Boolean],
    "time": [polars.Datetime("ms"), polars.Datetime("ns")],
    "text": [polars.String, polars.Categorical, polars.Enum, polars.Binary, polars.Object],
}


def _arrow_column(random, cells, chunk_count):
    content, values = _typed(cells)
    arrow_type = random.choice(_ARROW_TYPES[content])
    encoding = random.choice(["plain", "plain", "dictionary", "null in dictionary", "runs"])
    if "view" in str(arrow_type) or arrow_type == pyarrow.null():
        encoding = "plain"
    cuts = [0, *sorted(random.choices(range(len(cells) + 1), k=chunk_count - 1)), len(cells)]
    chunks = [pyarrow.array(values[start:end], arrow_type) for start, end in pairwise(cuts)]
    if encoding == "runs":
        chunks = map(pyarrow.compute.run_end_encode, chunks)
    elif encoding != "plain":
        nulls = "mask" if encoding == "dictionary" else "encode"
        chunks = [chunk.dictionary_encode(nulls) for chunk in chunks]
    return pyarrow.chunked_array(chunks)


def arrow_table(random, columns):
    arrays = [_arrow_column(random, cells, random.randint(1, 3)) for _, cells in columns]
    return pyarrow.table(arrays, names=[name for name, _ in columns])


def arrow_batch(random, columns):
    arrays = [_arrow_column(random, cells, 1).chunk(0) for _, cells in columns]
    return pyarrow.record_batch(arrays, names=[name for name, _ in columns])


def _pandas_column(random, cells, may_be_arrow):
    if may_be_arrow and random.random() < 0.3:
        return pandas.Series(pandas.arrays.ArrowExtensionArray(_arrow_column(random, cells, 2)))
    content, values = _typed(cells)
    dtype = random.choice(_PANDAS_TYPES[content])
    if dtype is object:
        gap = random.choice([None, numpy.nan, pandas.NA, pandas.NaT])
        if content == "integer":
            values = _converted(values, lambda n: random.choice([int, numpy.float32, Decimal])(n))
        values = [gap if value is None else value for value in values]
    if dtype == "float16" and not may_be_arrow:  # an index cannot have this type
        dtype = "float32"
    column = pandas.Series(values, dtype=dtype)
    may_be_category = dtype not in ("float16", "Sparse[float]")
    return column.astype("category") if may_be_category and random.random() < 0.3 else column


def pandas_frame(random, columns, may_be_arrow=True):
    series = [_pandas_column(random, cells, may_be_arrow) for _, cells in columns]
    return pandas.concat(series, axis=1).set_axis([name for name, _ in columns], axis=1)


def pandas_with_index(random, columns):
    frame = pandas_frame(random, columns, may_be_arrow=False)
    # Levels count as the first columns, so that is what they must be in the file.
    count = random.choice([1, 2, 3, len(columns) - 1])
    levels = [frame.iloc[:, position] for position in range(min(count, len(columns)))]
    keeps_copies = frame.columns.is_unique and random.random() < 0.4
    return frame.iloc[:, 0 if keeps_copies else count :].set_index(levels)


def _polars_column(random, name, cells):
    content, values = _typed(cells)
    dtype = random.choice(_POLARS_TYPES[content])
    if dtype == polars.Object:
        return polars.Series(name, values, dtype)
    if dtype == polars.Enum:
        dtype = polars.Enum(sorted({*cells, "never used"}))
    return polars.Series(name, values).cast(dtype)


def polars_frame(random, columns):
    names = polars.read_csv(csv_text(columns).encode(), n_rows=0).columns
    pairs = zip(names, columns, strict=True)
    return polars.DataFrame([_polars_column(random, name, cells) for name, (_, cells) in pairs])


def pandas_from_csv(random, columns):
    options = random.choice([{}, {"dtype": str}, {"dtype_backend": "pyarrow"}])
    text = io.StringIO(csv_text(columns))
    return pandas.read_csv(text, keep_default_na=False, na_values=[""], **options)


def polars_from_csv(random, columns):
    return polars.read_csv(csv_text(columns).encode(), try_parse_dates=random.random() < 0.5)


FRAME_MAKERS = [
    *(pandas_frame, pandas_with_index, pandas_from_csv),
    *(polars_frame, polars_from_csv, arrow_table, arrow_batch),
]
