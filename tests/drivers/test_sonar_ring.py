"""Sonars that take turns, on pins that answer as an HC-SR04's do."""

from collections import Counter

from control.signals import NO_NEWS
from drivers.sonar import Sonar
from drivers.sonar_ring import SonarRing


class Clock:
    us = 0

    def ticks_us(self):
        return self.us

    def ticks_diff(self, later, earlier):
        return later - earlier

    def sleep_us(self, _us):
        pass


class Module:
    """Both pins of one. It echoes from `mm` away, or with None stays silent."""

    IRQ_RISING, IRQ_FALLING = 1, 2

    def __init__(self, clock, mm):
        self.clock, self.mm, self.pings_us = clock, mm, []

    def irq(self, handler, **_):
        self.handler = handler

    def value(self, level=None):
        if level == 0:
            self.pings_us.append(start_us := self.clock.us)
            for us in (0, self.mm * 2000 // 343) if self.mm else ():
                self.clock.us = start_us + us
                self.handler(self)
            self.clock.us = start_us
        return 0


def run(*distances_mm):
    clock, heard = Clock(), Counter()
    modules = [Module(clock, mm) for mm in distances_mm]
    ring = SonarRing([Sonar(module, module, clock) for module in modules])
    for clock.us in range(0, 2_000_000, 20_000):
        if (mm := ring.read_mm(20)) != NO_NEWS:
            heard[ring.index, mm] += 1
    return ring, modules, heard


def test_each_has_its_turn_and_its_own_echo():
    ring, modules, heard = run(300, 900, 1500)
    assert heard == {(0, 300): 11, (1, 900): 11, (2, 1500): 11} and not ring.dead
    pings_us = sorted(us for module in modules for us in module.pings_us)
    assert min(b - a for a, b in zip(pings_us, pings_us[1:])) >= 58_000


def test_a_silent_one_is_found_out_and_holds_up_no_other():
    ring, _, heard = run(300, None)
    assert [sonar.dead for sonar in ring.sonars] == [False, True] and ring.dead
    assert heard[0, 300] >= 16
