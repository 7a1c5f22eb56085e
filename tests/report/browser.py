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
def chromium():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("install Chromium to test the pages in a browser")
    rules = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=[*FLAGS, rules])
        yield browser
        browser.close()


def visit(browser, address, **options):
    """The page, and lists of its errors and of its requests for anything but itself."""
    page, errors, requests = browser.new_page(**options), [], []
    own = ("data:", address, address.replace("http", "ws", 1))
    page.on("console", lambda message: errors.append(message.text))
    page.on("pageerror", errors.append)
    page.on("dialog", errors.append)
    for kind in ("request", "websocket"):
        page.on(kind, lambda r: r.url.startswith(own) or requests.append(r.url))
    page.goto(address)
    return page, errors, requests


@contextmanager
def opened(file):
    with chromium() as browser:
        yield visit(browser, file.as_uri(), offline=True)
