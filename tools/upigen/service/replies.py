"""The envelope of every answer."""

from collections.abc import Mapping, Sequence
from typing import Any

import orjson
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


def reply(status: int = 200, /, **fields: Any) -> Response:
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
