"""`--port sim`: the real firmware in the simulator, reached through its serial port."""

import time
from pathlib import Path
from urllib.parse import unquote

from trundle.errors import BadInput
from trundle.image.build import kept_in
from trundle.link.conversation import LinkLost
from trundle.own.choice import board_for, world_for
from trundle.own.mission import read_mission
from trundle.sim.faults import parse_fault
from trundle.sim.interpreter import warn_of_fallback
from trundle.sim.miswiring import miswire
from trundle.sim.session import STEP_US, Session, image_for, open_session
from trundle.sim.stock import description_of
from trundle.sim.uncalibrated import uncalibrated
from trundle.sim.unit import draw_unit
from trundle.sim.wiring import wiring_of
from trundle.sim.worlds.rooms import choose_world

# What may follow `sim:`, with each one's default.
OPTIONS = {
    "world": "course",
    "seed": "0",
    "board": "pico",
    "mission": "",  # the file of one of the user's; it brings its own world and board
    "worn": "0",
    "house": "",  # NAME+NAME..., as for --house
    "uncalibrated": "0",
    "miswired": "",  # NAME+NAME...
    "flash": "",  # a folder that keeps the robot's files from one command to the next
    "via": "usb",
    "speed": "1",  # times real time, where somebody is watching
    "fault": "",  # NAME@SECONDS, counted from power-on
}


class SimulatedWire:
    """With no `speed`, time passes only while somebody reads, and as fast as it can."""

    def __init__(self, session: Session, via: str = "usb", speed: float | None = None) -> None:
        self.name = "the simulator"
        self.session: Session | None = session
        self._session, self._via, self._speed = session, via, speed
        self._due = time.monotonic()
        self._mid_step = False

    def now(self) -> float:
        return self._session.seconds

    def write(self, data: bytes) -> None:
        self._session.send(data, self._via)

    def read(self, seconds: float) -> bytes:
        output = self._session.port(self._via).output
        if seconds > 0 and not output:
            if self._mid_step:  # Ctrl-C left the world and the firmware out of step
                raise LinkLost("the simulation was interrupted")
            self._mid_step = True
            self._session.advance(STEP_US / 1e6)
            self._mid_step = False
            if self._speed:
                # Time that was lost to a slow machine is not made up in a rush.
                self._due = max(self._due + STEP_US / 1e6 / self._speed, time.monotonic() - 0.2)
                time.sleep(max(self._due - time.monotonic(), 0))
        data = bytes(output)
        output.clear()
        return data

    def close(self) -> None:
        self._session.close()


def open_simulated(port: str, realtime: bool) -> SimulatedWire:
    options = parse_options(port)
    if options["via"] not in ("usb", "uart"):
        raise BadInput(f"via is usb or uart, not {options['via']!r}")
    speed = _whole(options, "speed", 1, 100)
    fault = parse_fault(options["fault"]) if options["fault"] else None
    flash = Path(options["flash"]).expanduser().resolve() if options["flash"] else None
    own = [read_mission(Path(unquote(options["mission"])))] if options["mission"] else []
    for mission in own:
        options = parse_options(port, {"world": world_for(mission), "board": board_for(mission)})
    seed = _whole(options, "seed", 0, 10**9)
    image = image_for(options["board"], own=own, kept=kept_in(flash) if flash else ())
    robot = description_of(image)
    unit = draw_unit(seed, 1 + _whole(options, "worn", 0, 1), robot)
    if _whole(options, "uncalibrated", 0, 1):
        unit = uncalibrated(unit, seed, robot)
    wiring, unit = miswire(options["miswired"], wiring_of(robot), unit, robot)
    warn_of_fallback()
    session = open_session(
        choose_world(options["world"]),
        seed,
        image=image,
        unit=unit,
        wiring=wiring,
        house=options["house"].split("+") if options["house"] else (),
        flash=flash,
    )
    if fault:
        plant(session, fault.name, fault.seconds)
    return SimulatedWire(session, options["via"], speed if realtime else None)


def plant(session: Session, fault: str, seconds: float) -> None:
    """Injects the fault at that time since power-on."""

    def strike() -> bool:
        if due := session.seconds >= seconds:
            session.inject(fault)
        return due

    session.keep_trying(strike)


def parse_options(port: str, defaults: dict[str, str] | None = None) -> dict[str, str]:
    """Those of `sim:KEY=VALUE,...`. A key alone means KEY=1."""
    options = OPTIONS | (defaults or {})
    for part in filter(None, port.partition(":")[2].split(",")):
        key, equals, value = (text.strip() for text in part.partition("="))
        if key.lower() not in OPTIONS:
            raise BadInput(f"--port sim has no option {key!r}; choose from {', '.join(OPTIONS)}")
        options[key.lower()] = value if equals else "1"
    return options


def _whole(options: dict[str, str], key: str, least: int, most: int) -> int:
    text = options[key]
    if not (text.isdecimal() and len(text) < 12 and least <= int(text) <= most):
        raise BadInput(f"{key} in --port sim is a whole number, {least}..{most}, not {text!r}")
    return int(text)
