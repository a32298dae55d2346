import pytest

from tests.service.web.browsing import PATIENCE_MS, watched_tab


@pytest.fixture
def tab(browser):
    """A laptop's screen. The test fails on any error in the console, and on any request to another machine."""
    from playwright.sync_api import expect

    expect.set_options(timeout=PATIENCE_MS)
    with watched_tab(browser) as page:
        yield page
