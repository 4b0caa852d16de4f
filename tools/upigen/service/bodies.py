"""Reads a request's body, within limits, and the `requestContext` that the reply repeats."""

import json
from contextlib import suppress

import orjson
from starlette.requests import ClientDisconnect, Request

from ..inputs import parse
from ..runtime import Document, RefusedError
from .replies import ReplyError

LARGEST_BODY = 64 * 1024


async def read_envelope(request: Request) -> Document:
    # Another site's page can post a form or plain text without asking first, but not JSON.
    if (
        request.headers.get("content-type", "").partition(";")[0].strip().lower()
        != "application/json"
    ):
        raise ReplyError(415, "The body must be sent with Content-Type: application/json.")
    try:
        text = (await _body(request)).decode("utf-8-sig")
        envelope = parse(text)
    except UnicodeError:
        raise ReplyError(400, "The body is not UTF-8.") from None
    except RefusedError as error:
        raise ReplyError(400, str(error), error.faults) from None
    if not isinstance(envelope, dict):
        raise ReplyError(
            400, 'The body must be an object: {"record": {"Header": …, "Attributes": …}}'
        )
    if "requestContext" in envelope:  # the quicker parser rounds very long integers
        exact = json.loads(text.lstrip("\ufeff"))["requestContext"]
        envelope["requestContext"] = orjson.Fragment(json.dumps(exact))
    return envelope


def context_of(request: Request) -> Document:
    """The `requestContext` in the URL. A JSON object or array stays JSON; the rest is text."""
    text = request.query_params.get("requestContext") if request.scope["query_string"] else None
    if not text:
        return {}
    with suppress(RefusedError):
        if isinstance(parse(text), dict | list):
            return {"requestContext": orjson.Fragment(text.lstrip("\ufeff"))}
    return {"requestContext": text}


async def _body(request: Request) -> bytearray:
    too_large = ReplyError(413, f"The body is over the limit of {LARGEST_BODY:,} bytes.")
    if int(request.headers.get("content-length", 0)) > LARGEST_BODY:
        raise too_large
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > LARGEST_BODY:
                raise too_large
    except ClientDisconnect:
        raise ReplyError(400, "The body was cut short.") from None
    return body
