"""One robot, switched on in one room, for a script to talk to.

with open_session("course", seed=3) as session:
    session.wait_for("ready")
    assert session.ask("start").startswith("ok")
    session.advance(5)
    session.inject("i2c_dead")
    print(session.wait_for("fault").text, session.world.body.powered)
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Self

from trundle.errors import TrundleError
from trundle.image.build import Image, make_image
from trundle.own.mission import OwnMission
from trundle.sim import faults
from trundle.sim.backend import Backend
from trundle.sim.contact import Contact
from trundle.sim.devices.port import Line, Port
from trundle.sim.footprint import Footprint
from trundle.sim.interpreter import laptop_image
from trundle.sim.laptop import LaptopBackend
from trundle.sim.modelled import check_modelled
from trundle.sim.python_board import warn_unfollowed
from trundle.sim.stock import description_of
from trundle.sim.unit import Unit, draw_unit
from trundle.sim.wiring import Wiring
from trundle.sim.world import World
from trundle.sim.worlds.room import Pose, Room
from trundle.sim.worlds.rooms import make_room

__all__ = ["Backend", "NoSuchLine", "Session", "open_session"]

STEP_US = 20_000


class NoSuchLine(TrundleError):
    """The robot did not say what was waited for."""


class Session:
    """Time passes only inside `advance`, `wait_for` and `ask`. A `port` is `usb` or `uart`."""

    def __init__(self, world: World, backend: Backend) -> None:
        self.world: World = world
        self.backend: Backend = backend
        self.typed: list[Line] = []
        self._waited = {"usb": 0, "uart": 0}  # how many lines `wait_for` has passed
        self._chores: list[Callable[[], bool]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def seconds(self) -> float:
        """Since power-on."""
        return self.world.now_us / 1e6

    def port(self, port: str = "usb") -> Port:
        return {"usb": self.world.usb, "uart": self.world.uart}[port]

    def lines(self, port: str = "usb") -> list[str]:
        """All that the robot has said."""
        return [line.text for line in self.port(port).lines]

    def send(self, line: str | bytes, port: str = "usb") -> None:
        """Types a line. Bytes go as they are, with no line end added."""
        if isinstance(line, str):
            self.typed.append(Line(self.world.now_us, line))
            line = line.encode() + b"\n"
        self.port(port).send(line, self.world.now_us)

    def advance(self, seconds: float) -> None:
        self.advance_to(self.world.now_us + round(seconds * 1e6))

    def advance_to(self, t_us: int) -> None:
        while self._chores and self.world.now_us < t_us:
            self.backend.run_until(min(self.world.now_us + STEP_US, t_us))
            self._chores = [chore for chore in self._chores if not chore()]
        if self.world.now_us < t_us:
            self.backend.run_until(t_us)

    def keep_trying(self, chore: Callable[[], bool]) -> None:
        """Calls `chore` now and every 20 ms, until it returns True."""
        if not chore():
            self._chores.append(chore)

    def wait_for(self, start: str | tuple[str, ...], seconds: float = 5, port: str = "usb") -> Line:
        """The next line that starts so. Each wait goes on from the line that the last one found."""
        lines, deadline_us = self.port(port).lines, self.world.now_us + round(seconds * 1e6)
        while True:
            for index in range(self._waited[port], len(lines)):
                self._waited[port] = index + 1
                if lines[index].text.startswith(start):
                    return lines[index]
            if self.world.now_us >= deadline_us:
                last = " | ".join(line.text for line in lines[-8:]) or "nothing"
                raise NoSuchLine(f"no {start!r} line within {seconds:g} s; the robot said: {last}")
            self.advance_to(min(self.world.now_us + STEP_US, deadline_us))

    def ask(self, line: str, seconds: float = 5, port: str = "usb") -> str:
        """Types a command and returns its `ok` or `error` line."""
        self._waited[port] = len(self.port(port).lines)
        self.send(line, port)
        return self.wait_for(("ok", "error"), seconds, port).text

    def inject(self, fault: str) -> None:
        """One of `faults.FAULTS`, from now on."""
        faults.inject(self, fault)

    def close(self) -> None:
        self.backend.close()


def open_session(
    world: str | Room = "course",
    seed: int = 0,
    *,
    board: str = "pico",
    image: Image | None = None,
    worn: bool = False,
    start: Pose | None = None,
    unit: Unit | None = None,
    wiring: Wiring | None = None,
    chip: Path | None = None,
    flash: Path | None = None,
    house: Iterable[str] = (),
    contact: Contact | None = None,
) -> Session:
    """Switches a robot on. What is not given is drawn from `seed`, or built for `board`.

    `chip` is a UF2 file to run on the emulated RP2040. Without it, `flash` may name a folder to
    be the robot's file system, which then outlives the session. `house` names effects, as
    `--house` does.
    """
    image = image or image_for(board, on_chip=chip is not None)
    robot = description_of(image)
    unit = unit or draw_unit(seed, 2 if worn else 1, robot)
    outside = World(
        make_room(world, seed, Footprint(robot)) if isinstance(world, str) else world,
        seed,
        description=robot,
        start=start,
        unit=replace(unit, contact=contact) if contact else unit,
        wiring=wiring,
        house=house,
    )
    if chip is None:
        return Session(outside, LaptopBackend(outside, image, flash))
    from trundle.sim.chip import ChipBackend

    return Session(outside, ChipBackend(outside, image, chip))


def image_for(
    board: str,
    *,
    on_chip: bool = False,
    own: Sequence[OwnMission] = (),
    kept: Sequence[OwnMission] = (),
) -> Image:
    """Warns if the simulator cannot follow the board, and refuses if it cannot run it."""
    image = (make_image if on_chip else laptop_image)(board, own=own, kept=kept)
    check_modelled(description_of(image))
    if board.endswith(".py"):
        warn_unfollowed(Path(board), description_of(image))
    return image
