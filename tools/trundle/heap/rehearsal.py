"""Starts a mission in the simulator, to learn which modules and objects it holds at once."""

import dataclasses
import json
import tempfile
from pathlib import Path
from typing import TypedDict

from trundle.errors import TrundleError
from trundle.image.build import Image
from trundle.sim.footprint import Footprint
from trundle.sim.interpreter import CPYTHON
from trundle.sim.laptop import LaptopBackend
from trundle.sim.modelled import check_modelled
from trundle.sim.run import READY_S
from trundle.sim.session import Session
from trundle.sim.stages import stage_for
from trundle.sim.stock import description_of
from trundle.sim.world import World
from trundle.sim.worlds.rooms import make_room

_CENSUS = Path(__file__).with_name("guest") / "census.py"
_AS_COMPILED = CPYTHON._replace(command=(*CPYTHON.command, "-O"))  # with no asserts, as for a chip
_SETTLE_S = 6
_RUN_S = 0.3  # a mission makes its buffers in its first ticks


class Census(TypedDict):
    object_bytes: int
    reserve_bytes: int
    resident: list[str]  # modules
    imported: list[str]  # since power-on


def module_name(path: str) -> str:
    return path.rpartition(".")[0].removesuffix("/__init__").replace("/", ".")


def rehearse(source: Image, mission: str) -> list[Census]:
    """From power-on into the run, with a trace where the mission can record one."""
    watch = f"import census\ncensus.Census({list(map(module_name, source.files))}).watch()\n"
    probe = {"census.py": _CENSUS.read_bytes(), "main.py": watch.encode() + source.files["main.py"]}
    image = dataclasses.replace(source, files=source.files | probe)
    stage, robot = stage_for(mission), description_of(source)
    check_modelled(robot)
    world = World(make_room(stage.world, 0, Footprint(robot)), 0, description=robot)
    with tempfile.TemporaryDirectory(prefix="trundle-", ignore_cleanup_errors=True) as folder:
        with Session(world, LaptopBackend(world, image, Path(folder), _AS_COMPILED)) as session:
            session.wait_for("ready", READY_S)
            words = ["start", mission, *stage.prepare(session)]
            if stage.records and session.ask("get record").startswith("ok"):
                words.append("record=1")
            if not (answer := session.ask(" ".join(words))).startswith("ok"):
                raise TrundleError(f"{mission} did not start in the simulator: {answer}")
            while "SETTLING" in session.wait_for("state", _SETTLE_S).text:
                pass
            session.advance(_RUN_S)
        lines = Path(folder, "census.jsonl").read_text().splitlines(keepends=True)
    return [json.loads(line) for line in lines if line.endswith("\n")]
