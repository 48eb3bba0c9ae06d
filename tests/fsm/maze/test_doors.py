"""Asking at doors."""

import math
from types import SimpleNamespace

import pytest

from fsm.maze.doors import Doors
from tests.nav.map.survey import Survey


class Asker:
    """A robot that stands where it is put, among walls that never open."""

    def __init__(self, survey):
        self._survey, self.heading_mdeg, self.turns, self.dt_ms = survey, 0, 0, 100
        self.pilot = self.map = self.pose = self.demands = self.senses = self
        self.view = SimpleNamespace(can_see=lambda mdeg: True)
        self.rest, self.range_mm = lambda: None, lambda mdeg: 1
        self.lidar_x_mm, self.lidar_y_mm = lambda: self.x_mm, lambda: self.y_mm
        survey.horizon = SimpleNamespace(erase=lambda mm: None)
        self.doors = Doors(self, survey)

    def ask(self, stand, wall):
        survey = self._survey
        self.x_mm, self.y_mm = survey.at(*stand)
        row = min(
            survey.candidates, key=lambda r: math.dist(survey.junctions.wall(r), survey.at(*wall))
        )
        for _ in self.doors.ask(row):
            self.turns += 1
        return self.doors.asked


@pytest.mark.parametrize("seed", range(3))
def test_a_near_candidate_gets_a_buzz_of_its_own_only_if_a_wall_hid_it_from_the_last(seed):
    boxes = [(-300, -520, 2500, 520), (-650, 15, -300, 520), (-650, -520, -300, -15)]
    survey = Survey(seed, boxes, [(0, 260), (0, -260), (0, 0)])
    asker = Asker(survey)
    assert asker.ask((-200, 200), (-650, 260)) == 1
    assert asker.ask((-200, -200), (-650, -260)) == 2
    assert asker.ask((-250, -260), (-650, -260)) == 2
