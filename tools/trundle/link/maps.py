"""Sends a robot a map from a file, and fetches the one that it has made."""

from pathlib import Path
from typing import NamedTuple

from trundle.chart import make_chart, send_chart
from trundle.errors import BadInput, TrundleError
from trundle.grid_chart import make_grid_chart
from trundle.link.conversation import Link
from trundle.link.message import Message
from trundle.logbook.occupancy import Grid
from trundle.logbook.scene import Scene
from trundle.notes import warn
from trundle.sim.worlds.room import Room
from trundle.sim.worlds.rooms import choose_world

_SNAPSHOT_S = 120.0  # a whole flat over a slow radio


class MapFile(NamedTuple):
    room: Room
    chart: bytes
    too_much: BadInput | None  # why it is sent as a grid, which not every robot can hold


def read_map(path: Path, scale_m: float | None = None) -> MapFile:
    """A polygon, a ROS floor plan, or a run's folder. Raises BadInput if no robot could hold it."""
    if path.is_dir():
        path /= "map.yaml"
        if not path.is_file():
            raise BadInput(f"{path.parent} has no map.yaml; give the folder of one cover run")
    if not path.is_file():
        raise BadInput(f"there is no file {path}; give a map's file, or a run's folder")
    room = choose_world(str(path.absolute()), scale_m, warn)
    assert isinstance(room, Room)
    try:
        return MapFile(room, make_chart(room), None)
    except BadInput as too_much:
        return MapFile(room, make_grid_chart(room), too_much)


def send_map(link: Link, sent: MapFile) -> dict[str, str]:
    """Returns what the robot says that it holds. A transfer that fails leaves the old map."""
    if sent.too_much and "home" not in link.status:  # which any robot with a large grid tells of
        raise BadInput(f"{sent.too_much}, or use a robot with a lidar and an RP2350")
    held = Message(send_chart(sent.chart, lambda line: link.ask(line).text)).pairs
    if held.get("crc") != sent.chart[:-5:-1].hex():
        raise TrundleError("the robot holds another map than the one sent; send it again")
    return held


def fetch_map(link: Link, folder: Path) -> Path:
    """Writes map.yaml and map.pgm in the robot's own frame, and returns the path of the first."""
    for path in (folder / "map.pgm", folder / "map.yaml"):
        if path.exists():
            raise BadInput(f"{path} exists already; move it, or choose another folder")
    scene = Scene()

    def hear(message: Message) -> None:
        scene.hear(message, link.now())

    link.on_line.append(hear)
    try:
        for _ in range(2):  # the first may have been half sent already
            link.ask("map")
            link.wait_for("mapped", _SNAPSHOT_S)
            if scene.coverage is not None:
                break
    finally:
        link.on_line.remove(hear)
    folder.mkdir(parents=True, exist_ok=True)
    Grid(scene).save(folder)
    return folder / "map.yaml"
