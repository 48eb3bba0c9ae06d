"""One whole run: switch on, type `start`, wait for the end, and score it from the truth."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from trundle.errors import BadInput, TrundleError
from trundle.image.build import Image
from trundle.link.message import Message
from trundle.own.choice import board_for, world_for
from trundle.own.mission import SAVED_IN, OwnMission
from trundle.sim.contact import Contact
from trundle.sim.devices.port import Line
from trundle.sim.faults import Fault
from trundle.sim.house.names import house_names
from trundle.sim.own_stage import OwnStage
from trundle.sim.record import Record
from trundle.sim.session import NoSuchLine, Session, image_for, open_session
from trundle.sim.stages import Result, Stage, stage_for
from trundle.sim.transcript import ENDINGS, Transcript, first_traceback, pairs, word
from trundle.sim.wiring import Wiring
from trundle.sim.worlds.room import Room
from trundle.sim.worlds.rooms import choose_world

READY_S = 10
_STEP_US = 100_000
_SETTLE_S = 0.7  # after the last line: long enough to coast to rest, or for the watchdog to bite
# Runs that end with no `fault` line, by the first word of the line that shows it.
_UNNAMED_FAULTS = {"error": "refused", "ready": "reset", "Traceback": "crash"}

__all__ = ["FirmwareFailed", "Plan", "Record", "Result", "Run", "drive", "simulate"]


@dataclass(frozen=True)
class Plan:
    """All that the runs of a batch share."""

    mission: str = "cover"
    world: str | Room = ""  # default: the mission's own
    board: str = ""  # default: the mission's own
    image: Image | None = None  # default: built from `board`
    worn: bool = False
    settings: tuple[str, ...] = ()  # key=value pairs for `start`
    faults: tuple[Fault, ...] = ()
    timeout_s: float | None = None  # default: grows with the room
    chip: Path | None = None
    wiring: Wiring | None = None
    out: Path | None = None
    house: tuple[str, ...] = ()  # effects, as `--house` names them
    contact: Contact | None = None  # default: it scrapes along what it meets at a slant
    own: OwnMission | None = None  # the user's file for `mission`

    def __post_init__(self) -> None:
        object.__setattr__(self, "house", house_names(self.house))
        if self.own:
            object.__setattr__(self, "world", self.world or choose_world(world_for(self.own)))
            object.__setattr__(self, "board", self.board or board_for(self.own))
        if not (self.world and self.board):
            stage = stage_for(self.mission)
            object.__setattr__(self, "world", self.world or stage.world)
            object.__setattr__(self, "board", self.board or stage.board)

    @property
    def stage(self) -> Stage:
        return OwnStage() if self.own else stage_for(self.mission)

    def built_image(self) -> Image:
        own = [self.own] if self.own else []
        image = self.image or image_for(self.board, on_chip=self.chip is not None, own=own)
        if why := image.own.broken.get(self.mission):
            raise BadInput(why)
        return image

    def open(self, seed: int) -> Session:
        """Switches on the robot of this seed's run."""
        return open_session(
            self.world,
            seed,
            image=self.built_image(),
            worn=self.worn,
            wiring=self.wiring,
            chip=self.chip,
            house=self.house,
            contact=self.contact,
        )


@dataclass
class Run:
    result: Result  # what `trundle sim --json` prints
    coverage_by_second: list[float]
    traceback: str | None
    prints: Sequence[Message] = ()
    remedy: str = ""  # of its fault
    folder: Path | None = None


def simulate(plan: Plan, seed: int, show: Callable[[float], None] | None = None) -> Run:
    """`show` is told the simulated seconds now and then."""
    with plan.open(seed) as session:
        record = drive(session, plan, show)
    scores = plan.stage.score(record, Transcript(record.lines))
    result = _result(record, scores.keys)
    folder = None
    if plan.out:
        from trundle.sim.output import save_run

        folder = save_run(plan.out, record, result, scores.draw(result))
        if plan.own:
            plan.own.save(folder / SAVED_IN)
    prints = [Message(line.text) for line in record.lines if word(line.text) == "print"]
    remedy = pairs(record.ending or "").get("remedy", "")
    return Run(result, scores.coverage_by_second, record.traceback, prints, remedy, folder)


def drive(session: Session, plan: Plan, show: Callable[[float], None] | None = None) -> Record:
    world = session.world
    start_us, answer = _start(session, plan)
    if word(answer) == "error":
        return Record(world, session.typed, world.usb.lines, start_us, start_us, answer, None)
    timeout_s = plan.timeout_s or plan.stage.time_limit_s(world)
    deadline_us = start_us + round(timeout_s * 1e6)
    faults = sorted((start_us + round(f.seconds * 1e6), f.name) for f in plan.faults)
    # A host that stops reading USB still learns the end over the UART.
    deaf = any(name == "host_deaf" for _, name in faults)
    lines = world.uart.lines if deaf else world.usb.lines
    fault_us, ending, read, show_at = None, None, 0, 0.0
    recharges = 0
    while ending is None and world.now_us < deadline_us:
        while faults and faults[0][0] <= world.now_us:
            fault_us = fault_us or world.now_us
            session.inject(faults.pop(0)[1])
        session.advance_to(min(world.now_us + _STEP_US, faults[0][0] if faults else deadline_us))
        ending = next((line for line in lines[read:] if _ends_run(line, start_us)), None)
        read = len(lines)
        if ending and _asks_for_charge(ending.text) and "battery_flat" not in dict(plan.faults):
            ending, recharges = None, recharges + 1
            session.inject("recharge")
            session.send("resume")
        if show and time.monotonic() > show_at:
            show_at = time.monotonic() + 0.1
            show((world.now_us - start_us) / 1e6)
    end_us = ending.t_us if ending else deadline_us
    if ending:
        session.advance(_SETTLE_S)
        # After a crash or a reset, the robot may yet say what happened.
        ending = next((x for x in lines if word(x.text) in ENDINGS and x.t_us >= end_us), ending)
    body = world.body
    return Record(
        world,
        session.typed,
        lines,
        start_us,
        end_us,
        ending.text if ending else None,
        first_traceback(world.usb.lines),
        fault_us,
        None if body.powered or not ending else body.motors_off_us,
        session.backend.extras() | ({"recharges": recharges} if recharges else {}),
    )


def _asks_for_charge(line: str) -> bool:
    return pairs(line).get("remedy", "").endswith("type resume")


def _ends_run(line: Line, start_us: int) -> bool:
    return line.t_us >= start_us and word(line.text) in (*ENDINGS, "ready", "Traceback")


def _start(session: Session, plan: Plan) -> tuple[int, str]:
    """Returns when the command reached the robot, and its answer."""
    try:
        session.wait_for("ready", READY_S)
        mission = () if plan.mission == "cover" else (plan.mission,)
        own = plan.stage.prepare(session)
        session.send(" ".join(("start", *mission, *own, *plan.settings)))
        answer = session.wait_for(("ok", "error"), READY_S).text
    except NoSuchLine as error:
        said = first_traceback(session.world.usb.lines)
        why = said or session.backend.extras().get("breakdown") or error
        raise FirmwareFailed(f"the firmware did not start: {why}") from error
    keys = [setting.partition("=")[0].lower() for setting in plan.settings]
    if word(answer) == "error" and "signals" in keys and "signal" in answer:
        raise BadInput(Message(answer).explained())
    if word(answer) == "error" and any(key in answer for key in keys):
        raise BadInput(f"the robot refused a setting: {Message(answer).explained()}")
    return session.world.usb.taken_us, answer


class FirmwareFailed(TrundleError):
    """No run took place."""

    keeps_lines = True


def _result(record: Record, scores: Result) -> Result:
    end = word(record.ending) if record.ending else "timeout"
    said = pairs(record.ending or "")
    if end not in (*ENDINGS, "timeout"):
        end, said = "fault", {**said, "name": _UNNAMED_FAULTS[end]}
    result: Result = {
        "seed": record.world.seed,
        "end": end,
        "seconds": (record.end_us - record.start_us) / 1e6,
        "contacts": len(record.world.body.contacts),
        "longest_push": record.world.body.longest_push_us / 1e6,
        **scores,
        "fault": said.get("name") if end == "fault" else None,
        "why": said.get("why") if end == "fault" else None,
    }
    if record.world.room.drop:
        result["falls"] = record.world.body.falls
    if dock := record.world.dock:
        result["docked"] = dock.holds(record.world.pose)
    if record.world.house:
        result["house"] = ",".join(record.world.house)
    if record.fault_us is not None:
        off_us = record.motors_off_us
        result["motors_off_seconds"] = (
            None if off_us is None else max(off_us - record.fault_us, 0) / 1e6
        )
    result |= record.extras
    return {k: round(v, 4) if isinstance(v, float) else v for k, v in result.items()}
