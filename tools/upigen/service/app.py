"""The application, and running it."""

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
from .api import add_api, unavailable
from .backend import Backend
from .bodies import context_of
from .form import add_form
from .guard import Access, Guard
from .leniency import Leniency
from .replies import ReplyError, Unchanging


def create_app(catalogue: Catalogue, library: Path | None, access: Access) -> FastAPI:
    backend = Backend(catalogue, library)
    # FastAPI's own documentation pages would load scripts from another host.
    app = FastAPI(lifespan=backend.running, openapi_url=None, redirect_slashes=False)
    app.add_middleware(Leniency)
    app.add_middleware(Guard, access=access)
    add_api(app, backend)
    add_form(app, backend)

    @cache
    def description() -> Unchanging:
        api = openapi.document(app, catalogue, needs_credentials=access.credentials is not None)
        return Unchanging(orjson.dumps(api), "application/json")

    @app.get("/openapi.json", include_in_schema=False)
    def describe(request: Request) -> Response:
        return description().response(request)

    async def answer_error(request: Request, error: Exception) -> Response:
        return _as_reply(request, error, backend).response(**context_of(request))

    expected = (ReplyError, HTTPException, RequestValidationError, QueryError, LibraryError)
    for kind in (*expected, Exception):
        app.add_exception_handler(kind, answer_error)
    return app


def _as_reply(request: Request, error: Exception, backend: Backend) -> ReplyError:
    if isinstance(error, ReplyError):
        return error
    if isinstance(error, HTTPException):
        message = f"{error.detail}: {request.method} {show(request.scope['path'])}."
        return ReplyError(error.status_code, message, headers=error.headers)
    if isinstance(error, RequestValidationError):
        messages = (
            f"{e['loc'][-1]}: {e['msg']}; found {show(e['input'])}." for e in error.errors()
        )
        return ReplyError(400, " ".join(messages))
    if isinstance(error, QueryError):
        return ReplyError(400, f"query: {error}")
    if isinstance(error, LibraryError):
        return unavailable(error, backend)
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
