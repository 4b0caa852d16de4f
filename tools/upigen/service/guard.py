"""Turns away requests that come from another site's page, or without the credentials."""

import base64
import hmac
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.types import ASGIApp, Receive, Scope, Send

from .._wording import show
from .replies import ReplyError


@dataclass(frozen=True)
class Access:
    """Who may use the service, and under which host names."""

    credentials: bytes | None = None
    """`user:password`."""
    host: str = "localhost"
    """The name or address that the service listens on."""
    other_names: frozenset[str] = frozenset()
    """Further host names that clients may use, such as a proxy's."""


class AccessGuard:
    """Middleware that checks each request's Host, Origin and credentials."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app = app
        self._access = access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and (error := self._refusal(dict(scope["headers"]))):
            await error.response()(scope, receive, send)
        else:
            await self._app(scope, receive, send)

    def _refusal(self, headers: Mapping[bytes, bytes]) -> ReplyError | None:
        host = headers.get(b"host", b"").decode("latin-1")
        if not _is_own_host(host, self._access):
            return ReplyError(
                403, f"The service does not answer to {show(host)}; see --allow-host."
            )
        if b"origin" in headers:
            origin = headers[b"origin"].decode("latin-1").partition("://")[2]
            # A proxy may have rewritten Host, but not the name that the browser used.
            if origin != host and _host_name(origin) not in self._access.other_names:
                return ReplyError(403, "The service does not answer other sites' pages.")
        expected = self._access.credentials
        if expected and not hmac.compare_digest(_credentials(headers), expected):
            challenge = {"www-authenticate": 'Basic realm="upigen", charset="UTF-8"'}
            return ReplyError(401, "A user name and password are needed.", headers=challenge)
        return None


@lru_cache(maxsize=64)
def _is_own_host(host: str, access: Access) -> bool:
    """Whether the Host header names this service.

    Another site can point its own name at this machine, but it cannot take over an address.
    """
    name = _host_name(host)
    with suppress(ValueError):
        if ip_address(name).is_loopback or access.credentials:
            return True
    return name in ("localhost", access.host, *access.other_names)


def _host_name(host: str) -> str:
    with suppress(ValueError):
        parts = urlsplit(f"//{host}")
        if parts.netloc == host and "@" not in host:
            return parts.hostname or ""
    return ""


def _credentials(headers: Mapping[bytes, bytes]) -> bytes:
    scheme, _, encoded = headers.get(b"authorization", b"").partition(b" ")
    with suppress(ValueError):
        if scheme.lower() == b"basic":
            return base64.b64decode(encoded.strip(), validate=True)
    return b""
