"""Events on their way to every open page. A page that joins late is given the whole picture."""

import contextlib
import queue
import threading
from collections import deque
from collections.abc import Iterator

from trundle.logbook.scene import Event

_MOST_POSES = 100_000  # five and a half hours
_MOST_BEHIND = 5000
_MOST_NOTES = 200
_OF_ONE_MAP = ("map", "scan", "coverage", "figure", "outcome", "marks", "guess")


class Reader:
    def __init__(self, past: list[Event]) -> None:
        self.left_behind = False  # it must join afresh
        self.events: queue.SimpleQueue[Event] = queue.SimpleQueue()
        self.past = past


class Feed:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._latest: dict[str, Event] = {}  # of the kinds in which each replaces the last
        self._poses: deque[Event] = deque(maxlen=_MOST_POSES)
        self._notes: deque[Event] = deque(maxlen=_MOST_NOTES)
        self._readers: list[Reader] = []

    def publish(self, *events: Event) -> None:
        with self._lock:
            for event in events:
                self._keep(event)
                for reader in self._readers:
                    reader.left_behind |= reader.events.qsize() > _MOST_BEHIND
                    if not reader.left_behind:
                        reader.events.put(event)

    @contextlib.contextmanager
    def join(self) -> Iterator[Reader]:
        with self._lock:
            reader = Reader([{"type": "join"}, *self._latest.values(), *self._notes, *self._poses])
            self._readers.append(reader)
        try:
            yield reader
        finally:
            with self._lock:
                self._readers.remove(reader)

    def _keep(self, event: Event) -> None:
        kind = event["type"]
        if kind == "reset":
            self._poses.clear()
            self._notes.clear()
            self._latest = {k: v for k, v in self._latest.items() if k not in _OF_ONE_MAP}
        elif kind == "pose":
            if self._poses:  # only the newest rays are drawn
                self._poses[-1] = {**self._poses[-1], "rays": []}
            self._poses.append(event)
        elif kind in ("note", "print"):
            self._notes.append(event)
        else:
            self._latest[kind] = event
