"""A drawn maze, scanned with noise and mapped."""

import math
import random
from array import array

import shapely
from shapely import affinity

from nav.estimate.pose import START_MM
from nav.lidar.scan import Scan
from nav.map import topological_graph as graph
from nav.map.graph_builder import GraphBuilder
from nav.map.junctions import Junctions
from nav.map.occupancy import Occupancy
from nav.map.ray_cast import RayCaster
from nav.map.topological_graph import DOOR_CANDIDATE, OPEN, TopologicalGraph
from tests.nav.steps import finish
from trundle.sim.worlds.room import Room


class Survey:
    """Of a floor made of boxes, turned and shifted at random on the grid. It starts at 0, 0."""

    def __init__(self, seed, boxes, eyes=((0, 0),)):
        rng = random.Random(seed)
        self._degrees, self._shift = rng.uniform(-45, 45), (rng.uniform(0, 64), rng.uniform(0, 64))
        room = Room("", self._lay(shapely.union_all([shapely.box(*box) for box in boxes])))
        self.grid = Occupancy()
        self.graph = TopologicalGraph(self.grid)
        self.rays = sight = RayCaster(self.grid)
        self.junctions = Junctions(self.graph, sight)
        self.junctions.axis_mdeg = round(1000 * self._degrees + rng.uniform(-700, 700))
        for x, y in [self.at(*eye) for eye in eyes] * 2:
            scan, placing = Scan(400), array("i", (16384, 0, x, y, x, y))
            for mdeg in range(rng.randrange(1100), 360000, 1100):
                range_mm = room.ray(x, y, math.radians(mdeg / 1000), 6000)
                scan.add(mdeg, round(range_mm + rng.gauss(0, 7)))
            self.grid.trace(scan, placing, 3 * rng.randrange(2), 400)
            self.grid.strike(scan, placing)
        slot = 0
        while slot := self.grid.block(slot, 145):
            pass
        self.builder = GraphBuilder(self.grid, self.graph, sight, self.junctions)
        self.graph.add(*self.at(0, 0), OPEN, -1)
        row = 0
        while row < self.graph.end:
            if self.graph.kind(row) < DOOR_CANDIDATE:
                finish(self.builder.probe(row, True, False))
            row += graph.ROW
        self.rows = range(0, self.graph.end, graph.ROW)
        self.candidates = [row for row in self.rows if self.graph.kind(row) == DOOR_CANDIDATE]

    def at(self, x, y):
        return tuple(map(round, self._lay(shapely.Point(x, y)).coords[0]))

    def _lay(self, shape):
        turned = affinity.rotate(shape, self._degrees, (0, 0))
        return affinity.translate(turned, *(START_MM + mm for mm in self._shift))
