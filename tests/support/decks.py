"""Opening a deck of slides in a browser."""

from contextlib import contextmanager

from tests.support.browser import visit

_SPILLING = """bodies => bodies
    .filter(b => b.scrollHeight > b.clientHeight + 1 || b.scrollWidth > b.clientWidth + 1)
    .map(b => b.parentElement.querySelector("h1, h2").textContent)"""


@contextmanager
def opened(browser, folder):
    """The deck's page, on which every figure must be drawn and nothing spill off its slide."""
    with visit(browser, (folder / "index.html").as_uri()) as page:
        page.wait_for_selector("body[data-ready]", state="attached")
        assert page.locator(".plot").count() == page.locator(".plot:has(.trace, .hm)").count()
        assert page.locator("[data-mjx-error]").count() == 0
        assert page.eval_on_selector_all(".body", _SPILLING) == []
        yield page
