"""Commands and answers over any wire."""

import contextlib
from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol, Self

from trundle.errors import BadInput, TrundleError
from trundle.link.message import ANSWERS, ENDINGS, Message
from trundle.link.remedies import Place, reworded

if TYPE_CHECKING:
    from trundle.sim.session import Session

ANSWER_S = 10.0  # a chip takes up to 5 s to load a mission from its flash
MOST_COMMAND_CHARACTERS = 240
_MOST_LINE_BYTES = 4096
_SILENCE_S = 10.0  # a run sends five poses a second


class LinkLost(TrundleError):
    """The port has gone."""


class Silent(TrundleError):
    """The robot did not say what was waited for."""


class Crashed(Silent):
    """The firmware ended with an exception before it could answer."""

    keeps_lines = True


class Refused(TrundleError):
    """The robot answered `error`, and changed nothing."""

    def __init__(self, answer: Message, place: Place = Place.SHELL) -> None:
        super().__init__(reworded(answer.explained(), place))
        self.answer = answer
        self.name = answer.pairs.get("name", "")
        if self.name.startswith(("bad_", "unknown_")):
            self.exit_status = BadInput.exit_status


class Wire(Protocol):
    """Bytes each way, and the clock that goes with them."""

    name: str
    session: "Session | None"

    def now(self) -> float: ...

    def write(self, data: bytes) -> None: ...

    def read(self, seconds: float) -> bytes:
        """What has come. Waits no longer than `seconds` for the first byte."""

    def close(self) -> None: ...


class Link:
    """Every wait is on the wire's clock, which in the simulator is virtual."""

    def __init__(self, wire: Wire) -> None:
        self.name = wire.name
        self.session = wire.session  # the simulated world; None with a real robot
        self.status: dict[str, str] = {}  # the answer to `status` when the link was opened
        self.on_line: list[Callable[[Message], None]] = []  # each is told of every line heard
        self.on_command: list[Callable[[str], None]] = []
        self.place = Place.SHELL  # for which remedies are worded
        self._wire = wire
        self._unread: deque[Message] = deque()
        self._partial = b""
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def now(self) -> float:
        """Seconds, from no moment in particular."""
        return self._wire.now()

    def send(self, command: str) -> None:
        """Types one line, and does not wait for its answer."""
        if not (command.isascii() and command.isprintable()):
            raise BadInput(f"a command is one line of plain ASCII, not {command[:40]!r}")
        if len(command) > MOST_COMMAND_CHARACTERS:
            raise BadInput(f"a command is {MOST_COMMAND_CHARACTERS} characters at most")
        if self._closed:
            raise LinkLost(f"the link to {self.name} is closed")
        self._wire.write(command.encode() + b"\n")
        for listener in self.on_command:
            listener(command)

    def read(self, seconds: float) -> Message | None:
        """The next line, or None if none comes in that time."""
        deadline = self.now() + seconds
        while not self._unread:
            self._take(self._wire.read(max(deadline - self.now(), 0)))
            if self.now() >= deadline:
                break
        return self._unread.popleft() if self._unread else None

    def sleep(self, seconds: float) -> list[Message]:
        """Lets time pass, and returns what was said meanwhile."""
        deadline = self.now() + seconds
        said = []
        while (left := deadline - self.now()) > 0 and (message := self.read(left)):
            said.append(message)
        return said

    def wait_for(self, words: str | tuple[str, ...], seconds: float = ANSWER_S) -> Message:
        """The next line that begins with one of these words."""
        return self._read_until((words,) if isinstance(words, str) else words, seconds)[-1]

    def ask(self, command: str, seconds: float = ANSWER_S) -> Message:
        """Types a command and returns its `ok` line. Raises Refused for an `error`."""
        return self.ask_all(command, seconds)[-1]

    def ask_all(self, command: str, seconds: float = ANSWER_S) -> list[Message]:
        """As `ask`, with every line up to the `ok`."""
        self._take(self._wire.read(0))
        self._unread.clear()  # an old answer must not pass for this one
        self.send(command)
        said = self._read_until(ANSWERS, seconds)
        if said[-1].word == "error":
            raise Refused(said[-1], self.place)
        return said

    def run(self, command: str, seconds: float | None = None) -> Message:
        """Types a command that starts a run, and returns its `done`, `stopped` or `fault` line."""
        self.ask(command)
        return self.wait_for_end(seconds)

    def wait_for_end(self, seconds: float | None = None) -> Message:
        """If the wait fails, or is interrupted, the robot is told to stop."""
        deadline = self.now() + (float("inf") if seconds is None else seconds)
        try:
            while self.now() < deadline:
                message = self.read(_SILENCE_S)
                if message is None:
                    raise Silent(f"the robot on {self.name} fell silent; check its power")
                if message.word in ENDINGS:
                    return message
                if message.word == "ready":
                    raise LinkLost("the robot restarted during the run; check its battery")
            raise Silent(f"the run did not end within {seconds:g} s, and was stopped")
        except BaseException:
            self.stop()
            raise

    def stop(self) -> None:
        """Tells the robot to stop, if it can still be reached. Never raises."""
        with contextlib.suppress(TrundleError, OSError):
            self._wire.write(b"\n")  # ends a command that was cut short
            self.send("stop")
            self.sleep(0.15)

    def restart(self) -> None:
        """Types Ctrl-D, which at MicroPython's prompt runs main.py afresh."""
        self._wire.write(b"\r\x04")

    def close(self) -> None:
        if not self._closed:
            try:
                self.stop()
            finally:
                self._closed = True
                self._wire.close()

    def _read_until(self, words: tuple[str, ...], seconds: float) -> list[Message]:
        deadline = self.now() + seconds
        said = []
        while (left := deadline - self.now()) > 0 and (message := self.read(left)):
            said.append(message)
            if message.word in words:
                return said
        raise Silent(
            f"the robot on {self.name} said no {' or '.join(words)} within {seconds:g} s; "
            "check its power and the link"
        )

    def _take(self, data: bytes) -> None:
        *lines, partial = (self._partial + data).split(b"\n")
        self._partial = partial[:_MOST_LINE_BYTES]
        for line in lines:
            message = Message.from_bytes(line[:_MOST_LINE_BYTES])
            if message.text:
                self._unread.append(message)
                for listener in self.on_line:
                    listener(message)
