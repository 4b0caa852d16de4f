"""The request form, laid out from the templates."""

from itertools import count

from fastapi import FastAPI, Request, Response
from fastapi.responses import HTMLResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from .. import _resources
from .._wording import show
from ..runtime import UPI_LEVEL
from ..tables import resolved_schema
from .backend import Backend
from .replies import SAFETY_HEADERS, ReplyError, cacheable

_WEB = _resources.TEMPLATES / "web"
# Not from the machine's own table, which may call a script plain text.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def add_form(app: FastAPI, backend: Backend) -> None:
    pages = Environment(
        loader=FileSystemLoader(_WEB),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    products = {
        each.label: each
        for each in backend.catalogue.products
        if each.level == UPI_LEVEL and each.has_request
    }

    @app.get("/", include_in_schema=False)
    async def page() -> Response:
        html = pages.get_template("page.html.jinja").render(
            products=[[*each.kind, each.has_rules] for each in products.values()],
            has_library=backend.library is not None,
            is_sandbox=backend.is_sandbox,
        )
        return HTMLResponse(html, headers=SAFETY_HEADERS)

    @app.get("/form/{label}", include_in_schema=False)
    async def fields(label: str) -> Response:
        if label not in products:
            raise ReplyError(404, f"No product is named {show(label)}.")
        html = pages.get_template("fields.html.jinja").render(
            product=products[label],
            template=resolved_schema(products[label], None),
            new_id=count().__next__,
            lists={},
        )
        return HTMLResponse(html, headers=SAFETY_HEADERS)

    files = {each.name: each for each in (_WEB / "static").iterdir() if each.suffix in _MEDIA_TYPES}
    contents = {name: path.read_bytes() for name, path in files.items()}

    @app.get("/static/{name}", include_in_schema=False)
    async def static(name: str, request: Request) -> Response:
        if name not in files:
            raise ReplyError(404, f"No file is named {show(name)}.")
        return cacheable(request, contents[name], _MEDIA_TYPES[files[name].suffix])
