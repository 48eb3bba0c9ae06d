"""A rover whose wheels do just as it believes, among straight walls that it senses exactly."""

import math

import shapely

from control.mecanum import Mecanum
from control.signals import NOTHING
from fsm.rover import Rover
from nav.estimate.pose import START_MM


class Flatland:
    def __init__(self, chassis, outline=None, **options):
        self.rover = rover = Rover(chassis)
        rover.reset(options)
        rover.senses.top_mm_s = 286
        self.pilot, self.map = rover.pilot, rover.map
        self.outline = outline  # a shapely line, in mm from the start; None: nothing is sensed
        self.tick()

    @property
    def pose(self):
        pose = self.map.pose
        return pose.x_mm - START_MM, pose.y_mm - START_MM, math.radians(pose.heading_mdeg / 1000)

    def see_all(self, half_mm=1500):
        for aside in range(-half_mm, half_mm, 16):
            self.map.grid.see(START_MM - half_mm, START_MM + aside, 16384, 0, 2 * half_mm)

    def body(self):
        x, y, heading = self.pose
        chassis = self.rover.chassis
        half_length, half_width = chassis.length_mm / 2, chassis.width_mm / 2
        body = shapely.box(-half_length, -half_width, half_length, half_width)
        if chassis.is_round:
            body = shapely.Point(0, 0).buffer(half_width)
        body = shapely.affinity.translate(body, chassis.centre_x_mm, 0)
        body = shapely.affinity.rotate(body, heading, origin=(0, 0), use_radians=True)
        return shapely.affinity.translate(body, x, y)

    def tick(self):
        senses = self.rover.senses
        asked_mdps = Mecanum(self.rover.chassis).turn_mdps(self.rover.demands.wheel_mm_s)
        senses.turn_mdps += (asked_mdps - senses.turn_mdps) // 7  # the motors lag
        senses.heading_mdeg += senses.turn_mdps // 50
        senses.turret_mdeg = self.rover.demands.turret_mdeg
        if self.outline is not None:
            senses.ir_mm[:] = map(self._range_mm, self.rover.chassis.rangers)
        self.rover.estimate()

    def run(self, steps, most_ticks=3000):
        for _ in range(most_ticks):
            try:
                next(steps)
            except StopIteration as stop:
                return stop.value
            self.tick()
        raise AssertionError("it did not end")

    def _range_mm(self, ranger):
        x, y, _ = self.pose
        senses = self.rover.senses
        heading = math.radians(senses.heading_mdeg / 1000)
        aim = heading + math.radians(
            (ranger.aim_mdeg + ranger.on_turret * senses.turret_mdeg) / 1e3
        )
        x += ranger.x_mm * math.cos(heading) - ranger.y_mm * math.sin(heading)
        y += ranger.x_mm * math.sin(heading) + ranger.y_mm * math.cos(heading)
        end = x + ranger.far_mm * math.cos(aim), y + ranger.far_mm * math.sin(aim)
        hits = shapely.LineString([(x, y), end]).intersection(self.outline)
        if hits.is_empty:
            return NOTHING
        mm = max(1, shapely.Point(x, y).distance(hits))
        return round(min(ranger.far_mm, max(mm, ranger.near_mm**2 / mm)))  # it folds back
