"""Bytes as text, a piece at a time, however they were compressed or encoded."""

import codecs
import gzip
import io
import math
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from .._errors import CannotRunError
from .rows import LONGEST_LINE, Notes

_CHUNK = 1 << 18
_SNIFFED = 8
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_UNDECODED = re.compile("[\udc80-\udcff]")
# How UTF-8's accented letters and punctuation look in a console's code page, or in Windows-1252.
_RECODED = re.compile("[├┬┼][^\\x00-\\x7f─]|[ΓÔ][Çé][^\\x00-\\x7f]|Ã[¡-¿]|â€")
_RECODED_NOTE = (
    "has garbled letters, as when Windows PowerShell redirects UTF-8 with >. "
    "If upigen wrote it, write it again with --out."
)
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


class Bytes(io.RawIOBase):
    """A stream whose start can be looked at first, even if it is a pipe."""

    def __init__(
        self, stream: io.BufferedIOBase, name: str, packing: str = "", most_bytes: int | None = None
    ) -> None:
        self.count: Callable[[int], None] | None = None
        """Is told the size of each piece that is read."""
        self._packing = packing
        self._stream = stream
        self._name = name
        self._left = math.inf if most_bytes is None else most_bytes
        self.head = self._unread = b""
        while len(self.head) < _SNIFFED and (more := self._read(_CHUNK)):
            self.head = self._unread = self.head + more

    def readable(self) -> bool:
        return True

    def read(self, size: int = _CHUNK, /) -> bytes:
        if not self._unread:
            return self._read(size)
        data, self._unread = self._unread[:size], self._unread[size:]
        return data

    def _read(self, size: int) -> bytes:
        try:
            data = self._stream.read1(int(min(size, self._left)))
        except Exception as error:  # each unpacker has several kinds of its own
            if not self._packing or isinstance(error, CannotRunError):
                raise
            message = f"{self._name}: the {self._packing} data is damaged: {error}."
            raise CannotRunError(message) from None
        self._left -= len(data)
        if self.count:
            self.count(len(data))
        return data

    @property
    def is_unpacked(self) -> bool:
        """Whether these are the contents of a gzip file."""
        return self._packing == "gzip"

    @property
    def is_zip(self) -> bool:
        return self.head.startswith((b"PK\x03\x04", b"PK\x05\x06"))

    def uncompressed(self) -> "Bytes":
        if self.head.startswith(b"\x1f\x8b"):
            return Bytes(gzip.GzipFile(fileobj=self), self._name, "gzip")
        return self


def decoded(data: Bytes, name: str, encoding: str | None, notes: Notes) -> Iterator[str]:
    """Every line ends in a line feed alone. What is not UTF-8 is taken for Windows-1252."""
    chosen = _detected(data.head) or encoding or "utf-8"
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
                text = text.translate(_WINDOWS)
                notes[f"{name} is not UTF-8, and was read as Windows-1252; see --encoding."] = 0
            if chosen.startswith("utf-16") and _RECODED.search(text):
                notes[f"{name} {_RECODED_NOTE}"] = 0
        if not is_guess:  # which cannot fail
            line += text.count("\n")
        if text:
            is_first = False
            yield text


def _detected(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:_SNIFFED:2], head[1:_SNIFFED:2]
    if odd and all(even) and not any(odd):
        return "utf-16-le"
    if odd and all(odd) and not any(even):
        return "utf-16-be"
    return None


def blocks(chunks: Iterable[str]) -> Iterator[tuple[int, str | None]]:
    """Runs of whole lines, each with its first line's number. None is one line that is too long."""
    line, rest, is_skipping = 1, "", False
    for chunk in chunks:
        end_of_first = chunk.find("\n")
        length = len(rest) + (len(chunk) if end_of_first < 0 else end_of_first)
        if not is_skipping and length > LONGEST_LINE:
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
