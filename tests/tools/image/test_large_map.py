"""The large grid, as the build makes it for an RP2350."""

import subprocess
import sys

from trundle.image.build import make_image, write_image

# It draws a strip from the start to 20 m east, and plans back along it.
_STRIP = """
from array import array
from nav.estimate.pose import START_MM as O
from nav.lidar.scan import Scan
from nav.map.large_occupancy import LargeOccupancy
from nav.plan import frontier
from nav.plan.astar import AStar

def finish(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value

grid, scan = LargeOccupancy(), Scan(90)
for ray in range(90):
    scan.add(4000 * ray, 1800)
for x in range(O, O + 20000, 700):
    for first in (0, 3, 6):
        grid.trace(scan, array("i", (16384, 0, x, O, x, O)), first, 30)
assert grid.cells_used() > 256 * 64 and not grid.is_full()
search = AStar(grid, 256)
assert finish(search.find(O + 19600, O, O, O, 0, 500)) and abs(search.x_mm - O - 19600) < 64
while search.step():
    pass
assert abs(search.x_mm - O) < 64
assert finish(frontier.nearest(grid, O + 19600, O))[0] > O + 18000
grid.trace(scan, array("i", (16384, 0, O - 15000, O, O - 15000, O)), 0, 30)
assert grid.is_full()  # 35 m is longer than its window
"""


def test_it_holds_more_than_255_tiles_and_reaches_20_m(tmp_path):
    write_image(make_image("kit", source=True), tmp_path)
    command = sys.executable, "-c", _STRIP
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=100)
    assert done.stderr == ""


def test_only_the_chip_decides_and_no_line_moves():
    large, small = (make_image(board, source=True).files for board in ("kit", "pico_lidar"))
    assert b"tiles: ptr8" in small["nav/map/grid.py"]
    assert not [path for path, text in large.items() if b"tiles: ptr8" in text]
    assert large["nav/map/grid.py"].count(b"\n") == small["nav/map/grid.py"].count(b"\n")
    assert "nav/lidar/scan_matcher.py" in large.keys() - small.keys()
