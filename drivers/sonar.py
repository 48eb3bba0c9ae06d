"""The HC-SR04 sonar. Interrupts time the echo pulse, so nothing ever waits for it.

With no echo the module still gives a pulse, of 38 ms or more. No pulse at all, or one that never
ends, means that it has failed.
"""

from control.signals import NO_NEWS, NOTHING
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from machine import Pin

_PERIOD_MS = const(58)  # three ticks, though one comes a little early
_SHORTEST_US = const(60)  # 10 mm; anything less is a glitch on the wire
_LONGEST_US = const(24_000)  # 4.1 m
_DEAD_MS = const(500)  # some clones take 200 ms over a missing echo
_TRIGGER_US = const(12)
_SOUND_M_S = const(343)
_IDLE = const(3)  # in place of a count of edges: no ping is under way


class Sonar:
    index = 0  # which of the robot's sonars had the news: see sonar_ring.py

    def __init__(self, trigger: "Pin", echo: "Pin", clock: "Any") -> None:
        """`clock` is the `time` module."""
        self.age_ms = 0  # of the last reading that was news
        self.dead = True  # until it shows a sign of life
        self._trigger, self._echo, self._clock = trigger, echo, clock
        self._edges = _IDLE  # how many have come since the ping
        self._rise_us = self._fall_us = self._silent_ms = 0
        self._since_ms = _PERIOD_MS
        edges = echo.IRQ_RISING | echo.IRQ_FALLING
        self._punctual = True
        try:
            echo.irq(handler=self._on_edge, trigger=edges, hard=True)
        except (TypeError, ValueError):  # the ESP32 has soft interrupts only
            echo.irq(handler=self._on_edge, trigger=edges)
            self._punctual = False

    def read_mm(self, dt_ms: int) -> int:
        """A distance, NOTHING, or NO_NEWS. Pings again when it is time."""
        mm = self.listen(dt_ms)
        if self._since_ms < _PERIOD_MS:
            self._since_ms += dt_ms
        if self._since_ms >= _PERIOD_MS:
            self.ping()
        return mm

    def listen(self, dt_ms: int) -> int:
        """What the last ping has brought since the last call."""
        clock = self._clock
        mm = NO_NEWS
        if self._silent_ms < _DEAD_MS:
            # A long tick, such as one that writes to flash, held just one ping.
            self._silent_ms += dt_ms if dt_ms < _PERIOD_MS else _PERIOD_MS
        else:
            self.dead = True
        if self._edges == 2:
            self._edges = _IDLE
            width_us = clock.ticks_diff(self._fall_us, self._rise_us)
            if width_us >= _SHORTEST_US:
                mm = (width_us * _SOUND_M_S + 1000) // 2000 if width_us <= _LONGEST_US else NOTHING
                since_us = clock.ticks_diff(clock.ticks_us(), self._rise_us)
                self.age_ms = (since_us - (width_us >> 1) + 500) // 1000
                self._silent_ms = 0
                self.dead = False
        return mm

    def waiting(self) -> int:
        return self._echo.value()

    def ping(self) -> None:
        """Unless it still waits for an echo."""
        if not self.waiting():
            self._since_ms = self._edges = 0
            self._trigger.value(1)
            self._clock.sleep_us(_TRIGGER_US)
            self._trigger.value(0)

    def expect_pause(self) -> None:
        """Garbage is about to be collected, which would make a soft interrupt late."""
        if not self._punctual and self._edges < 2:
            self._edges = _IDLE

    def close(self) -> None:
        self._echo.irq(handler=None)

    def _on_edge(self, _pin: "Pin") -> None:
        now_us = self._clock.ticks_us()
        if self._edges == 0:
            self._rise_us = now_us
            self._edges = 1
        elif self._edges == 1:
            self._fall_us = now_us
            self._edges = 2
