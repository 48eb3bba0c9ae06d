"""A room as the robot holds it for `goto`."""

import io
from array import array

from firmware.standby.stored_map import TILE_BYTES, read_header
from nav.map.grid import Grid
from nav.map.stored_map import StoredMap
from trundle.chart import make_chart


def load(room):
    file = io.BytesIO(make_chart(room))
    walls, tiles, dx, dy, rough_mm = read_header(file)
    chart = StoredMap(Grid(), array("H", file.read(10 * walls)), (dx, dy), rough_mm)
    for _ in range(tiles):
        tile = file.read(TILE_BYTES)
        chart.add_tile(tile[0] | tile[1] << 8, tile[2:])
    return chart
