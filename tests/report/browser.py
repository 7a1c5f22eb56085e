"""A page in headless Chromium, with no way to the network."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@contextmanager
def opened(file):
    """The page, and lists of its errors and of its requests for anything but itself."""
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("install Chromium to test the report in a browser")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=[*FLAGS, "--host-resolver-rules=MAP * ~NOTFOUND"]
        )
        page, errors, requests = browser.new_page(offline=True), [], []
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", errors.append)
        page.on("dialog", errors.append)
        page.on(
            "request",
            lambda r: r.url.startswith(("data:", file.as_uri())) or requests.append(r.url),
        )
        page.goto(file.as_uri())
        yield page, errors, requests
        browser.close()
