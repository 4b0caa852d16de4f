"""Builds the FastAPI application and runs it."""

import socket
from functools import cache
from pathlib import Path

import orjson
import uvicorn
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from .._wording import show
from ..library import LibraryError, QueryError
from ..runtime import Catalogue
from . import openapi
from .api import add_api, unavailable_error
from .backend import Backend
from .bodies import context_of
from .form import add_form
from .guard import Access, AccessGuard
from .leniency import LenientRequests
from .replies import ReplyError, StaticContent


def create_app(catalogue: Catalogue, library: Path | None, access: Access) -> FastAPI:
    backend = Backend(catalogue, library)
    # FastAPI's own documentation pages would load scripts from another host.
    app = FastAPI(lifespan=backend.running, openapi_url=None, redirect_slashes=False)
    app.add_middleware(LenientRequests)
    app.add_middleware(AccessGuard, access=access)
    add_api(app, backend)
    add_form(app, backend)

    @cache
    def description() -> StaticContent:
        api = openapi.document(app, catalogue, needs_credentials=access.credentials is not None)
        return StaticContent(orjson.dumps(api), "application/json")

    @app.get("/openapi.json", include_in_schema=False)
    def describe(request: Request) -> Response:
        return description().response(request)

    async def answer_error(request: Request, error: Exception) -> Response:
        return _as_reply(request, error, backend).response(**context_of(request))

    expected = (ReplyError, HTTPException, RequestValidationError, QueryError, LibraryError)
    for error_type in (*expected, Exception):
        app.add_exception_handler(error_type, answer_error)
    return app


def _as_reply(request: Request, error: Exception, backend: Backend) -> ReplyError:
    if isinstance(error, ReplyError):
        return error
    if isinstance(error, HTTPException):
        message = f"{error.detail}: {request.method} {show(request.scope['path'])}."
        return ReplyError(error.status_code, message, headers=error.headers)
    if isinstance(error, RequestValidationError):
        messages = (
            f"{problem['loc'][-1]}: {problem['msg']}; found {show(problem['input'])}."
            for problem in error.errors()
        )
        return ReplyError(400, " ".join(messages))
    if isinstance(error, QueryError):
        return ReplyError(400, f"query: {error}")
    if isinstance(error, LibraryError):
        return unavailable_error(error, backend)
    return ReplyError(500, "The service failed; its log has the cause.")


def run(app: FastAPI, listener: socket.socket) -> None:
    config = uvicorn.Config(
        app,
        log_level="warning",
        access_log=False,
        server_header=False,
        proxy_headers=False,
        ws="none",
    )
    uvicorn.Server(config).run([listener])
