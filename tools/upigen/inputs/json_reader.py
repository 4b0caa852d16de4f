"""Streams JSON Lines, a JSON array or consecutive documents, without loading the whole file."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import orjson

from ..runtime import Fault, RefusedError
from .json_text import may_nest_too_deep, parse, parse_exactly, scan_brackets
from .rows import MANY_ROWS, MAX_LINE_LENGTH, TOO_LONG, Notes, Row
from .text import whole_lines

_DOCUMENTS_PER_BATCH = 500
_ARRAY_START = re.compile(r"\[\s*(?:\{|$)")
_MANY_LINES = re.compile(rf"(?:.*+\n){{{MANY_ROWS}}}")
_SEPARATORS = re.compile(r"[\s,\ufeff]*")
_RECORDS_KEY = re.compile(r'\s*"records"\s*:\s*\[')
_REST_LOST = " The rest of the file was not read, because the next document cannot be found."
_as_text = json.JSONEncoder(ensure_ascii=False).encode
_raw_decode = json.JSONDecoder().raw_decode


@dataclass(frozen=True)
class JsonLines:
    """A batch of JSON Lines. `text` is None for a single line that is too long."""

    first_line: int
    text: str | None

    @property
    def is_large(self) -> bool:
        return _MANY_LINES.match(self.text or "") is not None

    def rows(self, notes: Notes) -> Iterator[Row]:
        if self.text is None:
            yield Row(self.first_line, None, [Fault("", TOO_LONG)])
            return
        loads = parse if may_nest_too_deep(self.text) else orjson.loads
        for line, text in enumerate(self.text.split("\n"), self.first_line):
            try:
                document = loads(text)
                document["Header"]
            except (ValueError, LookupError, TypeError):  # a rare line, which takes the slow path
                if text and not text.isspace():
                    yield from _unwrap_response(_parse_row(line, text))
            else:
                yield Row(line, document, (), text)


@dataclass(frozen=True)
class JsonDocuments:
    """A batch of JSON documents, each as its line number and its text or a fault."""

    texts: list[tuple[int, str | Fault]]

    @property
    def is_large(self) -> bool:
        return len(self.texts) >= MANY_ROWS

    def rows(self, notes: Notes) -> Iterator[Row]:
        for line, text in self.texts:
            row = _parse_row(line, text) if isinstance(text, str) else Row(line, None, [text])
            yield from _unwrap_response(row)


def _parse_row(line: int, text: str) -> Row:
    try:
        return Row(line, parse(text), (), text.lstrip("\ufeff"))
    except RefusedError as error:
        return Row(line, None, error.faults)


def _unwrap_response(row: Row) -> list[Row]:
    """The records in a saved response from DSB's or upigen's API, or else the row itself."""
    if type(row.document) is dict and "Header" not in row.document:
        if type(record := row.document.get("record")) is dict:
            return [Row(row.line, record, (), _as_text(parse_exactly(row.text or "")["record"]))]
        if type(records := row.document.get("records")) is list:
            texts = map(_as_text, parse_exactly(row.text or "")["records"])
            return [
                Row(row.line, item, (), text) for item, text in zip(records, texts, strict=True)
            ]
    return [row]


def starts_list_of_records(head: str) -> bool:
    start = len(head) - len(head.lstrip())
    return _records_start(head, start, len(head)) is not None


def _records_start(text: str, start: int, end: int) -> int | None:
    """Where the `records` list starts, if the document at `start` is a saved API response."""
    if not text.startswith("{", start) or text.find('"records"', start, end) < 0:
        return None
    member_start = start + 1
    for match, depth in scan_brackets(text, start):
        if depth <= 0 or text[member_start : match.start()].lstrip().startswith('"Header"'):
            break
        if depth == 2 and _RECORDS_KEY.fullmatch(text, member_start, match.end()):
            return match.end()
        member_start = match.end()
    return None


def is_object_line(line: str) -> bool:
    return line.lstrip().startswith("{") and not _parse_row(0, line).faults


def is_json_lines(head: str) -> bool:
    """Whether text starts like JSON Lines. Later lines are checked too, since the first may be
    broken."""
    first_line, *later_lines = [line for line in head.split("\n", 50)[:50] if line.strip()] or [""]
    first_line = first_line.strip()
    if is_object_line(first_line):
        return True
    opens_document = first_line == "{" or (
        _ARRAY_START.match(first_line) and _parse_row(0, first_line).faults
    )
    return not opens_document and any(map(is_object_line, later_lines))


def line_batches(chunks: Iterable[str]) -> Iterator[JsonLines]:
    return (JsonLines(line, text) for line, text in whole_lines(chunks))


def document_batches(chunks: Iterable[str]) -> Iterator[JsonDocuments]:
    batch: list[tuple[int, str | Fault]] = []
    size = 0
    for line, text in _Splitter(iter(chunks)).documents():
        batch.append((line, text))
        size += len(text) if isinstance(text, str) else 0
        if len(batch) >= _DOCUMENTS_PER_BATCH or size > MAX_LINE_LENGTH:
            yield JsonDocuments(batch)
            batch, size = [], 0
    yield JsonDocuments(batch)


class _Splitter:
    """Finds where each document ends, even a broken one if its brackets balance."""

    def __init__(self, chunks: Iterator[str]) -> None:
        self._chunks = chunks
        self._buffer = ""
        self._position = 0
        self._line = 1

    def documents(self) -> Iterator[tuple[int, str | Fault]]:
        in_array = False
        # Inside a response's `records` list, this is what `in_array` was outside it.
        was_in_array: bool | None = None
        while character := self._next_character():
            if character == "]" and was_in_array is not None:
                in_array, was_in_array = was_in_array, None
                if not self._skip_rest_of_response():
                    yield self._line, Fault("", "The answer is cut short after its records.")
                    return
                continue
            if character == ("]" if in_array else "["):
                in_array = not in_array
                self._consume_to(self._position + 1)
                continue
            line, end = self._line, self._document_end()
            start = _records_start(self._buffer, self._position, end or len(self._buffer))
            if start is not None and was_in_array is None:
                in_array, was_in_array = True, in_array
                self._consume_to(start)
            elif end is not None:
                text = self._consume_to(end)
                yield line, text if len(text) <= MAX_LINE_LENGTH else Fault("", TOO_LONG)
            elif len(self._buffer) - self._position > MAX_LINE_LENGTH:
                found_end = self._skip_long_document()
                yield line, Fault("", TOO_LONG + ("" if found_end else _REST_LOST))
            else:
                rest = self._consume_to(len(self._buffer))
                had_more = in_array or "\n{" in rest
                message = _parse_row(line, rest).faults[0].message
                yield line, Fault("", message + (_REST_LOST if had_more else ""))
                return
        if in_array:
            yield self._line, Fault("", "The file ends before its array does; it may be cut short.")

    def _skip_rest_of_response(self) -> bool:
        self._buffer, self._position = '{"records":[' + self._buffer[self._position :], 0
        end = self._document_end()
        self._consume_to(end or 0)
        return end is not None

    def _next_character(self) -> str:
        while True:
            separators = _SEPARATORS.match(self._buffer, self._position)
            self._consume_to(separators.end() if separators else self._position)
            if self._position < len(self._buffer) or not self._read_more():
                return self._buffer[self._position : self._position + 1]

    def _document_end(self) -> int | None:
        """Where the next document ends. None if it is too long, or if the file ends inside it."""
        while True:
            end = self._end_in_buffer()
            if end is not None and end < len(self._buffer):  # at the very end, a number may go on
                return end
            if len(self._buffer) - self._position > MAX_LINE_LENGTH or not self._read_more():
                return end

    def _end_in_buffer(self) -> int | None:
        try:
            return _raw_decode(self._buffer, self._position)[1]
        except (ValueError, RecursionError):
            for match, depth in scan_brackets(self._buffer, self._position):
                if depth < 0 or (depth == 0 and match[0] == ","):
                    return max(match.start(), self._position + 1)
                if depth == 0:
                    return match.end()
        return None

    def _skip_long_document(self) -> bool:
        """Skips a document one chunk at a time. Returns False if the file ends first."""
        depth, in_string, escaped_position = 0, False, -1
        while True:
            for match in re.compile(r'["\\\[\]{}]').finditer(self._buffer, self._position):
                if match.start() == escaped_position:
                    continue
                if match[0] == '"':
                    in_string = not in_string
                elif in_string:
                    escaped_position = match.end() if match[0] == "\\" else -1
                else:
                    depth += (match[0] in "[{") - (match[0] in "]}")
                if depth <= 0 and not in_string:
                    self._consume_to(match.end())
                    return True
            escaped_position -= len(self._buffer)
            self._consume_to(len(self._buffer))
            if not self._read_more():
                return False

    def _consume_to(self, end: int) -> str:
        text, self._position = self._buffer[self._position : end], end
        self._line += text.count("\n")
        return text

    def _read_more(self) -> bool:
        chunk = next(self._chunks, "")
        if chunk:
            self._buffer, self._position = self._buffer[self._position :] + chunk, 0
        return bool(chunk)
