"""The process that runs the image, from one power-on or reset to the next."""

import json
import os
import select
import struct
import subprocess
import threading
from pathlib import Path

from trundle.sim.interpreter import Interpreter

# A Pico has 237 kB free at boot. Words are twice as wide here, but buffers are no larger.
HEAP_BYTES = 380_000
LARGE_HEAP_BYTES = 600_000  # for an RP2350
USB_INPUT_BYTES = 512
PATIENCE_S = 20.0  # of wall time, for firmware that never looks at its clock or its pins


class Console:
    """MicroPython's real stdin and stdout, which are its USB port.

    They are touched only while the guest waits for an answer, so a run repeats exactly.
    """

    def __init__(self) -> None:
        self.guest_in, self._to_guest = os.pipe()
        from_guest, self.guest_out = os.pipe()
        os.set_blocking(from_guest, False)
        self._output = open(from_guest, "rb", buffering=0)
        self._filler = 0

    def read(self) -> bytes:
        data = self._output.read(1 << 17) or b""
        if self._filler:
            data, self._filler = data[self._filler :], 0
        return data

    def refuse(self) -> bool:
        """Looks full to `select.poll`. Returns whether the guest wrote to it all the same."""
        if self._filler and _unread(self._output.fileno()) == self._filler:
            return False
        wrote = bool(self._filler)
        self.read()
        poll = select.poll()
        poll.register(self.guest_out, select.POLLOUT)
        while poll.poll(0):
            self._filler += os.write(self.guest_out, bytes(64))
        return wrote

    def room(self) -> int:
        return USB_INPUT_BYTES - _unread(self.guest_in)

    def write(self, data: bytes) -> None:
        os.write(self._to_guest, data)

    def discard_input(self) -> None:
        if count := _unread(self.guest_in):
            os.read(self.guest_in, count)

    def close(self) -> None:
        self._output.close()
        for descriptor in (self.guest_in, self._to_guest, self.guest_out):
            os.close(descriptor)


class Process:
    """`home` is a scratch folder that holds a copy of guest/."""

    def __init__(
        self, interpreter: Interpreter, home: Path, flash: Path, config: dict[str, object]
    ) -> None:
        self.spun = False  # it ran out of our patience
        self.console = Console() if interpreter.arch else None
        guest_in, self._answers = os.pipe()
        self._batches, guest_out = os.pipe()
        heap_bytes = LARGE_HEAP_BYTES if config.get("large_heap") else HEAP_BYTES
        config = config | {
            "pipes": [guest_in, guest_out],
            "heap_bytes": heap_bytes,
            "flash": str(flash.resolve()),
        }
        (home / "config.json").write_text(json.dumps(config, ensure_ascii=False), "utf-8")
        script = "guest/power_on.py"
        try:
            if console := self.console:
                self._process = subprocess.Popen(
                    (*interpreter.command, "-X", f"heapsize={heap_bytes + 120_000}", script),
                    cwd=home,
                    stdin=console.guest_in,
                    stdout=console.guest_out,
                    stderr=console.guest_out,
                    pass_fds=(guest_in, guest_out),
                    process_group=0,  # the user's Ctrl-C is for us, not for the robot
                )
            else:
                command = (*interpreter.command, script)
                self._process = subprocess.Popen(
                    command, cwd=home, stdin=guest_in, stdout=guest_out
                )
        finally:
            os.close(guest_in)
            os.close(guest_out)
        self._waits = 0  # odd while we wait for the guest
        self._closed = threading.Event()
        threading.Thread(target=self._lose_patience, daemon=True).start()

    def exchange(self, answer: bytes) -> bytes:
        """Lets the guest run on to its next question. Returns its batch, or nothing if it died."""
        self._waits += 1
        try:
            if answer:
                os.write(self._answers, answer)
            batch = os.read(self._batches, 4096)
            while batch and (len(batch) < 2 or len(batch) < batch[0] | batch[1] << 8):
                more = os.read(self._batches, 4096)
                batch = batch + more if more else b""
        except OSError:
            batch = b""
        self._waits += 1
        return batch

    def exit_status(self) -> int:
        return self._process.wait()

    def close(self) -> None:
        self._closed.set()
        self._process.kill()
        self._process.wait()
        os.close(self._answers)
        os.close(self._batches)
        if self.console:
            self.console.close()

    def _lose_patience(self) -> None:
        seen, strikes = 0, 0
        while not self._closed.wait(PATIENCE_S / 4):
            strikes = strikes + 1 if seen == self._waits and seen & 1 else 0
            seen = self._waits
            if strikes == 4:
                self.spun = True
                self._process.kill()


def _unread(descriptor: int) -> int:
    import fcntl
    import termios

    count: int = struct.unpack("i", fcntl.ioctl(descriptor, termios.FIONREAD, bytes(4)))[0]
    return count
