"""The routes that serve the request form and its static files."""

from functools import cache

from fastapi import FastAPI, Request, Response
from fastapi.responses import HTMLResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from .. import _resources
from .._wording import readable, show
from .._words import other_names, own_description, searched_text
from ..runtime import UPI_LEVEL, Product
from ..tables import attributes_of, template_root
from .backend import Backend
from .form_fields import FormLayout
from .replies import SAFETY_HEADERS, ReplyError, StaticContent

_WEB = _resources.TEMPLATES / "web"
# The machine's own table of media types may call a script plain text, so it is not used.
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
        product.label: product
        for product in backend.catalogue.products
        if product.level == UPI_LEVEL and product.has_request
    }

    @cache
    def product_names() -> list[tuple[str, str, str, list[str]]]:
        """What the product finder shows of each product, and what it searches."""
        return [
            (
                readable(" · ".join(product.kind)),
                text,
                searched_text(label, text),
                other_names(label),
            )
            for label, product in products.items()
            for text in [own_description(template_root(product, None).description)]
        ]

    @app.get("/", include_in_schema=False)
    async def page() -> Response:
        html = pages.get_template("page.html.jinja").render(
            products=[[*product.kind, product.has_rules] for product in products.values()],
            names=product_names(),
            has_library=backend.library is not None,
            is_sandbox=backend.is_sandbox,
        )
        return HTMLResponse(html, headers=SAFETY_HEADERS)

    @cache
    def fields_of(product: Product) -> StaticContent:
        html = pages.get_template("fields.html.jinja").render(
            product=product,
            description=template_root(product, None).description,
            layout=FormLayout(attributes_of(product)),
        )
        return StaticContent(html.encode(), "text/html")

    @app.get("/form/{label}", include_in_schema=False)
    def fields(label: str, request: Request) -> Response:
        if label not in products:
            raise ReplyError(404, f"No product is named {show(label)}.")
        return fields_of(products[label]).response(request)

    files = {
        file.name: StaticContent(file.read_bytes(), _MEDIA_TYPES[file.suffix])
        for file in (_WEB / "static").iterdir()
        if file.suffix in _MEDIA_TYPES
    }

    @app.get("/static/{name}", include_in_schema=False)
    async def static(name: str, request: Request) -> Response:
        if name not in files:
            raise ReplyError(404, f"No file is named {show(name)}.")
        return files[name].response(request)
