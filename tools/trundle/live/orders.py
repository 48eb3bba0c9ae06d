"""Commands on their way from the page to the robot."""

import re
import threading
import time

_MOST_WAITING = 8
_FRESH_S = {"drive": 0.15, "stop": float("inf")}  # a late command would surprise its sender
_OTHERS_FRESH_S = 2.0
_NUMBER = "-?[0-9]{1,6}"
_CORNERS = f"x0_mm={_NUMBER} y0_mm={_NUMBER} x1_mm={_NUMBER} y1_mm={_NUMBER}"
_ALLOWED = re.compile(
    "start|pause|resume|stop|home|scan|remember|forget|recall|mission [a-z0-9_]{1,40}"
    f"|zones clear|zones remove {_NUMBER}|zones move {_NUMBER} {_CORNERS}"
    f"|goto {_NUMBER} {_NUMBER}"
    f"|drive {_NUMBER} {_NUMBER} {_NUMBER}"
    f"|(keepout|area) {_CORNERS}"
)


class Orders:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._waiting: list[tuple[float, str]] = []

    def put(self, command: str) -> str | None:
        """Returns why not, if it is refused."""
        if not _ALLOWED.fullmatch(command):
            return "the page may not send that command"
        word = command.partition(" ")[0]
        with self._lock:
            if word == "stop":
                self._waiting.clear()
            elif word == "drive":
                self._waiting = [old for old in self._waiting if not old[1].startswith(word)]
            if len(self._waiting) >= _MOST_WAITING:
                return "too many commands are waiting"
            self._waiting.append((time.monotonic() + _FRESH_S.get(word, _OTHERS_FRESH_S), command))
        return None

    def take(self) -> list[str]:
        with self._lock:
            waiting, self._waiting = self._waiting, []
        return [command for stale_at, command in waiting if time.monotonic() < stale_at]
