"""What a described robot's sensors cover, by the firmware's own geometry."""

from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
import shapely

from trundle.description import Description
from trundle.description.model import SONAR, Body
from trundle.image.board_module import chassis_lines
from trundle.onboard import robot_module

SIDES = ("front", "left", "back", "right")
SONAR_HALF_CONE_DEG = 15
_LIDAR_REACH_MM = {"rplidar_a1": (150, 6000), "ld06": (20, 12000), "ld19": (20, 12000)}
_ARC_STEP_DEG = 2
_NOTED_FOLD_MM = 15  # a robot keeps nearly so far from everything


@dataclass(frozen=True)
class Beam:
    name: str
    part: str
    kind: str  # ir, sonar or lidar
    x_mm: float
    y_mm: float
    aim_deg: float
    pan_deg: tuple[float, float]  # about its aim: to the right, and to the left
    near_mm: float
    far_mm: float

    def area(self, near_mm: float, far_mm: float, panned: bool = True) -> shapely.Geometry:
        """Between two ranges. That of a fixed IR ranger is a line."""
        cone_deg = SONAR_HALF_CONE_DEG * (self.kind == "sonar")
        right, left = self.pan_deg if panned else (0, 0)
        right, left = self.aim_deg + right - cone_deg, self.aim_deg + left + cone_deg
        angles = np.radians(np.linspace(right, left, 1 + round((left - right) / _ARC_STEP_DEG)))
        arc = np.column_stack([np.cos(angles), np.sin(angles)])
        points = np.vstack([near_mm * arc, far_mm * arc[::-1]]) + (self.x_mm, self.y_mm)
        return shapely.Polygon(points).buffer(0) if len(arc) > 1 else shapely.LineString(points)

    def fold_back(self, body: Body) -> shapely.Geometry:
        """Where a thing outside the body would read as farther than it is."""
        return self.area(0, self.near_mm if self.kind == "ir" else 0).difference(outline(body))


@dataclass(frozen=True)
class Sight:
    beams: list[Beam]
    blind_sides: list[str]
    panned_sides: list[str]  # blind, unless the turret turns to them
    fold_backs_mm: dict[str, int]  # by beam: how far past the body, where that is worth a word


def outline(body: Body) -> shapely.Polygon:
    x, half_length, half_width = body.centre_x_mm, body.length_mm / 2, body.width_mm / 2
    if body.round:
        return shapely.Point(x, 0).buffer(half_width)
    return shapely.box(x - half_length, -half_width, x + half_length, half_width)


def sight_of(robot: Description) -> Sight:
    chassis = _chassis(robot)
    pan_deg = chassis.turret_right_mdeg / 1000, chassis.turret_left_mdeg / 1000
    mounts = {"ir": iter(chassis.rangers), "sonar": iter(chassis.sonars)}
    beams = []
    for name, ranger in zip(robot.ranger_names, robot.rangers):
        kind = "sonar" if ranger.part == SONAR else "ir"
        mount = next(mounts[kind])
        place = ranger.x_mm, ranger.y_mm, ranger.aim_deg, pan_deg if ranger.on_turret else (0, 0)
        beams.append(Beam(name, ranger.part, kind, *place, mount.near_mm, mount.far_mm))
    if lidar := robot.lidar:
        place = lidar.x_mm, lidar.y_mm, lidar.aim_deg, (-180, 180)
        beams.append(Beam("lidar", lidar.part, "lidar", *place, *_LIDAR_REACH_MM[lidar.part]))
    if not chassis.holonomic:  # it looks round with its sonar, as the others do with IR rangers
        chassis.rangers += chassis.sonars
    views = robot_module("control.field_of_view")
    view = views.FieldOfView(chassis)
    blind = [side for side, how in zip(SIDES, view.blindness) if how == views.BLIND]
    panned = [
        side
        for quarters, side in enumerate(SIDES)
        if view.blindness[quarters] == views.GLANCED and view.can_pan(90_000 * quarters)
    ]
    folds_mm = {beam.name: _depth_mm(beam.fold_back(robot.body), robot.body) for beam in beams}
    return Sight(beams, blind, panned, {n: mm for n, mm in folds_mm.items() if mm > _NOTED_FOLD_MM})


def _depth_mm(area: shapely.Geometry, body: Body) -> int:
    points = shapely.points(shapely.get_coordinates(area))
    return round(float(shapely.distance(points, outline(body)).max(initial=0)))


def _chassis(robot: Description) -> Any:
    """Runs the very lines that the build gives the robot. They hold only numbers."""
    board, module = SimpleNamespace(), robot_module("control.chassis")
    exec("\n".join(chassis_lines(robot)), {"board": board, **vars(module)})
    return board.chassis
