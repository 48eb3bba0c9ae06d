"""Holds commands back until the run before them has ended, and its last map has come."""

from trundle.link import Link, Message
from trundle.logbook.scene import Scene

_MAP_S = 1.5  # of silence, after which a stopped run's map is not waited for
_STALE_S = 20.0  # a later command would surprise its sender


class Handover:
    """The robot takes one job at a time, and the next wipes the map, or breaks off its sending."""

    def __init__(self, link: Link, scene: Scene) -> None:
        self._link, self._scene = link, scene
        self._waiting: list[tuple[float, str]] = []
        self._map_due_s = 0.0

    @property
    def is_clear(self) -> bool:
        return not self._waiting and self._link.now() >= self._map_due_s

    def stop(self) -> None:
        self._waiting.clear()
        self._end_run()

    def put(self, command: str) -> None:
        if self._scene.state != "IDLE":
            self._end_run()
        self._waiting.append((self._link.now() + _STALE_S, command))

    def take(self) -> list[str]:
        now = self._link.now()
        if now < self._map_due_s:
            return []
        waiting, self._waiting = self._waiting, []
        return [command for stale_at, command in waiting if now < stale_at]

    def hear(self, message: Message) -> None:
        """A `done` comes with its last map. After any other ending, somebody must ask for one."""
        now = self._link.now()
        if message.word in ("stopped", "fault") and self._scene.path:
            self._link.send("map")
            self._map_due_s = now + _MAP_S
        elif now < self._map_due_s:
            has_come = message.word in ("mapped", "done", "error") and self._scene.state == "IDLE"
            self._map_due_s = 0.0 if has_come else now + _MAP_S

    def _end_run(self) -> None:
        if self._scene.state != "IDLE":
            self._map_due_s = self._link.now() + _MAP_S
        self._link.send("stop")
