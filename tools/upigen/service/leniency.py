"""Lets every GET route answer HEAD, and takes a blank parameter for an absent one."""

import re

from starlette.types import ASGIApp, Receive, Scope, Send

_BLANK = re.compile(rb"(?:pageSize|pageNum|schemaName|create|explain|cfi)(?:=(?:\+|%20)*)?")


class LenientRequests:
    """Middleware that rewrites HEAD as GET and drops blank parameters."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") == "HEAD":  # in a copy, so that the server still drops the body
            scope = {**scope, "method": "GET"}
        if query := scope.get("query_string"):
            given = (
                parameter for parameter in query.split(b"&") if not _BLANK.fullmatch(parameter)
            )
            scope = {**scope, "query_string": b"&".join(given)}
        await self._app(scope, receive, send)
