"""A real Chromium for tests."""

import shutil
from contextlib import contextmanager

import pytest


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome", "msedge")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("no Chromium or Chrome is on PATH")
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@contextmanager
def visit(browser, address, **options):
    """An offline page, which must log no error and ask for nothing but files that exist."""
    page, faults = browser.new_page(offline=True, **options), []
    local = ("file:", "data:", "blob:")
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("requestfailed", lambda request: faults.append(request.url))
    page.on("request", lambda request: request.url.startswith(local) or faults.append(request.url))
    page.set_default_timeout(120_000)
    page.goto(address)
    yield page
    page.close()
    assert faults == []
