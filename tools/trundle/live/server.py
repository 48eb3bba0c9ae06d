"""Serves the page to this machine alone, and to no other site that its browser has open."""

import contextlib
import json
import os
import queue
import re
import socketserver
import sys
import threading
import webbrowser
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from typing import Any, Self
from urllib.parse import unquote

from trundle.errors import TrundleError
from trundle.live.feed import Feed
from trundle.live.options import USUAL_PORT
from trundle.live.orders import Orders
from trundle.live.playback import replay_about
from trundle.live.shelf import Shelf
from trundle.logbook.log import read_log

_MOST_BODY_BYTES = 1024
_OUR_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:[0-9]{1,5})?", re.IGNORECASE)
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_PAGE = Path(__file__).parent / "page"
_FILES = {f"/{path.relative_to(_PAGE).as_posix()}": path for path in _PAGE.rglob("*.*")}
_OF_A_RUN = re.compile(r"/runs/([^/]+)/(about|picture\.png)")
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class PageServer(socketserver.ThreadingTCPServer):
    """`about` tells the page what it shows. With no `orders`, the page commands nothing."""

    daemon_threads = True
    allow_reuse_address = os.name == "posix"  # on Windows it would share a port that is in use
    request_queue_size = 32

    def __init__(
        self,
        about: dict[str, Any],
        feed: Feed | None = None,
        orders: Orders | None = None,
        port: int | None = None,
        shelf: Shelf | None = None,
    ) -> None:
        self.shelf = shelf
        self.about, self.feed, self.orders = json.dumps(about).encode(), feed, orders
        self.closing = False
        for choice in (USUAL_PORT, 0) if port is None else (port,):
            with contextlib.suppress(OSError):
                super().__init__(("127.0.0.1", choice), _Handler)
                break
        else:
            raise TrundleError(f"the page cannot have port {port}; choose another with --page-port")
        self.url = f"http://127.0.0.1:{self.server_address[1]}/"

    def __enter__(self) -> Self:
        threading.Thread(target=self.serve_forever, args=(0.1,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.closing = True
        self.shutdown()
        self.server_close()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), OSError):  # else a page was closed
            super().handle_error(request, client_address)

    def open_browser(self) -> None:
        # With no screen, Python would start a text browser in our terminal.
        if sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys():
            threading.Thread(target=webbrowser.open, args=(self.url,), daemon=True).start()


class _Handler(BaseHTTPRequestHandler):
    server: PageServer
    timeout = 10

    def do_GET(self) -> None:
        path = self.path.partition("?")[0]
        file = _FILES.get("/index.html" if path == "/" else path)
        if not self._is_ours(needs_origin=False):
            self._refuse(HTTPStatus.FORBIDDEN, f"open {self.server.url}")
        elif file and file.suffix in _TYPES:
            self._reply(HTTPStatus.OK, _TYPES[file.suffix], file.read_bytes())
        elif path == "/about":
            self._reply(HTTPStatus.OK, "application/json", self.server.about)
        elif path == "/events" and self.server.feed:
            self._stream(self.server.feed)
        elif path == "/runs":
            shelf = self.server.shelf
            self._reply_json(shelf.listing() if shelf else [])
        elif asked := _OF_A_RUN.fullmatch(path):
            self._send_run(unquote(asked[1]), asked[2])
        else:
            self._refuse(HTTPStatus.NOT_FOUND, "no such page")

    def do_POST(self) -> None:
        length, orders = self.headers.get("Content-Length", ""), self.server.orders
        if not re.fullmatch("[0-9]{1,9}", length) or int(length) > _MOST_BODY_BYTES:
            self._refuse(HTTPStatus.BAD_REQUEST, f"a command is {_MOST_BODY_BYTES} bytes at most")
            return
        command = self.rfile.read(int(length)).decode(errors="replace")
        if not self._is_ours(needs_origin=True):
            self._refuse(HTTPStatus.FORBIDDEN, "commands come from the page alone")
        elif self.path != "/command" or not orders:
            self._refuse(HTTPStatus.NOT_FOUND, "no such page")
        elif why := orders.put(command):
            self._refuse(HTTPStatus.BAD_REQUEST, why)
        else:
            self._reply(HTTPStatus.ACCEPTED, "text/plain", b"")

    def log_message(self, format: str, *args: Any) -> None:
        pass

    def _is_ours(self, needs_origin: bool) -> bool:
        """Another site's name may be made to lead here, and its pages may send forms here."""
        host, origin = self.headers.get("Host", ""), self.headers.get("Origin")
        if not _OUR_HOST.fullmatch(host):
            return False
        if origin is not None or needs_origin:
            return origin == f"http://{host}"
        is_link = self.headers.get("Sec-Fetch-Mode") == "navigate"
        return is_link or self.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")

    def _send_run(self, name: str, part: str) -> None:
        folder = self.server.shelf.find(name) if self.server.shelf else None
        if not folder:
            self._refuse(HTTPStatus.NOT_FOUND, "no saved run has that name")
        elif part == "about":
            try:
                self._reply_json(replay_about(read_log(folder), name))
            except TrundleError as error:
                self._refuse(HTTPStatus.UNPROCESSABLE_ENTITY, str(error))
        elif (folder / part).is_file():
            self._reply(HTTPStatus.OK, "image/png", (folder / part).read_bytes())
        else:
            self._refuse(HTTPStatus.NOT_FOUND, "that run has no picture")

    def _stream(self, feed: Feed) -> None:
        self._begin(HTTPStatus.OK, "text/event-stream")
        self.end_headers()
        with feed.join() as reader:
            events = reader.past
            while not self.server.closing and not reader.left_behind:
                self.wfile.write(b"retry: 500\ndata: %s\n\n" % json.dumps(events).encode())
                events = []
                with contextlib.suppress(queue.Empty):
                    events.append(reader.events.get(timeout=1))
                    while True:
                        events.append(reader.events.get_nowait())

    def _refuse(self, status: HTTPStatus, why: str) -> None:
        self._reply(status, "text/plain", why.encode())

    def _reply_json(self, content: object) -> None:
        self._reply(HTTPStatus.OK, "application/json", json.dumps(content).encode())

    def _reply(self, status: HTTPStatus, kind: str, body: bytes) -> None:
        self._begin(status, kind)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def _begin(self, status: HTTPStatus, kind: str) -> None:
        self.send_response(status)
        self.send_header("Content-Type", kind if kind == "image/png" else f"{kind}; charset=utf-8")
        for name, value in _HEADERS.items():
            self.send_header(name, value)
