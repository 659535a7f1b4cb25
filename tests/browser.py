"""A real browser for the tests of pages. Mark a module that uses it with `xdist_group("browser")`."""

import os
import shutil

import pytest

# Arguments of `browser.new_page`. The browser's time zone is never the plant's.
DESKTOP = {"timezone_id": "America/Los_Angeles", "viewport": {"width": 1300, "height": 900}}
PHONE = DESKTOP | {"viewport": {"width": 375, "height": 740}, "is_mobile": True, "has_touch": True}
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser():
    """Chromium, for one module: while Playwright runs, its thread can start no other event loop."""
    from playwright.sync_api import sync_playwright

    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("The tests of pages need Chromium on PATH.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


def texts(page, selector):
    page.wait_for_load_state()  # after a click on a link, the page may be half read
    return page.locator(selector).all_text_contents()


def fits_the_screen(page):
    """Whether the page needs no scrolling sideways."""
    return page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
