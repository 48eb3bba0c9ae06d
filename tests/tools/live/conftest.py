import contextlib
import os
import shutil
import threading

import pytest

from trundle.link import open_link
from trundle.live.desk import Desk
from trundle.live.server import PageServer

CHROMIUMS = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("TRUNDLE_CHROMIUM") or next(filter(None, map(shutil.which, CHROMIUMS)), 0)
    if not path:
        pytest.skip("there is no Chromium on PATH or in TRUNDLE_CHROMIUM")
    api = pytest.importorskip("playwright.sync_api")
    api.expect.set_options(timeout=20_000)
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def visit(browser):
    """Opens a page, which must raise no error and ask nothing of any other server."""
    errors = []
    with contextlib.ExitStack() as stack:

        def open_page(url, width=1200):
            page = stack.enter_context(browser.new_page(viewport={"width": width, "height": 800}))
            page.on("pageerror", errors.append)
            page.on("request", lambda r: r.url.startswith(url) or errors.append(r.url))
            page.goto(url)
            return page

        yield open_page
    assert errors == []


@pytest.fixture
def desk():
    """A simulated robot behind a page, at `desk.url`."""
    with open_link("sim:seed=3", realtime=True) as link:
        desk = Desk(link, "start record=1")
        thread = threading.Thread(target=desk.serve)
        thread.start()
        try:
            about = {"mode": "live", "title": "test"}
            with PageServer(about, desk.feed, desk.orders, port=0) as server:
                desk.url = server.url
                yield desk
        finally:
            desk.leaving.set()
            thread.join()
