"""trundle map"""

import json
from pathlib import Path

import click

from trundle.chart import make_chart, send_chart
from trundle.errors import BadInput, TrundleError
from trundle.link import open_link, port_option
from trundle.sim.transcript import pairs
from trundle.sim.worlds.room import Room
from trundle.sim.worlds.rooms import choose_world


@click.command("map")
@click.argument("path", metavar="FILE|FOLDER", type=click.Path(exists=True, path_type=Path))
@port_option
@click.option("--scale", type=float, metavar="METRES", help="Of one pixel of a bare image.")
@click.option("--json", "as_json", is_flag=True, help="Print what the robot now holds as JSON.")
def command(path: Path, port: str | None, scale: float | None, as_json: bool) -> int:
    """Send the robot a map for `goto`: a polygon, a ROS floor plan, or a cover run's folder.

    The robot keeps it when it is switched off. A transfer that fails leaves the old one.
    """
    if path.is_dir():
        path /= "map.yaml"
        if not path.is_file():
            raise BadInput(f"{path.parent} has no map.yaml; give the folder of one cover run")
    room = choose_world(str(path.absolute()), scale, lambda note: click.echo(note, err=True))
    assert isinstance(room, Room)
    chart = make_chart(room)
    with open_link(port) as link:
        held = pairs(send_chart(chart, lambda line: link.ask(line).text))
    if held.get("crc") != chart[:-5:-1].hex():
        raise TrundleError("the robot holds another map than the one sent; send it again")
    walls, bounds = int(held["walls"]), [round(mm) / 1000 for mm in room.bounds]
    if as_json:
        click.echo(json.dumps({"version": 1, "walls": walls, "bounds": bounds, "crc": held["crc"]}))
    else:
        extent = "x from {0:g} to {2:g} m, y from {1:g} to {3:g} m".format(*bounds)
        click.echo(f"The robot has the map: {walls} walls, {extent}. Next: trundle run goto")
    return 0
