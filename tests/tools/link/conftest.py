import contextlib
import os
import select
import threading

import pytest

STATUS = b"ok state=IDLE board=mine build=abc settings=defaults\r\n"


class Device:
    """The far end of a pseudo-terminal, which answers each line with `reply(line)`."""

    def __init__(self, reply):
        pty, tty = pytest.importorskip("pty"), pytest.importorskip("tty")
        self._far, self._near = pty.openpty()
        tty.setraw(self._near)
        self.port = os.ttyname(self._near)
        self.heard = []
        self._reply, self._plugged = reply, True
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    def _serve(self):
        partial = b""
        while self._plugged:
            if select.select([self._far], [], [], 0.02)[0]:
                *lines, partial = (partial + self._read()).split(b"\n")
                for line in filter(None, lines):
                    self.heard.append(line.decode())
                    os.write(self._far, self._reply(line.decode()))

    def _read(self):
        return os.read(self._far, 4096).replace(b"\r\x04", b"Ctrl-D\n")

    def unplug(self):
        if self._plugged:
            self._plugged = False
            self._thread.join()
            os.close(self._far)
            os.close(self._near)


@pytest.fixture
def plug_in(monkeypatch):
    monkeypatch.setattr("trundle.link.connect._TRY_S", 0.25)
    monkeypatch.setattr("trundle.link.connect._BOOT_S", 0.25)
    with contextlib.ExitStack() as stack:

        def make(reply=lambda line: STATUS if line == "status" else b"ok done=1\r\n"):
            device = Device(reply)
            stack.callback(device.unplug)
            return device

        yield make
