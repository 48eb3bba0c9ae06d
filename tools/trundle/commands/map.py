"""trundle map"""

import json
from pathlib import Path

import click

from trundle.link import open_link, port_option
from trundle.link.maps import fetch_map, read_map, send_map


@click.command("map")
@click.argument("path", metavar="FILE|FOLDER", type=click.Path(path_type=Path))
@port_option
@click.option("--fetch", is_flag=True, help="Write the robot's own map into FOLDER, as a ROS map.")
@click.option("--scale", type=float, metavar="METRES", help="Of one pixel of a bare image.")
@click.option("--json", "as_json", is_flag=True, help="Print what was sent or written as JSON.")
def command(
    path: Path, port: str | None, scale: float | None, as_json: bool, fetch: bool = False
) -> int:
    """Send the robot a map for `goto`: a polygon, a ROS floor plan, or a cover run's folder.

    The robot keeps it when it is switched off. A transfer that fails leaves the old one.
    """
    if fetch:
        with open_link(port) as link:
            written = str(fetch_map(link, path))
        click.echo(json.dumps({"version": 1, "map": written}) if as_json else f"Wrote {written}")
        return 0
    sent = read_map(path, scale)
    with open_link(port) as link:
        held = send_map(link, sent)
    walls, bounds = int(held["walls"]), [round(mm) / 1000 for mm in sent.room.bounds]
    if as_json:
        click.echo(json.dumps({"version": 1, "walls": walls, "bounds": bounds, "crc": held["crc"]}))
    else:
        extent = "x from {0:g} to {2:g} m, y from {1:g} to {3:g} m".format(*bounds)
        shape = f"{walls} walls" if walls else f"a grid of {held['tiles']} tiles"
        click.echo(f"The robot has the map: {shape}, {extent}. Next: trundle run goto")
    return 0
