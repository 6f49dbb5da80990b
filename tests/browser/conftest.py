import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.dashboard import CHROMIUM_FLAGS, find_chromium

expect.set_options(timeout=40_000)


@pytest.fixture(scope="session")
def browser():
    if (path := find_chromium()) is None:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)


@pytest.fixture
def page(browser):
    """A fresh visitor. The test fails if it ends on a traceback, or if a request leaves loopback."""
    context = browser.new_context(viewport={"width": 1400, "height": 1800})
    context.set_default_timeout(40_000)
    page, outside = context.new_page(), []
    context.route(
        lambda url: url.startswith("http") and not url.startswith("http://127.0.0.1:"),
        lambda route: (outside.append(route.request.url), route.abort()),
    )
    yield page
    tracebacks = page.get_by_test_id("stException").all_inner_texts()
    context.close()
    assert (tracebacks, outside) == ([], [])
