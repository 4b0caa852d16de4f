"""The request form, laid out from the templates."""

from itertools import count

from fastapi import FastAPI, Response
from fastapi.responses import HTMLResponse
from fastapi.staticfiles import StaticFiles
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from .. import _resources
from .._wording import show
from ..runtime import UPI_LEVEL
from ..tables import resolved_schema
from .backend import Backend
from .replies import SAFETY_HEADERS, ReplyError

_WEB = _resources.TEMPLATES / "web"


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

    app.mount("/static", StaticFiles(directory=_WEB / "static"))
