"""The whole image on MicroPython, in the simulator."""

import contextlib
import dataclasses
import functools
import shlex
import textwrap

import pytest
import shapely

from trundle.bench.failsafes import LONGEST_PUSH_S
from trundle.image.build import compile_module
from trundle.sim.interpreter import laptop_image
from trundle.sim.session import open_session
from trundle.sim.worlds.room import Room

SPIN = """
rover.state = "SPIN"
rover.demands.fan = True
for _ in range(int(50 * {seconds})):
    rover.demands.wheel_mm_s[:] = [-150, 150, -150, 150]
    yield
"""
# Fault: how the run's last line starts, and the most seconds until the motors are off.
STOPPERS = {
    "stop": ("stopped", 0.06),
    "ctrl_c": ("stopped", 0.06),
    "exception": ("fault name=exception", 0.06),
    "memory_error": ("fault name=memory", 0.06),
    "hang": ("fault name=watchdog", 0.5),
    "i2c_dead": ("fault name=imu_dead", 0.2),
    "sda_stuck": ("fault name=imu_dead", 0.2),
    **{f"ir{index}_dead": ("fault name=ranger_dead", 0.3) for index in range(4)},
    "sonar_dead": ("fault name=sonar_dead", 0.7),
    "sonar_stuck_high": ("fault name=sonar_dead", 0.7),
    "battery_flat": ("fault name=battery_flat", 1.2),
    "stall": (("fault name=stalled", "fault name=pose_lost"), 8),  # it first tries to get free
}
image_of = functools.cache(laptop_image)


class Robot:
    """A session, and what tests often ask of one."""

    def __init__(self, session):
        self.session = session
        self.body = session.world.body

    def __getattr__(self, name):
        return getattr(self.session, name)

    @staticmethod
    def pairs(line):
        return dict(word.split("=", 1) for word in shlex.split(line)[1:])

    def status(self, port="usb"):
        return self.pairs(self.ask("status", port=port))

    def end(self, seconds=5, port="usb"):
        return self.wait_for(("done", "stopped", "fault"), seconds, port).text

    def ends(self, port="usb"):
        return [line for line in self.lines(port) if line.startswith(("done", "stopped", "fault"))]

    def motor_pulses(self):
        return [self.world.pulses_us.get(pin, 0) for pin in self.world.wiring.motor_pins]

    def check_stops(self, fault):
        last_line, seconds = STOPPERS[fault]
        ends, contacts = len(self.ends("uart")), len(self.body.contacts)
        self.inject(fault)
        if fault == "stall":
            assert self.longest_drive_s(seconds) <= LONGEST_PUSH_S
        else:
            self.advance(seconds)
        assert not self.body.powered
        stopped_us = self.body.motors_off_us
        self.advance(max(2 - seconds, 0.3))
        (line,) = self.ends("uart")[ends:]
        assert line.startswith(last_line)
        assert self.body.motors_off_us == stopped_us and self.motor_pulses() == [0] * 4
        assert not self.world.fan
        # Nothing steers a hung robot until the watchdog bites.
        assert len(self.body.contacts) == contacts or fault == "hang"

    def longest_drive_s(self, seconds):
        """Lets this time pass. The longest for which the wheels were driven without a break."""
        longest = frames = 0
        for _ in range(round(seconds * 50)):
            self.advance(0.02)
            frames = frames + 1 if self.body.powered else 0
            longest = max(longest, frames)
        return longest / 50

    def go(self, command="start bounce"):
        assert self.ask(command).startswith("ok")
        self.until_powered()

    def until_powered(self):
        for _ in range(500):
            if self.body.powered:
                return
            self.advance(0.02)
        raise AssertionError(f"the wheels never turned: {self.lines()[-5:]}")


@pytest.fixture
def switch_on():
    """Makes robots. `bounce` is replaced by the `mission` given, or by a spin on the spot."""
    with contextlib.ExitStack() as stack:

        def make(world=None, seed=1, *, board="pico", mission=SPIN, seconds=60, **options):
            image = image_of(board)
            files = {k: v for k, v in image.files.items() if not k.startswith("fsm/bounce.")}
            body = textwrap.indent(textwrap.dedent(mission.format(seconds=seconds)), "    ")
            name, text = "fsm/bounce.py", f"def mission(rover):\n{body}".encode()
            files.update([compile_module(name, text, image.arch) if image.arch else (name, text)])
            if world is None:
                world = Room("box", shapely.box(0, 0, 1400, 1100))
                options.setdefault("start", (600, 550, 0))
            image = dataclasses.replace(image, files=files)
            session = stack.enter_context(open_session(world, seed, image=image, **options))
            session.wait_for("ready", 3)
            return Robot(session)

        yield make
