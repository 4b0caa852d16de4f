"""Builds the service's responses: JSON replies, errors and static content."""

import gzip
from collections.abc import Mapping, Sequence
from typing import Any
from zlib import crc32

import orjson
from starlette.requests import Request
from starlette.responses import Response

from ..jobs import fault_list
from ..runtime import Fault

# No other site may frame a page or load an answer as a script, and a page loads only its own files.
SAFETY_HEADERS = {
    "content-security-policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "cross-origin-resource-policy": "same-origin",
    "x-content-type-options": "nosniff",
}


class StaticContent:
    """Content that a browser caches, and revalidates by its ETag on each use."""

    def __init__(self, content: bytes, media_type: str) -> None:
        self._content, self._media_type = content, media_type
        self._gzipped = gzip.compress(content, compresslevel=4, mtime=0)
        self._etag = f'W/"{len(content):x}-{crc32(content):x}"'

    def response(self, request: Request) -> Response:
        headers = {"etag": self._etag, "cache-control": "no-cache", "vary": "accept-encoding"}
        headers |= SAFETY_HEADERS
        if self._etag in request.headers.get("if-none-match", ""):
            return Response(None, 304, headers)
        if "gzip" in map(str.strip, request.headers.get("accept-encoding", "").split(",")):
            headers["content-encoding"] = "gzip"
            return Response(self._gzipped, 200, headers, self._media_type)
        return Response(self._content, 200, headers, self._media_type)


def reply(status: int = 200, /, **fields: Any) -> Response:
    fields.setdefault("message", "Success")
    content = orjson.dumps({**fields, "responseCode": status})
    return Response(content, status, SAFETY_HEADERS, "application/json")


class ReplyError(Exception):
    """Ends a request with an error reply."""

    def __init__(
        self,
        status: int,
        message: str,
        faults: Sequence[Fault] = (),
        headers: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(message)
        self.status = status
        self.faults = faults
        self.headers = headers or {}

    def response(self, **fields: Any) -> Response:
        if self.faults:
            fields["Errors"] = fault_list(self.faults)
        response = reply(self.status, message=str(self), **fields)
        response.headers.update(self.headers)
        return response
