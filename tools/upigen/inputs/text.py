"""Decompresses and decodes bytes into text, one chunk at a time."""

import codecs
import gzip
import io
import math
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from .._errors import CannotRunError
from .rows import MAX_LINE_LENGTH, Notes

_CHUNK_SIZE = 1 << 18
_HEAD_SIZE = 8
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_UNDECODED = re.compile("[\udc80-\udcff]")
# How UTF-8's accented letters and punctuation look in a console's code page, or in Windows-1252.
_GARBLED = re.compile("[├┬┼][^\\x00-\\x7f─]|[ΓÔ][Çé][^\\x00-\\x7f]|Ã[¡-¿]|â€")
_GARBLED_NOTE = (
    "has garbled letters, as when Windows PowerShell redirects UTF-8 with >. "
    "If upigen wrote it, write it again with --out."
)
_AS_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}


class ByteStream(io.RawIOBase):
    """A stream whose first bytes, `head`, can be inspected before reading, even on a pipe."""

    def __init__(
        self,
        stream: io.BufferedIOBase,
        name: str,
        compression: str = "",
        max_bytes: int | None = None,
    ) -> None:
        self.on_read: Callable[[int], None] | None = None
        """Called with the size of each chunk that is read."""
        self._compression = compression
        self._stream = stream
        self._name = name
        self._bytes_left = math.inf if max_bytes is None else max_bytes
        self.head = self._unread = b""
        while len(self.head) < _HEAD_SIZE and (more := self._read(_CHUNK_SIZE)):
            self.head = self._unread = self.head + more

    def readable(self) -> bool:
        return True

    def read(self, size: int = _CHUNK_SIZE, /) -> bytes:
        if not self._unread:
            return self._read(size)
        data, self._unread = self._unread[:size], self._unread[size:]
        return data

    def _read(self, size: int) -> bytes:
        try:
            data = self._stream.read1(int(min(size, self._bytes_left)))
        except Exception as error:  # each decompressor raises several kinds of its own
            if not self._compression or isinstance(error, CannotRunError):
                raise
            message = f"{self._name}: the {self._compression} data is damaged: {error}."
            raise CannotRunError(message) from None
        self._bytes_left -= len(data)
        if self.on_read:
            self.on_read(len(data))
        return data

    @property
    def is_from_gzip(self) -> bool:
        return self._compression == "gzip"

    @property
    def is_zip(self) -> bool:
        return self.head.startswith((b"PK\x03\x04", b"PK\x05\x06"))

    @property
    def is_parquet(self) -> bool:
        """Whether it starts like Parquet, and not like a text whose first word is PAR1."""
        return self.head.startswith(b"PAR1") and b"\x15" in self.head[:_HEAD_SIZE]

    def uncompressed(self) -> "ByteStream":
        if self.head.startswith(b"\x1f\x8b"):
            return ByteStream(gzip.GzipFile(fileobj=self), self._name, "gzip")
        return self


def decode_chunks(data: ByteStream, name: str, encoding: str | None, notes: Notes) -> Iterator[str]:
    """Yields text with line feeds as line endings. Invalid UTF-8 is read as Windows-1252."""
    chosen = _detect_encoding(data.head) or encoding or "utf-8"
    is_guess = chosen == "utf-8" and encoding is None
    decoder = codecs.getincrementaldecoder(chosen)("surrogateescape" if is_guess else "strict")
    newlines = io.IncrementalNewlineDecoder(decoder, translate=True)
    line, is_first = 1, True
    for chunk in chain(iter(data.read, b""), [b""]):
        try:
            text = newlines.decode(chunk, final=not chunk)
        except UnicodeError as error:
            raise CannotRunError(f"{name}, at or after line {line}: {error}.") from None
        if not text.isascii():
            text = text.removeprefix("\ufeff") if is_first else text
            if _UNDECODED.search(text):
                text = text.translate(_AS_WINDOWS_1252)
                notes[f"{name} is not UTF-8, and was read as Windows-1252; see --encoding."] = 0
            if chosen.startswith("utf-16") and _GARBLED.search(text):
                notes[f"{name} {_GARBLED_NOTE}"] = 0
        if not is_guess:  # only an error needs the line, and a guessed encoding never fails
            line += text.count("\n")
        if text:
            is_first = False
            yield text


def _detect_encoding(head: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:_HEAD_SIZE:2], head[1:_HEAD_SIZE:2]
    if odd and all(even) and not any(odd):
        return "utf-16-le"
    if odd and all(odd) and not any(even):
        return "utf-16-be"
    return None


def whole_lines(chunks: Iterable[str]) -> Iterator[tuple[int, str | None]]:
    """Yields runs of whole lines with the first line's number. None stands for an overlong line."""
    line, rest, is_skipping = 1, "", False
    for chunk in chunks:
        end_of_first = chunk.find("\n")
        length = len(rest) + (len(chunk) if end_of_first < 0 else end_of_first)
        if not is_skipping and length > MAX_LINE_LENGTH:
            yield line, None
            line, rest, is_skipping = line + 1, "", True
        if is_skipping:
            chunk, is_skipping = chunk.partition("\n")[2], end_of_first < 0
        whole, newline, rest = (rest + chunk).rpartition("\n")
        if newline:
            yield line, whole
            line += whole.count("\n") + 1
    if rest:
        yield line, rest
