"""The first release's names for `ExplorationPlanner` and its parts."""

from fsm.maze.exploration import ExplorationPlanner


class Guide(ExplorationPlanner):
    def __init__(self, rover):
        super().__init__(rover)
        self.places, self.sight, self.shapes = self.graph, self.rays, self.junctions
        self.scout, self.track = self.builder, self.path
