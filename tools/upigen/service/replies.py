"""The envelope of every answer."""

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


def json_response(content: object, status: int = 200) -> Response:
    return Response(orjson.dumps(content), status, SAFETY_HEADERS, "application/json")


def cacheable(request: Request, content: bytes, media_type: str) -> Response:
    """A browser keeps it, but asks each time whether it has changed."""
    tag = f'"{len(content):x}-{crc32(content):x}"'
    headers = SAFETY_HEADERS | {"etag": tag, "cache-control": "no-cache"}
    if tag in request.headers.get("if-none-match", ""):
        return Response(None, 304, headers)
    return Response(content, 200, headers, media_type)


def reply(status: int = 200, /, **fields: Any) -> Response:
    fields.setdefault("message", "Success")
    return json_response({**fields, "responseCode": status}, status)


class ReplyError(Exception):
    """Ends a request with an error's envelope."""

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
