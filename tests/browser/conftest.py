import os
import shutil

import pytest
from tests.support.serving import upigen_serving
from upigen.library import Library


@pytest.fixture(scope="session")
def chromium():
    from playwright.sync_api import sync_playwright

    # Without one on the path, Playwright looks for its own.
    program = (
        os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    )
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=quiet)


@pytest.fixture
def page(chromium):
    """Fails its test on a script error, a dialog, or a request for another host."""
    context = chromium.new_context(permissions=["clipboard-read", "clipboard-write"])
    page, mishaps = context.new_page(), []

    def only_loopback(route):
        if route.request.url.startswith("http://127.0.0.1:"):
            route.continue_()
        else:
            mishaps.append(route.request.url)
            route.abort()

    context.route("**/*", only_loopback)
    page.on("pageerror", lambda error: mishaps.append(error))
    page.on("dialog", lambda dialog: (mishaps.append(dialog.message), dialog.dismiss()))
    yield page
    context.close()
    assert mishaps == []


@pytest.fixture
def expect():
    from playwright.sync_api import expect

    return expect


@pytest.fixture
def sandbox(tmp_path):
    Library.create(tmp_path / "upi.db", sandbox=True).close()
    with upigen_serving("--library", tmp_path / "upi.db") as server:
        yield server
