import contextlib
import os
import re
import select
import shutil
import signal
import subprocess
import sys
import threading
import time

import pytest

from trundle.link import Link, open_link
from trundle.link.connect import greet
from trundle.link.simulated import open_simulated
from trundle.live.desk import Desk
from trundle.live.server import PageServer

CHROMIUMS = ("chromium", "chromium-browser", "google-chrome")
LAPTOP, PHONE = (1280, 720), (390, 720)


@pytest.fixture(scope="session")
def browser():
    path = os.environ.get("TRUNDLE_CHROMIUM") or next(filter(None, map(shutil.which, CHROMIUMS)), 0)
    if not path:
        pytest.skip("there is no Chromium on PATH or in TRUNDLE_CHROMIUM")
    api = pytest.importorskip("playwright.sync_api")
    api.expect.set_options(timeout=60_000)
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])


@pytest.fixture
def visit(browser):
    """Opens a page, which must raise no error and ask nothing of any other server."""
    errors = []
    with contextlib.ExitStack() as stack:

        def open_page(url, size=LAPTOP):
            viewport = dict(zip(("width", "height"), size))
            page = stack.enter_context(browser.new_page(viewport=viewport))
            page.on("pageerror", errors.append)
            page.on("request", lambda r: r.url.startswith(url) or errors.append(r.url))
            page.goto(url)
            return page

        yield open_page
    assert errors == []


@contextlib.contextmanager
def behind_a_page(link, start):
    desk = Desk(link, start)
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


@pytest.fixture
def desk():
    """A simulated robot behind a page, at `desk.url`."""
    with (
        open_link("sim:seed=3", realtime=True) as link,
        behind_a_page(link, "start record=1") as desk,
    ):
        yield desk


@pytest.fixture
def trundle(tmp_path):
    """Starts the command as a user would, and gives its process, with the page's `url`."""
    if sys.platform == "win32":
        pytest.skip("sends Ctrl-C as a signal")
    with contextlib.ExitStack() as stack:

        def start(*words, page_port=0):
            options = "--no-browser", "--page-port", str(page_port)
            process = subprocess.Popen(
                (sys.executable, "-m", "trundle", *map(str, words), *options),
                cwd=tmp_path,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                text=True,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            urls = (found[0] for text in process.stdout if (found := re.search(r"http:\S+", text)))
            process.url = next(urls, None)
            assert process.url, process.stderr.read()
            return process

        yield start


class PluggedRobot:
    """A simulated robot on a pseudo-terminal. It stays on, whoever opens its port or pulls it."""

    def __init__(self, port):
        self.port = port
        self._wire = open_simulated("sim:seed=3", realtime=True)
        self.body = self._wire.session.world.body
        greet(Link(self._wire))
        self._ends, self._lock, self._is_on = (), threading.Lock(), True
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    def plug(self):
        far, near = pytest.importorskip("pty").openpty()
        pytest.importorskip("tty").setraw(near)
        os.set_blocking(far, False)
        self.port.symlink_to(os.ttyname(near))
        self._ends = far, near

    def unplug(self):
        with self._lock:
            self.port.unlink(missing_ok=True)
            for end in self._ends:
                os.close(end)
            self._ends = ()

    def type(self, command):
        """As from a second port."""
        with self._lock:
            self._wire.write(command.encode() + b"\n")

    def switch_off(self):
        self._is_on = False
        self._thread.join()
        self.unplug()
        self._wire.close()

    def _serve(self):
        while self._is_on:
            with self._lock, contextlib.suppress(BlockingIOError):  # nobody is reading
                said = self._wire.read(0.02)
                for far in self._ends[:1]:
                    if select.select([far], [], [], 0)[0]:
                        self._wire.write(os.read(far, 4096))
                    os.write(far, said)
            time.sleep(0.001)  # or nobody else would get the lock


@pytest.fixture
def plugged_robot(tmp_path):
    robot = PluggedRobot(tmp_path / "port")
    try:
        robot.plug()
        yield robot
    finally:
        robot.switch_off()
