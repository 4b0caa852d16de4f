"""`upigen serve`: runs the REST API and the request form."""

import os
import socket
from argparse import Namespace
from importlib.util import find_spec
from ipaddress import ip_address

from .._errors import CannotRunError
from .._packages import open_package
from ..library import Store
from .console import say

_USER, _PASSWORD = "UPIGEN_USER", "UPIGEN_PASSWORD"


def serve(options: Namespace) -> int:
    if not (find_spec("fastapi") and find_spec("uvicorn")):
        raise CannotRunError("The service needs FastAPI and uvicorn: install upigen[serve].")
    from ..service import Access, create_app, run

    catalogue, credentials = open_package(options.products), _credentials()
    if options.library:
        Store(options.library).close()
    names = frozenset(name.lower() for name in options.allow_host)
    with _listener(options.host, options.port, credentials is not None) as listener:
        app = create_app(
            catalogue, options.library, Access(credentials, options.host.lower(), names)
        )
        host = f"[{options.host}]" if ":" in options.host else options.host
        say(f"Serving on http://{host}:{listener.getsockname()[1]}/ until interrupted.")
        run(app, listener)
    return 0


def _credentials() -> bytes | None:
    user, password = os.environ.get(_USER, ""), os.environ.get(_PASSWORD, "")
    if bool(user) != bool(password) or ":" in user:
        raise CannotRunError(f"Set both {_USER}, without a colon, and {_PASSWORD}; or neither.")
    return os.fsencode(f"{user}:{password}") if user else None


def _listener(host: str, port: int, has_credentials: bool) -> socket.socket:
    try:
        family, _, _, _, address = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)[0]
        if not has_credentials and not ip_address(address[0]).is_loopback:
            raise CannotRunError(
                f"Other machines could reach {host}. Set {_USER} and {_PASSWORD} in the "
                "environment for HTTP Basic, and put TLS in front."
            )
        listener = socket.create_server((address[0], port), family=family, backlog=1024)
    except (OSError, OverflowError, UnicodeError) as error:
        raise CannotRunError(f"Cannot listen on {host}, port {port}: {error}.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # connections inherit it
    return listener
