"""JSON Lines, an array, or documents one after another, without holding the file in memory."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import orjson

from ..runtime import Fault, RefusedError
from .json_text import may_nest_too_deep, parse, parse_exactly, structure
from .rows import LONGEST_LINE, MANY_ROWS, TOO_LONG, Notes, Row
from .text import blocks

_DOCUMENTS_PER_BATCH = 500
_ARRAY_START = re.compile(r"\[\s*(?:\{|$)")
_MANY_LINES = re.compile(rf"(?:.*+\n){{{MANY_ROWS}}}")
_BETWEEN = re.compile(r"[\s,\ufeff]*")
_RECORDS_KEY = re.compile(r'\s*"records"\s*:\s*\[')
_REST_LOST = " The rest of the file was not read, because the next document cannot be found."
_as_text = json.JSONEncoder(ensure_ascii=False).encode
_raw_decode = json.JSONDecoder().raw_decode


@dataclass(frozen=True)
class Lines:
    first: int
    text: str | None

    @property
    def is_large(self) -> bool:
        return _MANY_LINES.match(self.text or "") is not None

    def rows(self, notes: Notes) -> Iterator[Row]:
        if self.text is None:
            yield Row(self.first, None, [Fault("", TOO_LONG)])
            return
        loads = parse if may_nest_too_deep(self.text) else orjson.loads
        for line, text in enumerate(self.text.split("\n"), self.first):
            try:
                document = loads(text)
                document["Header"]
            except (ValueError, LookupError, TypeError):  # not what nearly every line is
                if text and not text.isspace():
                    yield from _unwrapped(_row(line, text))
            else:
                yield Row(line, document, (), text)


@dataclass(frozen=True)
class Documents:
    texts: list[tuple[int, str | Fault]]

    @property
    def is_large(self) -> bool:
        return len(self.texts) >= MANY_ROWS

    def rows(self, notes: Notes) -> Iterator[Row]:
        for line, text in self.texts:
            row = _row(line, text) if isinstance(text, str) else Row(line, None, [text])
            yield from _unwrapped(row)


def _row(line: int, text: str) -> Row:
    try:
        return Row(line, parse(text), (), text.lstrip("\ufeff"))
    except RefusedError as error:
        return Row(line, None, error.faults)


def _unwrapped(row: Row) -> list[Row]:
    """What a saved body of DSB's API or upigen's holds under `record` or `records`."""
    if type(row.document) is dict and "Header" not in row.document:
        if type(record := row.document.get("record")) is dict:
            return [Row(row.line, record, (), _as_text(parse_exactly(row.text or "")["record"]))]
        if type(records := row.document.get("records")) is list:
            texts = map(_as_text, parse_exactly(row.text or "")["records"])
            return [
                Row(row.line, each, (), text) for each, text in zip(records, texts, strict=True)
            ]
    return [row]


def starts_list_of_records(head: str) -> bool:
    start = len(head) - len(head.lstrip())
    return _records_start(head, start, len(head)) is not None


def _records_start(text: str, start: int, end: int) -> int | None:
    """Where the list under `records` starts, if the document at `start` is such an answer."""
    if not text.startswith("{", start) or text.find('"records"', start, end) < 0:
        return None
    member = start + 1
    for match, depth in structure(text, start):
        if depth <= 0 or text[member : match.start()].lstrip().startswith('"Header"'):
            break
        if depth == 2 and _RECORDS_KEY.fullmatch(text, member, match.end()):
            return match.end()
        member = match.end()
    return None


def is_object_line(line: str) -> bool:
    return line.lstrip().startswith("{") and not _row(0, line).faults


def is_json_lines(head: str) -> bool:
    """Judged by more than the first line, which may be the bad one."""
    first, *others = [line for line in head.split("\n", 50)[:50] if line.strip()] or [""]
    first = first.strip()
    if is_object_line(first):
        return True
    opens_document = first == "{" or (_ARRAY_START.match(first) and _row(0, first).faults)
    return not opens_document and any(map(is_object_line, others))


def line_batches(chunks: Iterable[str]) -> Iterator[Lines]:
    return (Lines(line, text) for line, text in blocks(chunks))


def document_batches(chunks: Iterable[str]) -> Iterator[Documents]:
    batch: list[tuple[int, str | Fault]] = []
    size = 0
    for line, text in _Splitter(iter(chunks)).documents():
        batch.append((line, text))
        size += len(text) if isinstance(text, str) else 0
        if len(batch) >= _DOCUMENTS_PER_BATCH or size > LONGEST_LINE:
            yield Documents(batch)
            batch, size = [], 0
    yield Documents(batch)


class _Splitter:
    """Finds where each document ends, even a broken one if its brackets balance."""

    def __init__(self, chunks: Iterator[str]) -> None:
        self._chunks = chunks
        self._text = ""
        self._at = 0
        self._line = 1

    def documents(self) -> Iterator[tuple[int, str | Fault]]:
        in_array = False
        around_records: bool | None = None  # within an answer's list: `in_array` outside it
        while first := self._next_character():
            if first == "]" and around_records is not None:
                in_array, around_records = around_records, None
                if not self._skip_rest_of_answer():
                    yield self._line, Fault("", "The answer is cut short after its records.")
                    return
                continue
            if first == ("]" if in_array else "["):
                in_array = not in_array
                self._take(self._at + 1)
                continue
            line, end = self._line, self._end()
            start = _records_start(self._text, self._at, end or len(self._text))
            if start is not None and around_records is None:
                in_array, around_records = True, in_array
                self._take(start)
            elif end is not None:
                text = self._take(end)
                yield line, text if len(text) <= LONGEST_LINE else Fault("", TOO_LONG)
            elif len(self._text) - self._at > LONGEST_LINE:
                is_alone = self._skip_long_document()
                yield line, Fault("", TOO_LONG + ("" if is_alone else _REST_LOST))
            else:
                rest = self._take(len(self._text))
                had_more = in_array or "\n{" in rest
                yield line, Fault("", _row(line, rest).faults[0].message + _REST_LOST * had_more)
                return
        if in_array:
            yield self._line, Fault("", "The file ends before its array does; it may be cut short.")

    def _skip_rest_of_answer(self) -> bool:
        self._text, self._at = '{"records":[' + self._text[self._at :], 0
        end = self._end()
        self._take(end or 0)
        return end is not None

    def _next_character(self) -> str:
        while True:
            between = _BETWEEN.match(self._text, self._at)
            self._take(between.end() if between else self._at)
            if self._at < len(self._text) or not self._read_more():
                return self._text[self._at : self._at + 1]

    def _end(self) -> int | None:
        """None if the document is too long, or the file ends within it."""
        while True:
            end = self._end_in_view()
            if end is not None and end < len(self._text):  # or a number might go on
                return end
            if len(self._text) - self._at > LONGEST_LINE or not self._read_more():
                return end

    def _end_in_view(self) -> int | None:
        try:
            return _raw_decode(self._text, self._at)[1]
        except (ValueError, RecursionError):
            for match, depth in structure(self._text, self._at):
                if depth < 0 or (depth == 0 and match[0] == ","):
                    return max(match.start(), self._at + 1)
                if depth == 0:
                    return match.end()
        return None

    def _skip_long_document(self) -> bool:
        """Passes over it a piece at a time. False if the file ends first."""
        depth, in_string, escaped = 0, False, -1
        while True:
            for match in re.compile(r'["\\\[\]{}]').finditer(self._text, self._at):
                if match.start() == escaped:
                    continue
                if match[0] == '"':
                    in_string = not in_string
                elif in_string:
                    escaped = match.end() if match[0] == "\\" else -1
                else:
                    depth += (match[0] in "[{") - (match[0] in "]}")
                if depth <= 0 and not in_string:
                    self._take(match.end())
                    return True
            escaped -= len(self._text)
            self._take(len(self._text))
            if not self._read_more():
                return False

    def _take(self, end: int) -> str:
        text, self._at = self._text[self._at : end], end
        self._line += text.count("\n")
        return text

    def _read_more(self) -> bool:
        chunk = next(self._chunks, "")
        if chunk:
            self._text, self._at = self._text[self._at :] + chunk, 0
        return bool(chunk)
